//! Curved grids: flows with shocks.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use grp4_plot::{Chart, Figure, Series};

use super::flow::{Flow, largest};
use super::row::{Check, Outcome, Size};

const NOH: &str = r#"
equations = { kind = "euler", gamma = "5/3" }
domain = { x = [0, 1] }
time = { end = 0.6 }
initial = { density = "(1 + t/x)^power", velocity_x = -1, pressure = "1e-6*(1 + t/x)^(power*gamma)" }
boundary = { x_low = "axis", x_high = "initial" }
"#;

/// A Mach 20 shock runs along the axis, into gas that is 1% thinner in the innermost ring.
const ALONG_THE_AXIS: &str = r#"
equations = { kind = "euler", gamma = 1.4 }
domain = { geometry = "cylindrical", x = [0, "20*run + 10"], y = [0, 12] }
time = { end = "run" }
boundary = { x_low = "initial", x_high = "outflow", y_low = "axis", y_high = "wall" }
[initial]
density = "if(x < 2, 160/27, if(y < 1, 0.99, 1))"
velocity_x = "if(x < 2, 16.625, 0)"
pressure = "if(x < 2, 466.5, 1)/gamma"
"#;

/// Where the last of these values falls through half of the way from their greatest to their last.
fn front(places: &[f64], values: &[f64]) -> Result<f64> {
    let level = largest(values.iter().copied()).midpoint(values[values.len() - 1]);
    let cell = values.iter().rposition(|&value| value > level).context("there is no front")?;
    let share = (values[cell] - level) / (values[cell] - values[cell + 1]);
    Ok(places[cell] + share * (places[cell + 1] - places[cell]))
}

/// Runs a flow to its end, and gives the larger of the changes in its mass and its energy.
fn finish(flow: &mut Flow) -> Result<f64> {
    let before = flow.simulation.totals();
    flow.simulation.advance_to(flow.case.end())?;
    let after = flow.simulation.totals();
    Ok(largest([0, after.len() - 1].map(|k| after[k] / before[k] - 1.0)))
}

pub(super) fn sedov_sphere(size: Size) -> Result<Outcome> {
    let mut shells = Flow::start("sedov-sphere", size.pick("80", "240"), &[])?;
    let change = finish(&mut shells)?;
    let mut checks = vec![
        Check::near(
            "1-D: the front",
            front(&shells.centres(0), &shells.values("density")?)?,
            1.0,
            0.015,
        ),
        Check::under("1-D: change in mass or energy", change, 1e-12),
    ];
    let changes = [
        "domain.geometry=cylindrical",
        "domain.y=[0, 1.2]",
        "domain.cells=[1, 1]",
        "boundary.x_low=wall",
        "boundary.x_high=wall",
        "boundary.y_low=axis",
        "boundary.y_high=wall",
        "define.r=hypot(x, y)",
        "define.radius=3*dx",
    ];
    let cells = size.pick(16, 64);
    let mut rings = Flow::start("sedov-sphere", &format!("{cells}x{cells}"), &changes)?;
    checks.push(Check::under("2-D: change in mass or energy", finish(&mut rings)?, 1e-12));
    let density = rings.values("density")?;
    let equator: Vec<f64> = density.iter().copied().step_by(cells).collect();
    let fronts =
        [front(&rings.centres(0), &density[..cells])?, front(&rings.centres(1), &equator)?];
    checks.push(Check::near(
        "2-D: the front on the axis over that on the equator",
        fronts[0] / fronts[1],
        1.0,
        0.015,
    ));
    if size == Size::Full {
        checks.push(Check::near("2-D: the front on the axis", fronts[0], 1.0, 0.015));
        checks.push(Check::near("2-D: the front on the equator", fronts[1], 1.0, 0.015));
    }
    let chart = Chart::new("radius", "density")
        .series(shells.profile("1-D", "density")?)
        .series(Series::line("2-D, axis", rings.centres(0), density[..cells].to_vec()))
        .series(Series::line("2-D, equator", rings.centres(1), equator));
    Ok(Outcome::of(checks)
        .with(Figure::new().panel(chart).panel(rings.map("density", density)?.contours(0))))
}

pub(super) fn noh(_: Size) -> Result<Outcome> {
    let (mut checks, mut figure) = (Vec::new(), Figure::new());
    for (geometry, power, plateau) in [("cylindrical", 1, 16.0), ("spherical", 2, 64.0)] {
        let changes = [format!("domain.geometry={geometry}"), format!("define.power={power}")];
        let flow = Flow::finished(NOH, "400", &changes.each_ref().map(String::as_str))?;
        // The shock is at 0.2. Nearer to the centre every scheme leaves the gas too hot.
        let (radii, density) = (flow.centres(0), flow.values("density")?);
        let mean = density[40..76].iter().sum::<f64>() / 36.0;
        checks.push(Check::near(
            &format!("Mean density from 0.1 to 0.19, {geometry}"),
            mean,
            plateau,
            0.05,
        ));
        let exact = radii
            .iter()
            .map(|&r| if r < 0.2 { plateau } else { (1.0 + 0.6 / r).powi(power) })
            .collect();
        let chart = Chart::new("radius", "density").series(flow.profile(geometry, "density")?);
        figure = figure
            .panel(chart.series(Series::reference("exact", radii, exact)).x_range([0.0, 0.4]));
    }
    Ok(Outcome::of(checks).with(figure))
}

pub(super) fn shock_along_the_axis(size: Size) -> Result<Outcome> {
    let run = size.pick(5, 30);
    let cells = 20 * run + 10;
    let flow =
        Flow::finished(ALONG_THE_AXIS, &format!("{cells}x12"), &[&format!("define.run={run}")])?;
    let pressure = flow.values("pressure")?;
    let fronts = pressure.chunks(cells).map(|row| front(&flow.centres(0), row));
    let fronts = fronts.collect::<Result<Vec<_>>>()?;
    let spike = largest(fronts.iter().map(|front| front - fronts[11]));
    Ok(Outcome::of([Check::under("How far the front departs from a plane, in cells", spike, 0.5)]))
}

pub(super) fn nozzle(size: Size) -> Result<Outcome> {
    let cells = size.pick(60, 120);
    let flow = Flow::finished("nozzle", &cells.to_string(), &["time.end=100"])?;
    // Both ends have the area 1.
    let momentum = flow.values("momentum_x")?;
    let (x, mach) = (flow.centres(0), flow.field(0)?);
    // The shock lies where the pressure rises most steeply.
    let pressure = flow.values("pressure")?;
    let rises: Vec<f64> = pressure.array_windows().map(|[a, b]| (b - a).max(0.0).powi(2)).collect();
    let moment: f64 =
        rises.iter().zip(x.array_windows()).map(|(rise, [a, b])| rise * a.midpoint(*b)).sum();
    let exact = 3.0 + 4.0 / PI * 0.6f64.sqrt().acos();
    let chart = Chart::new("x", "Mach number")
        .series(Series::line("grp4", x, mach))
        .series(Series::reference("exact shock", vec![exact; 2], vec![0.3, 1.8]));
    Ok(Outcome::of([
        Check::near("Mass flow in", momentum[0], 0.34237, 0.002),
        Check::near("Mass flow out", momentum[cells - 1], 0.34237, 0.002),
        Check::within("The shock", moment / rises.iter().sum::<f64>(), exact, 6.0 / cells as f64),
    ])
    .with(Figure::new().panel(chart)))
}

/// Where the flow along the axis first falls from its greatest Mach number to below 1.
fn mach_disc(flow: &Flow) -> Result<f64> {
    let (x, mach) = (flow.centres(0), flow.field(0)?);
    let fastest = (0..x.len()).max_by(|&a, &b| mach[a].total_cmp(&mach[b])).unwrap_or_default();
    let behind = (fastest..x.len()).find(|&cell| mach[cell] < 1.0).context("there is no disc")?;
    front(&x[fastest..=behind], &mach[fastest..=behind])
}

pub(super) fn round_jet(size: Size) -> Result<Outcome> {
    let mut flow = Flow::start("round-jet", size.pick("36x20", "120x52"), &[])?;
    // The orifice is made of whole faces.
    let rings = flow.centres(1).iter().filter(|&&radius| radius < 0.5).count();
    let diameter = 2.0 * flow.case.geometry().face(1, rings);
    // The disc swings about its place.
    let mut mean = 0.0;
    for time in 11..=20 {
        flow.simulation.advance_to(f64::from(time))?;
        mean += 0.1 * mach_disc(&flow)? / diameter;
    }
    let quantity = "The Mach disc from t = 11 to 20, in diameters from the orifice";
    let map = flow.map("Mach number", flow.field(0)?)?.window([[0.0, 6.0], [0.0, 2.0]]);
    Ok(Outcome::of([Check::near(quantity, mean, 0.67 * 20f64.sqrt(), 0.05)])
        .with(Figure::new().panel(map)))
}
