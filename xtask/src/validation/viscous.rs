//! Viscous flows with exact solutions.

use anyhow::{Context, Result};
use grp4_plot::{Chart, Figure, Series};

use super::flow::{Flow, errors, largest};
use super::row::{Check, Outcome, Size};

const GAUSSIAN: &str = r#"
equations = { kind = "advection", velocity = [1, 0.5], diffusivity = 0.1 }
domain = { x = [-1, 1], y = [-1, 1] }
time = { end = 0.2 }
boundary = { x_low = "initial", x_high = "initial", y_low = "initial", y_high = "initial" }
initial = { u = "bump" }
exact = { u = "bump" }
[define]
spread = "0.4 + 4*0.1*t"
bump = "0.4/spread*exp(-((x - t)^2 + (y - 0.5*t)^2)/spread)"
"#;

const FRONT: &str = r#"
equations = { kind = "burgers", diffusivity = 0.05 }
domain = { x = [-2, 2] }
time = { end = 1 }
boundary = { x_low = "initial", x_high = "initial" }
initial = { u = "front" }
exact = { u = "front" }
define = { front = "0.5 - 0.5*tanh((x - 0.5*t)/(4*0.05))" }
"#;

pub(super) fn viscous_shock(size: Size) -> Result<Outcome> {
    let grids = size.pick(["80", "160"], ["160", "320"]);
    let changes = size.pick(&["time.end=0.25"][..], &[]);
    let (density, flow) = errors("viscous-shock", grids, changes, "density")?;
    let coarse = Flow::finished("viscous-shock", "40", changes)?;
    let exact = flow.case.exact().context("the case has no exact solution")?;
    let density_at = |&x: &f64| {
        let mut state = [0.0; 3];
        exact.sample(&[[x, 0.0, 0.0]], flow.case.end(), &mut state);
        state[0]
    };
    let chart = Chart::new("x", "density").series(coarse.profile("40 cells", "density")?).series(
        Series::reference(
            "exact",
            flow.centres(0),
            flow.centres(0).iter().map(density_at).collect(),
        ),
    );
    Ok(Outcome::of([Check::order("Order of the density", density, 3.8)])
        .with(Figure::new().panel(chart)))
}

/// In `couette`, U = T₀ = 1.
const VISCOSITY: f64 = 0.1;
const HEIGHTS: [f64; 5] = [0.0625, 0.25, 0.5, 0.75, 0.9375];

fn couette_temperature(y: f64) -> f64 {
    1.0 + 0.72 * y * (1.0 - y) / (2.0 * 3.5)
}

/// The temperatures at `HEIGHTS`, and the largest errors in them, in the walls' shear and in their
/// heat flux.
fn couette_errors(cells: usize) -> Result<(Vec<f64>, [f64; 3])> {
    let probes: Vec<_> =
        HEIGHTS.iter().enumerate().map(|(k, y)| format!("probes.p{k}=[0.5, {y}]")).collect();
    let changes: Vec<&str> = probes.iter().map(String::as_str).collect();
    let mut flow = Flow::finished("couette", &format!("1x{cells}"), &changes)?;
    // The steady state's error depends on the step, and the last one was cut short.
    for _ in 0..100 {
        flow.simulation.step(f64::MAX)?;
    }
    let temperatures: Vec<f64> =
        flow.probes()?.chunks(4).map(|state| state[3] / state[0]).collect();
    let walls = flow.case.surfaces().into_iter();
    let pieces: Vec<_> = walls.flat_map(|(_, wall)| flow.simulation.surface(wall)).collect();
    // The gas drags the lower wall forward and the upper one back, and each takes half of the heat.
    let errors = [
        largest(temperatures.iter().zip(HEIGHTS).map(|(t, y)| t - couette_temperature(y))),
        largest(pieces.iter().map(|piece| piece.shear[0] - VISCOSITY * piece.normal[1])),
        largest(pieces.iter().map(|piece| piece.heat_flux - 0.5 * VISCOSITY)),
    ];
    Ok((temperatures, errors))
}

pub(super) fn couette(size: Size) -> Result<Outcome> {
    let cells = size.pick(6, 16);
    let ((temperatures, coarse), (_, fine)) = (couette_errors(cells)?, couette_errors(2 * cells)?);
    let names = ["Order of the temperature", "Order of the wall shear", "Order of the heat flux"];
    let checks = [0, 1, 2].map(|k| Check::order(names[k], [coarse[k], fine[k]], 3.0));
    let (y, exact) =
        (0..=100).map(|k| 0.01 * f64::from(k)).map(|y| (y, couette_temperature(y))).unzip();
    let chart = Chart::new("y", "temperature")
        .series(Series::points(format!("probes, {cells} cells"), HEIGHTS.to_vec(), temperatures))
        .series(Series::reference("exact", y, exact));
    Ok(Outcome::of(checks).with(Figure::new().panel(chart)))
}

pub(super) fn scalars(size: Size) -> Result<Outcome> {
    let (gaussian, _) = errors(
        GAUSSIAN,
        size.pick(["24x24", "48x48"], ["48x48", "96x96"]),
        &[size.pick("time.end=0.08", "time.end=0.2")],
        "u",
    )?;
    let (front, _) = errors(FRONT, ["160", "320"], &[], "u")?;
    Ok(Outcome::of([
        Check::order("Order for the Gaussian", gaussian, 3.8),
        Check::order("Order for Burgers' front", front, 3.8),
    ]))
}
