//! Gravity with its equilibria, and sources that depend on the state.

use anyhow::{Context, Result};
use grp4_plot::{Chart, Figure, Series};

use super::flow::{Flow, errors, largest};
use super::row::{Check, Outcome, Size};

/// A density wave that drag slows, in gas that heats in proportion to its pressure.
const DRAG: &str = r#"
equations = { kind = "euler" }
domain = { x = [0, 1] }
time = { end = 1 }
boundary = { x_low = "periodic", x_high = "periodic" }
[define]
drag = 1
wave = "1 + 0.2*sin(2*pi*(x - (1 - exp(-drag*t))/drag))"
[initial]
density = "wave"
velocity_x = 1
pressure = 1
[source]
momentum_x = "-drag*momentum_x"
energy = "-drag*density*speed^2 + 0.5*pressure/(gamma - 1)"
[exact]
density = "wave"
velocity_x = "exp(-drag*t)"
pressure = "exp(0.5*t)"
"#;

/// The largest Mach number that an atmosphere at rest reaches by t = 1.
fn stir(cells: &str, gravity: &str, density: &str, pressure: &str) -> Result<f64> {
    let mut changes = vec![format!("equations.gravity=[0, '{gravity}']")];
    for section in ["initial", "equilibrium"] {
        changes.extend([
            format!("{section}.density={density}"),
            format!("{section}.pressure={pressure}"),
        ]);
    }
    let changes: Vec<&str> =
        changes.iter().map(String::as_str).chain(["time.end=1", "fields.speed=mach"]).collect();
    Ok(largest(Flow::finished("atmosphere", cells, &changes)?.field(0)?))
}

pub(super) fn atmosphere(size: Size) -> Result<Outcome> {
    let cells = size.pick("6x20", "50x50");
    let layers = ["if(y < 0.5, 1000, 1)", "if(y < 0.5, 1.5 + 1000*(0.5 - y), 2 - y)"];
    let thinning = "exp(1/(1 + y) - 1)";
    let response = |bump: f64| -> Result<(Flow, Vec<f64>)> {
        let flow = Flow::finished(
            "atmosphere",
            size.pick("1x128", "128"),
            &[&format!("define.bump={bump:e}")],
        )?;
        let speeds = flow.field(0)?.iter().map(|speed| speed / bump).collect();
        Ok((flow, speeds))
    };
    let ((flow, faint), (_, strong)) = (response(1e-8)?, response(1e-4)?);
    let gap = largest(faint.iter().zip(&strong).map(|(a, b)| a - b)) / largest(strong.clone());
    let checks = [
        Check::under("Mach number, isothermal", stir(cells, "-1", "exp(-y)", "exp(-y)")?, 1e-12),
        Check::under("In two layers, 1000:1", stir(cells, "-1", layers[0], layers[1])?, 1e-12),
        Check::under(
            "With gravity −1/(1 + y)²",
            stir(cells, "-1/(1 + y)^2", thinning, thinning)?,
            1e-12,
        ),
        Check::percent_under("Gap between bumps of 1e-8 and 1e-4, scaled", gap, 0.01),
    ];
    let figure = Figure::new()
        .panel(flow.map("speed/bump", faint)?.title("bump = 1e-8"))
        .panel(flow.map("speed/bump", strong)?.title("bump = 1e-4"));
    Ok(Outcome::of(checks).with(figure))
}

pub(super) fn drag_and_heating(size: Size) -> Result<Outcome> {
    let grids = size.pick(["20", "40"], ["80", "160"]);
    let (density, _) = errors(DRAG, grids, &[], "density")?;
    let (pressure, _) = errors(DRAG, grids, &[], "pressure")?;

    let step = Flow::start(DRAG, "40", &[])?.simulation.stable_step();
    let changes = [format!("define.drag={}", 100.0 / step), format!("time.end={}", 5.0 * step)];
    let stiff = Flow::finished(DRAG, "40", &[&changes[0], &changes[1]])?;
    Ok(Outcome::of([
        Check::order("Order of the density", density, 3.8),
        Check::order("Order of the pressure", pressure, 3.8),
        // Beyond 2.785 times the rate's own time, a fourth-order step would blow up.
        Check::percent_under(
            "Step under a drag 100 times faster",
            5.0 / stiff.simulation.steps() as f64,
            0.02785,
        ),
        Check::under("Its error in velocity", stiff.error("velocity_x")?, 1e-6),
    ]))
}

const FRONT_SPEED: f64 = 6.8095;
const PEAK_PRESSURE: f64 = 42.06;

/// The fuel and pressure of the steady detonation, a `depth` behind its shock.
fn znd(depth: f64) -> [f64; 2] {
    const STEPS: u32 = 400;
    let (gamma, squared) = (1.2, FRONT_SPEED * FRONT_SPEED);
    let burnt = gamma * (1.0 + squared) / ((gamma + 1.0) * squared);
    let shocked = ((gamma - 1.0) * squared + 2.0 * gamma) / ((gamma + 1.0) * squared);
    let volume = |fuel: f64| burnt + (shocked - burnt) * fuel.sqrt();
    let pressure = |fuel: f64| 1.0 + squared * (1.0 - volume(fuel));
    let slope = |fuel: f64| {
        -16.44 * fuel * (-20.0 / (pressure(fuel) * volume(fuel))).exp()
            / (FRONT_SPEED * volume(fuel))
    };
    let step = depth / f64::from(STEPS);
    let fuel = (0..STEPS).fold(1.0, |fuel, _| fuel + step * slope(fuel + 0.5 * step * slope(fuel)));
    [fuel, pressure(fuel)]
}

/// Where the pressure last falls through half of its peak.
fn front(flow: &Flow) -> Result<f64> {
    let (pressure, level) = (flow.values("pressure")?, 0.5 * PEAK_PRESSURE);
    let cell = pressure.iter().rposition(|&p| p > level).context("there is no front")?;
    let beyond = pressure.get(cell + 1).context("the front has left")?;
    let share = (pressure[cell] - level) / (pressure[cell] - beyond);
    Ok(flow.centres(0)[cell] + share * flow.case.grid().spacing(0))
}

pub(super) fn detonation(size: Size) -> Result<Outcome> {
    let changes = size.pick(&["domain.x=[10, 106]", "time.end=12"][..], &[]);
    let mut flow = Flow::start("detonation", size.pick("960", "1600"), changes)?;
    let start = flow.centres(0).into_iter().zip(flow.values("fuel")?).filter(|cell| cell.0 < 20.0);
    let misfit = largest(start.map(|(x, fuel)| fuel - znd(20.0 - x)[0]));

    let (end, settled) = (flow.case.end(), 0.25 * flow.case.end());
    flow.simulation.advance_to(settled)?;
    let (from, mut peaks) = (front(&flow)?, Vec::new());
    while flow.step()? {
        peaks.push(largest(flow.values("pressure")?));
    }
    let to = front(&flow)?;
    let checks = [
        Check::under("Initial fuel against the integrated rate law", misfit, 1e-3),
        Check::near("Speed", (to - from) / (end - settled), FRONT_SPEED, 0.005),
        Check::near(
            "Peak pressure, averaged in time",
            peaks.iter().sum::<f64>() / peaks.len() as f64,
            PEAK_PRESSURE,
            0.07,
        ),
    ];
    let depths = (0..=200).map(|k| 0.05 * f64::from(k));
    let (x, exact) = depths.map(|depth| (to - depth, znd(depth)[1])).unzip();
    let chart = Chart::new("x", "pressure")
        .series(flow.profile(&format!("t = {end}"), "pressure")?)
        .series(Series::reference("ZND", x, exact))
        .x_range([to - 10.0, to + 2.0]);
    Ok(Outcome::of(checks).with(Figure::new().panel(chart)))
}
