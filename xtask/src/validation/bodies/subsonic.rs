//! Bodies in a subsonic stream, with a far field.

use anyhow::{Result, ensure};
use grp4_plot::{Chart, Figure, Series};
use grp4_solver::Surface;

use super::files::{naca_0012, start_with};
use crate::validation::flow::Flow;
use crate::validation::row::{Check, Outcome, Size};

/// Runs a flow to its end. Gives the times, and the coefficients of drag and lift at each.
fn history(flow: &mut Flow, dynamic_pressure: f64) -> Result<[Vec<f64>; 3]> {
    let mut columns: [Vec<f64>; 3] = Default::default();
    while flow.step()? {
        let [drag, lift, _] = flow.simulation.forces()[0].map(|force| force / dynamic_pressure);
        let row = [flow.simulation.time(), drag, lift];
        columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }
    Ok(columns)
}

/// Runs the airfoil until its forces have settled, and checks them.
fn settled_airfoil(cells: &str, changes: &[&str]) -> Result<(Flow, [Check; 3])> {
    let changes = [changes, &["time.end=26"]].concat();
    let mut flow = start_with(("wing", &naca_0012()), "airfoil", cells, &changes)?;
    let [times, drag, lift] = history(&mut flow, 0.448)?;
    let (last, earlier) = (times.len() - 1, times.len() * 9 / 10);
    let checks = [
        Check::between("Lift coefficient", lift[last], [0.33, 0.37]),
        Check::between("Drag coefficient", drag[last], [0.02, 0.026]),
        Check::for_comparison(
            "Change in the lift over the last tenth of the run",
            lift[last] / lift[earlier] - 1.0,
        ),
    ];
    Ok((flow, checks))
}

pub(in crate::validation) fn refined_airfoil(_: Size) -> Result<Outcome> {
    let uniform = ["domain.x_spacing=1", "domain.y_spacing=1"];
    let changes = [uniform, ["refinement.levels=7", "refinement.variables=[]"]].concat();
    Ok(Outcome::of(settled_airfoil("20x20", &changes)?.1))
}

pub(in crate::validation) fn airfoil(_: Size) -> Result<Outcome> {
    let (mut flow, checks) = settled_airfoil("150x104", &[])?;
    let mut pieces = flow.simulation.surface(Surface::Body(0));
    pieces.sort_by(|a, b| a.position[0].total_cmp(&b.position[0]));
    let mut chart = Chart::new("x", "−c_p");
    for (label, is_upper) in [("upper", true), ("lower", false)] {
        let side = pieces.iter().filter(|piece| (piece.normal[1] > 0.0) == is_upper);
        let (x, suction) =
            side.map(|piece| (piece.position[0], (1.0 - piece.pressure) / 0.448)).unzip();
        chart = chart.series(Series::line(label, x, suction));
    }
    let map = flow.body_map("Mach number", flow.field(0)?)?;
    Ok(Outcome::of(checks).with(Figure::new().panel(map).panel(chart)))
}

pub(in crate::validation) fn steady_cylinder(_: Size) -> Result<Outcome> {
    let half = [
        "define.reynolds=40",
        "define.kick=0",
        "domain.y=[0, 15]",
        "boundary.y_low=wall",
        "time.end=150",
    ];
    let flow = Flow::finished("cylinder", "96x32", &half)?;
    let drag = 2.0 * flow.simulation.forces()[0][0] / 0.02;
    Ok(Outcome::of([Check::between("Drag coefficient", drag, [1.48, 1.6])]))
}

pub(in crate::validation) fn cylinder(_: Size) -> Result<Outcome> {
    let mut flow = Flow::start("cylinder", "96x64", &["time.end=200"])?;
    let [times, drag, lift] = history(&mut flow, 0.02)?;
    let rises = (1..times.len()).filter(|&k| lift[k - 1] < 0.0 && lift[k] >= 0.0);
    let rises: Vec<f64> = rises.map(|k| times[k]).collect();
    ensure!(rises.len() > 2, "the cylinder sheds no vortices");
    let period = (rises[rises.len() - 1] - rises[rises.len() - 3]) / 2.0;
    let chart = Chart::new("time", "coefficient")
        .series(Series::line("drag", times.clone(), drag))
        .series(Series::line("lift", times, lift))
        .y_range([-0.6, 1.8]);
    let map = flow.body_map("velocity_y", flow.values("velocity_y")?)?;
    Ok(Outcome::of([Check::near("Strouhal number", 1.0 / (0.2 * period), 0.165, 0.04)])
        .with(Figure::new().columns(1).panel(map).panel(chart)))
}
