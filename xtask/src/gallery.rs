//! The paper's figures, at its grids.

use anyhow::{Context, Result, bail};
use grp4_case::{Case, Overrides};
use grp4_plot::{Chart, Figure, Map, Series};
use grp4_solver::Simulation;

use crate::{docs, solve};

const WIDTH: u32 = 1000;
const CONTOURS: usize = 30;
/// The cells of a reference run, or the samples of an exact solution.
const REFERENCE_CELLS: usize = 4000;

type Drawing = fn() -> Result<Figure>;

const FIGURES: [(&str, Drawing); 8] = [
    ("burgers", || {
        panels(
            3,
            ["1/pi", "2/pi", "3/pi"].map(|end| {
                Ok(profiles("burgers", 40, Overrides::new().end(end))?.title(format!("t = {end}")))
            }),
        )
    }),
    ("shu-osher", || {
        let chart = || profiles("shu-osher", 400, Overrides::new());
        panels(2, [chart(), chart().map(|chart| chart.x_range([0.4, 2.5]))])
    }),
    ("blast-waves", || {
        panels(
            2,
            [200, 800].map(|cells| {
                Ok(profiles("blast-waves", cells, Overrides::new())?
                    .x_range([0.5, 0.9])
                    .title(format!("{cells} cells")))
            }),
        )
    }),
    ("pressure-ratio", || {
        panels(1, [profiles("pressure-ratio", 300, Overrides::new()).map(Chart::log_y)])
    }),
    ("quadrants", quadrants),
    ("double-mach", || double_mach(Overrides::new())),
    ("double-mach-grp2", || double_mach(Overrides::new().scheme("grp2-hweno5").cells("960x240"))),
    ("shock-vortex", shock_vortex),
];

pub(crate) fn run(names: &[String]) -> Result<()> {
    let known = FIGURES.map(|figure| figure.0);
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("there is no figure `{name}`; choose from {}", known.join(", "));
    }
    for (name, draw) in FIGURES
        .into_iter()
        .filter(|figure| names.is_empty() || names.iter().any(|name| name == figure.0))
    {
        println!("drawing {name}");
        draw()?.width(WIDTH).save(docs(&format!("images/{name}.png")))?;
    }
    Ok(())
}

fn panels(columns: usize, charts: impl IntoIterator<Item = Result<Chart>>) -> Result<Figure> {
    charts
        .into_iter()
        .try_fold(Figure::new().columns(columns), |figure, chart| Ok(figure.panel(chart?)))
}

/// The first variable from GRP4 and from RK4, over the exact solution or else a fine run.
fn profiles(name: &str, cells: usize, overrides: Overrides) -> Result<Chart> {
    let (case, fine) = solve(name, &overrides.clone().cells(&REFERENCE_CELLS.to_string()))?;
    let (variable, x) = (&case.equations().primitive_names()[0], centres(&fine));
    let reference = match case.exact() {
        Some(exact) => {
            let mut state = vec![0.0; case.equations().variable_count()];
            let sample = |&x: &f64| {
                exact.sample(&[[x, 0.0, 0.0]], case.end(), &mut state);
                state[0]
            };
            let values = x.iter().map(sample).collect();
            Series::reference("exact", x, values)
        }
        None => Series::reference(format!("{REFERENCE_CELLS} cells"), x, values(&fine, variable)?),
    };
    let mut chart = Chart::new("x", variable).series(reference);
    for scheme in ["grp4-hweno5", "rk4-weno5"] {
        let (_, simulation) =
            solve(name, &overrides.clone().cells(&cells.to_string()).scheme(scheme))?;
        chart = chart.series(Series::line(
            scheme,
            centres(&simulation),
            values(&simulation, variable)?,
        ));
    }
    Ok(chart)
}

fn quadrants() -> Result<Figure> {
    let mut figure = Figure::new().columns(2);
    for name in ["quadrants-a", "quadrants-b", "quadrants-c"] {
        let (_, simulation) = solve(name, &Overrides::new())?;
        figure = figure.panel(map(&simulation, "density")?.title(name));
        if name == "quadrants-c" {
            figure = figure
                .panel(map(&simulation, "density")?.window([[0.2, 0.6]; 2]).title("its centre"));
        }
    }
    Ok(figure)
}

fn double_mach(overrides: Overrides) -> Result<Figure> {
    let (_, simulation) = solve("double-mach", &overrides)?;
    let window = |window| map(&simulation, "density").map(|map| map.window(window));
    Ok(Figure::new()
        .columns(1)
        .panel(window([[0.0, 3.0], [0.0, 1.0]])?)
        .panel(window([[1.4, 2.9], [0.0, 0.5]])?))
}

fn shock_vortex() -> Result<Figure> {
    let case = Case::load("shock-vortex", &Overrides::new())?;
    let (mut simulation, mut figure) = (case.simulation()?, Figure::new().columns(2));
    for &time in case.output_times() {
        simulation.advance_to(time)?;
        figure = figure.panel(map(&simulation, "pressure")?.title(format!("t = {time}")));
    }
    Ok(figure)
}

fn map(simulation: &Simulation, variable: &str) -> Result<Map> {
    let grid = simulation.grid();
    let (bounds, cells) =
        ([0, 1].map(|axis| grid.bounds(axis)), [0, 1].map(|axis| grid.cells()[axis]));
    Ok(Map::new(variable, bounds, cells, values(simulation, variable)?)?.contours(CONTOURS))
}

fn centres(simulation: &Simulation) -> Vec<f64> {
    (0..simulation.grid().cells()[0]).map(|cell| simulation.grid().centre(0, cell)).collect()
}

fn values(simulation: &Simulation, variable: &str) -> Result<Vec<f64>> {
    simulation.values(variable).with_context(|| format!("there is no variable `{variable}`"))
}
