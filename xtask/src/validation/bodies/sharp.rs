//! Sharp bodies in a supersonic stream.

use anyhow::Result;
use grp4_plot::{Chart, Figure, Series};

use super::files::start_with;
use crate::validation::flow::{Flow, largest};
use crate::validation::row::{Check, Outcome, Size};

/// The part of a body of length 1 that is clear of its tip.
const BEHIND_THE_TIP: f64 = 0.3;

/// In degrees, from where the pressure passes `level` in two rows of cells.
fn shock_angle(flow: &Flow, heights: [f64; 2], level: f64) -> Result<f64> {
    let rows = heights.map(|y| flow.case.geometry().locate(1, y) as usize);
    let run = flow.shock_in_row(rows[1], level)? - flow.shock_in_row(rows[0], level)?;
    Ok((flow.centres(1)[rows[1]] - flow.centres(1)[rows[0]]).atan2(run).to_degrees())
}

/// The value behind the tip that is furthest from the `exact` one.
fn worst(x: &[f64], values: &[f64], exact: f64) -> f64 {
    let behind = x.iter().zip(values).filter(|(x, _)| **x > BEHIND_THE_TIP).map(|pair| *pair.1);
    behind.max_by(|a, b| (a - exact).abs().total_cmp(&(b - exact).abs())).unwrap_or(f64::NAN)
}

fn wall_chart(x: Vec<f64>, pressure: Vec<f64>, exact: f64) -> Chart {
    let top = largest(pressure.iter().copied());
    Chart::new("x", "pressure on the wall")
        .series(Series::line("grp4", x, pressure))
        .series(Series::reference("exact", vec![0.0, 1.0], vec![exact; 2]))
        .y_range([1.0, 1.1 * top])
}

pub(in crate::validation) fn wedge(size: Size) -> Result<Outcome> {
    let mut flow = Flow::finished("wedge", size.pick("48", "120"), &[])?;
    let ((x, pressure), mach) = (flow.wall_pressure(0), flow.field(0)?);
    let columns = flow.case.grid().cells()[0];
    let (places, at_wall): (Vec<f64>, Vec<f64>) = (flow.cut()?.cells().iter())
        .map(|cell| (cell.centroid[0], mach[cell.index[0] + columns * cell.index[1]]))
        .unzip();
    Ok(Outcome::of([
        Check::within("Shock angle", shock_angle(&flow, [0.25, 0.7], 1.3533)?, 39.31, 0.3),
        Check::near("Wall pressure", worst(&x, &pressure, 1.7066), 1.7066, 0.01),
        Check::near("Mach number in the cut cells", worst(&places, &at_wall, 1.6405), 1.6405, 0.03),
    ])
    .with(
        Figure::new()
            .panel(flow.body_map("Mach number", mach)?)
            .panel(wall_chart(x, pressure, 1.7066)),
    ))
}

pub(in crate::validation) fn cone(size: Size) -> Result<Outcome> {
    let mut flow = Flow::finished("cone", size.pick("60", "120"), &[])?;
    let (x, pressure) = flow.wall_pressure(0);
    let map = flow.body_map("pressure", flow.values("pressure")?)?;
    // The pressure jumps to 1.745 in the shock, and rises on from there.
    Ok(Outcome::of([
        Check::within("Shock angle", shock_angle(&flow, [0.2, 0.43], 1.3725)?, 25.26, 0.4),
        Check::near("Surface pressure", worst(&x, &pressure, 2.0906), 2.0906, 0.02),
    ])
    .with(Figure::new().panel(map).panel(wall_chart(x, pressure, 2.0906))))
}

pub(in crate::validation) fn diamond(size: Size) -> Result<Outcome> {
    let half = 0.5 * 10f64.to_radians().tan();
    let polygon = format!("x,y\n0,0\n0.5,{half}\n1,0\n0.5,-{half}\n");
    let mut flow =
        start_with(("diamond", &polygon), "diamond", size.pick("70x50", "140x100"), &[])?;
    flow.simulation.advance_to(size.pick(0.9, flow.case.end()))?;
    let drag = flow.simulation.forces()[0][0] / 2.8;
    Ok(Outcome::of([Check::near("Drag coefficient", drag, 0.07278, 0.02)])
        .with(Figure::new().panel(flow.body_map("pressure", flow.values("pressure")?)?)))
}
