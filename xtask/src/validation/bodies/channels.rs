//! Channels whose walls are bodies.

use anyhow::Result;
use grp4_plot::Figure;

use crate::validation::flow::Flow;
use crate::validation::row::{Check, Outcome, Size};

const VORTEX: &str = r#"
equations = { kind = "euler", gamma = 1.4 }
domain = { x = [0, 1.43], y = [0, 1.43] }
time = { end = 2 }
define = { square = "max(x^2 + y^2, 0.8)", d = "(1 + 0.2*2.25^2*(1 - 1/square))^2.5" }
initial = { density = "d", velocity_x = "2.25*y/square", velocity_y = "-2.25*x/square", pressure = "d^gamma/gamma" }
exact = { density = "d", velocity_x = "2.25*y/square", velocity_y = "-2.25*x/square", pressure = "d^gamma/gamma" }
boundary = { x_low = "initial", x_high = "outflow", y_low = "outflow", y_high = "outflow" }
body = [{ name = "inner", inside = "hypot(x, y) < 1" }, { name = "outer", inside = "hypot(x, y) > 1.384" }]
"#;

const NOZZLE: &str = r#"
equations = { kind = "euler", gamma = 1.4 }
domain = { x = [0, 6], y = [0, 1] }
time = { end = 40 }
initial = { density = 1, pressure = 1 }
fields = { mach = "mach" }
body = [{ name = "wall", inside = "abs(x - 3) < 2 and y > 1 - 0.5*cos(pi*(x - 3)/4)^2" }]
[boundary]
x_low = { kind = "reservoir", pressure = 1, density = 1 }
x_high = { kind = "outlet", pressure = 0.75 }
y_low = "wall"
y_high = "wall"
"#;

/// The mean error of the density in the cut cells, against its exact value at their centroids.
fn error_at_the_walls(flow: &Flow) -> Result<f64> {
    let (density, columns) = (flow.values("density")?, flow.case.grid().cells()[0]);
    let cut = flow.cut()?.cells();
    let errors = cut.iter().map(|cell| {
        let square = cell.centroid[0].powi(2) + cell.centroid[1].powi(2);
        let exact = (1.0 + 0.2 * 2.25 * 2.25 * (1.0 - 1.0 / square)).powf(2.5);
        (density[cell.index[0] + columns * cell.index[1]] - exact).abs()
    });
    Ok(errors.sum::<f64>() / cut.len() as f64)
}

pub(in crate::validation) fn curved_channel(size: Size) -> Result<Outcome> {
    let grids = size.pick(["20x20", "40x40"], ["50x50", "100x100"]);
    let [coarse, fine] = grids.map(|cells| Flow::finished(VORTEX, cells, &[]));
    let (coarse, fine) = (coarse?, fine?);
    let at_walls = [error_at_the_walls(&coarse)?, error_at_the_walls(&fine)?];
    Ok(Outcome::of([
        Check::order(
            "Order of the density",
            [coarse.error("density")?, fine.error("density")?],
            1.8,
        ),
        Check::order("The same in the cut cells", at_walls, 1.3),
    ])
    .with(Figure::new().panel(fine.body_map("density", fine.values("density")?)?)))
}

pub(in crate::validation) fn planar_nozzle(size: Size) -> Result<Outcome> {
    let flow = Flow::finished(NOZZLE, size.pick("48x8", "120x20"), &[])?;
    let [columns, rows, _] = flow.case.grid().cells();
    let inflow = flow.values("momentum_x")?.into_iter().step_by(columns).sum::<f64>() / rows as f64;
    Ok(Outcome::of([Check::near("Mass flow", inflow, 0.34237, 0.02)])
        .with(Figure::new().panel(flow.body_map("Mach number", flow.field(0)?)?)))
}
