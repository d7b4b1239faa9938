//! Tracers, through shocks and in smooth flow.

use anyhow::Result;
use grp4_plot::Figure;

use super::flow::{Flow, errors, largest};
use super::row::{Check, Outcome, Size};

const SMOOTH: &str = r#"
equations = { kind = "euler", tracers = ["dye"] }
domain = { x = [0, 1], y = [0, 1] }
time = { end = 0.25 }
boundary = { x_low = "periodic", x_high = "periodic", y_low = "periodic", y_high = "periodic" }
initial = { density = "wave", velocity_x = 1, velocity_y = -0.5, pressure = 1, dye = "pattern" }
exact = { density = "wave", velocity_x = 1, velocity_y = -0.5, pressure = 1, dye = "pattern" }
[define]
wave = "1 + 0.2*sin(2*pi*(x + y - 0.5*t))"
pattern = "0.5 + 0.4*sin(2*pi*(x - t))*cos(2*pi*(y + 0.5*t))"
"#;

pub(super) fn shock_bubble(size: Size) -> Result<Outcome> {
    let end = size.pick("time.end=0.6", "time.end=1.4");
    let changes = ["equations.tracers=['bubble', 'uniform']", "initial.uniform=0.3", end];
    let mut flow = Flow::start("shock-bubble", size.pick("80x20", "240x60"), &changes)?;
    let mass = |flow: &Flow| flow.simulation.totals()[4];
    let (before, mut excesses, mut drifts) = (mass(&flow), Vec::new(), Vec::new());
    while flow.step()? {
        excesses.push(largest(flow.values("bubble")?.iter().map(|y| y - y.clamp(0.0, 1.0))));
        drifts.push(largest(flow.values("uniform")?.iter().map(|y| y - 0.3)));
    }
    let (smooth, _) =
        errors(SMOOTH, size.pick(["16x16", "32x32"], ["40x40", "80x80"]), &[], "dye")?;
    let checks = [
        Check::under("Change in the tracer's mass", (mass(&flow) / before - 1.0).abs(), 1e-12),
        Check::under("Furthest outside [0, 1], at any step", largest(excesses), 1e-3),
        Check::under("Drift of a uniform tracer", largest(drifts), 1e-13),
        Check::order("Order of a smooth tracer", smooth, 3.8),
    ];
    let map = |name| flow.map(name, flow.values(name)?);
    let figure = Figure::new().columns(1).panel(map("density")?).panel(map("bubble")?.contours(0));
    Ok(Outcome::of(checks).with(figure))
}
