//! Viscous flows with published results. Those need fine grids, so the small sizes check only what
//! is known exactly.

use std::ops::Range;

use anyhow::{Context, Result};
use grp4_plot::{Chart, Figure, Series};

use super::flow::Flow;
use super::row::{Check, Outcome, Size};

/// x and the density on the floor, from Zhou, Xu and Liu, Phys. Fluids 30 (2018).
const FLOOR: [(f64, f64); 9] = [
    (0.3030, 39.84),
    (0.4490, 37.07),
    (0.5230, 52.65),
    (0.6577, 36.96),
    (0.7317, 108.39),
    (0.7957, 59.44),
    (0.8617, 117.65),
    (0.9437, 96.43),
    (0.9883, 81.85),
];

/// t and the mean kinetic energy, from Dairay et al., J. Comput. Phys. 337 (2017).
const ENERGIES: [(f64, f64); 3] = [(5.0, 0.118436), (9.0, 0.086403), (10.0, 0.074480)];
/// The time between samples of that energy.
const INTERVAL: f64 = 0.1;

/// The straight line `b = intercept + slope*a` that best follows a shock. In each line of cells
/// `across` at an `a` within `lines`, that is where the pressure is steepest within `window`.
fn shock_line(
    flow: &Flow,
    across: usize,
    lines: Range<f64>,
    window: Range<f64>,
) -> Result<[f64; 2]> {
    let (pressure, grid) = (flow.values("pressure")?, flow.case.grid());
    let (strides, centres) = ([1, grid.cells()[0]], flow.centres(across));
    let mut points = Vec::new();
    for (line, a) in
        flow.centres(1 - across).into_iter().enumerate().filter(|line| lines.contains(&line.1))
    {
        let at = |cell: usize| pressure[line * strides[1 - across] + cell * strides[across]];
        let steepness = |cell: usize| (at(cell + 1) - at(cell - 1)).abs();
        let cells = (1..centres.len() - 1).filter(|&cell| window.contains(&centres[cell]));
        let steepest = cells.max_by(|&a, &b| steepness(a).total_cmp(&steepness(b)));
        points.push([a, centres[steepest.context("the grid is too coarse")?]]);
    }
    let mean =
        |of: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let (a, b) = (mean(&|point| point[0]), mean(&|point| point[1]));
    let slope =
        mean(&|point| (point[0] - a) * (point[1] - b)) / mean(&|point| (point[0] - a).powi(2));
    Ok([b - slope * a, slope])
}

/// Where the front leg of the lambda meets the reflected shock above it.
fn triple_point(flow: &Flow) -> Result<[f64; 2]> {
    let [x0, lean] = shock_line(flow, 0, 0.16..0.21, 0.4..0.8)?;
    // Near enough to the junction for the leg to be straight, and clear of the boundary layer.
    let foot = x0 + 0.16 * lean;
    let [y0, rise] = shock_line(flow, 1, foot - 0.055..foot - 0.015, 0.045..0.25)?;
    let y = (y0 + rise * x0) / (1.0 - rise * lean);
    Ok([x0 + lean * y, y])
}

pub(super) fn viscous_shock_tube(size: Size) -> Result<Outcome> {
    let probes: Vec<_> =
        FLOOR.iter().enumerate().map(|(k, (x, _))| format!("probes.p{k}=[{x}, 0]")).collect();
    let changes: Vec<&str> = probes.iter().map(String::as_str).collect();
    let mut flow = Flow::start("viscous-shock-tube", size.pick("40x20", "500x250"), &changes)?;
    let before = flow.simulation.totals();
    flow.simulation.advance_to(size.pick(0.4, flow.case.end()))?;
    let change = |k: usize| (flow.simulation.totals()[k] / before[k] - 1.0).abs();
    let mut checks = vec![
        Check::under("Change in mass", change(0), 1e-12),
        Check::under("Change in energy", change(3), 1e-12),
    ];
    if size == Size::Small {
        return Ok(Outcome::of(checks));
    }
    let ([x, y], states) = (triple_point(&flow)?, flow.probes()?);
    let gaps =
        states.chunks(4).zip(FLOOR).map(|(state, (_, density))| (state[0] / density - 1.0).abs());
    checks.extend([
        Check::within("Triple point, x", x, 0.58, 0.015),
        Check::within("Triple point, y", y, 0.137, 0.015),
        Check::percent_under(
            "Mean gap in the floor's density",
            gaps.sum::<f64>() / FLOOR.len() as f64,
            0.06,
        ),
    ]);
    let (density, (x, published)) = (flow.values("density")?, FLOOR.into_iter().unzip());
    let floor = Chart::new("x", "density on the floor")
        .series(Series::line(
            "lowest cells",
            flow.centres(0),
            density[..flow.centres(0).len()].to_vec(),
        ))
        .series(Series::points("Zhou, Xu and Liu", x, published))
        .x_range([0.25, 1.0]);
    let map = flow.map("density", density)?.window([[0.3, 1.0], [0.0, 0.3]]).contours(30);
    Ok(Outcome::of(checks).with(Figure::new().columns(1).panel(map).panel(floor)))
}

pub(super) fn taylor_green(size: Size, cells: &str) -> Result<Outcome> {
    let mut flow = Flow::start("taylor-green-1600", size.pick("16", cells), &[])?;
    let start = flow.integrals();
    let mut checks = vec![
        Check::near("Kinetic energy at t = 0", start[0], 0.125, 0.03),
        Check::near("Dissipation at t = 0", start[1], 0.75 / 1600.0, 0.03),
    ];
    if size == Size::Small {
        // Until the eddies break up, the dissipation keeps its first value. Sound blurs the loss.
        flow.simulation.advance_to(0.3)?;
        let lost = 1.0 - flow.integrals()[0] / start[0];
        checks.push(Check::near(
            "Share of the energy lost by t = 0.3",
            lost,
            0.3 * 6.0 / 1600.0,
            0.1,
        ));
        return Ok(Outcome::of(checks));
    }
    let times: Vec<f64> = (0..=100).map(|sample| INTERVAL * f64::from(sample)).collect();
    let mut energies = Vec::new();
    for &time in &times {
        flow.simulation.advance_to(time)?;
        let integrals = flow.integrals();
        energies.push(integrals[0] + integrals[2]);
    }
    for (time, published) in ENERGIES {
        let energy = energies[(time / INTERVAL).round() as usize];
        checks.push(Check::near(&format!("Kinetic energy at t = {time}"), energy, published, 0.03));
    }
    let falls: Vec<f64> =
        energies.array_windows().map(|[a, _, b]| (a - b) / (2.0 * INTERVAL)).collect();
    let steepest = falls.iter().zip(&times[1..]).max_by(|a, b| a.0.total_cmp(b.0));
    let (&fall, &time) = steepest.context("there are no samples")?;
    checks.extend([
        Check::near("Steepest fall", fall, 0.012856, 0.08),
        Check::within("Its time", time, 8.98, 0.6),
    ]);

    let (published_times, published) = ENERGIES.into_iter().unzip();
    let rate = Chart::new("time", "rate of its fall")
        .series(Series::line("grp4", times[1..=falls.len()].to_vec(), falls))
        .series(Series::points("Dairay et al.", vec![8.98], vec![0.012856]));
    let energy = Chart::new("time", "mean kinetic energy")
        .series(Series::line("grp4", times, energies))
        .series(Series::points("Dairay et al.", published_times, published));
    Ok(Outcome::of(checks).with(Figure::new().panel(energy).panel(rate)))
}
