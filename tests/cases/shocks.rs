//! Accuracy on flows with shocks, at the default settings.

use grp4_case::Overrides;

use crate::contacts::sharp;
use crate::support::{
    Run, assert_at_most, assert_density_error, assert_near, assert_within, cells, last_above,
};

#[test]
fn sod() {
    assert_density_error("sod", 1.8e-3);
}

#[test]
fn lax() {
    assert_density_error("lax", 4.4e-3);
}

#[test]
fn pressure_ratio() {
    let run = Run::new("pressure-ratio", &cells("300"));
    assert_at_most("pressure-ratio", run.errors("density")[0], 10.0);

    let points: Vec<[f64; 3]> = (0..300).map(|cell| [run.x(cell), 0.0, 0.0]).collect();
    let mut states = vec![0.0; 900];
    run.case.exact().unwrap().sample(&points, run.case.end(), &mut states);
    let exact: Vec<f64> = states.into_iter().step_by(3).collect();
    let shock = last_above(&exact, 1.5);
    let found = last_above(&run.values("density"), (exact[shock] + 1.0) / 2.0);
    assert_at_most("cells to the exact shock", found.abs_diff(shock) as f64, 4.0);
}

#[test]
fn water_tube_converges_to_the_exact_solution() {
    let [coarse, fine] = ["200", "800"].map(|grid| Run::new("water-tube", &cells(grid)));
    // A wave spread linearly over four cells has the error of one cell's worth of its jump. Shocks and
    // the corners of fans then converge at first order, and a contact at 5/6 under fifth-order stencils.
    let variables =
        [("density", 447.0, 5.0 / 6.0), ("velocity_x", 463.0, 1.0), ("pressure", 1e9, 1.0)];
    for (variable, variation, order) in variables {
        let (coarse, fine) = (coarse.errors(variable)[0], fine.errors(variable)[0]);
        assert_at_most(variable, coarse, variation / 200.0);
        assert_at_most(variable, fine, coarse / 4f64.powf(order));
    }
    // The star state, from a separate solution of the jump conditions.
    let plateau = |variable| fine.values(variable)[240..560].iter().sum::<f64>() / 320.0;
    assert_near("star pressure", plateau("pressure"), 4.5576e8, 1e5);
    assert_near("star velocity", plateau("velocity_x"), 231.60, 0.05);
    // The exact solution stays between its initial and star states. Allow 0.1% of each jump.
    for run in [&coarse, &fine] {
        for (variable, [low, high]) in [("pressure", [1e5, 1e9]), ("velocity_x", [0.0, 231.6])] {
            let slack = 1e-3 * (high - low);
            assert_within(variable, &run.values(variable), [low - slack, high + slack]);
        }
    }
}

#[test]
fn burgers_converges_after_its_shock_forms() {
    for count in [80, 320] {
        let run = Run::new("burgers", &cells(&count.to_string()).end("3/pi"));
        assert_at_most("burgers", run.errors("u")[0], 0.25 / f64::from(count));
    }
}

/// Checks the mean difference in density from a run on `factor` times as many cells: with plain contacts, and with sharp ones.
fn check_against_finer_run(name: &str, factor: usize, limits: [f64; 2]) {
    for (overrides, limit) in [Overrides::new(), sharp(Overrides::new())].into_iter().zip(limits) {
        let coarse = Run::new(name, &overrides).values("density");
        let finer = overrides.cells(&(factor * coarse.len()).to_string());
        let fine = Run::new(name, &finer).values("density");
        let averages = fine.chunks(factor).map(|cells| cells.iter().sum::<f64>() / factor as f64);
        let difference: f64 = averages.zip(&coarse).map(|(a, b)| (a - b).abs()).sum();
        assert_at_most(name, difference / coarse.len() as f64, limit);
    }
}

#[test]
fn shu_osher() {
    check_against_finer_run("shu-osher", 4, [1.25e-2, 1.15e-2]);
}

#[test]
fn blast_waves() {
    check_against_finer_run("blast-waves", 3, [2.9e-2, 1.8e-2]);
}

#[test]
fn titarev_toro() {
    check_against_finer_run("titarev-toro", 3, [2.4e-2, 1.4e-2]);
}

#[test]
fn the_mach_stem_meets_the_floor_in_its_place() {
    let run = Run::new("double-mach", &cells("240x60"));
    let stem = last_above(&run.values("density")[..240], 4.0);
    assert_near("Mach stem", run.x(stem), 2.78, 0.04);
}

/// Rayleigh's pitot formula at Mach 3.
const PITOT_PRESSURE: f64 = 12.061;

/// The pressure at the foot of the step, at `time`.
fn pressure_before_step(run: &mut Run, time: f64) -> f64 {
    let face = run.solid().iter().position(|&solid| solid).unwrap();
    assert!((run.x(face) - 0.6).abs() < run.case.grid().spacing(0));
    run.advance_to(time);
    run.values("pressure")[face - 1]
}

/// A captured curved shock has an error of first order, which two grids eliminate. What remains is
/// smaller by the cell's width over the step's height. Besides, a bow shock that still creeps at
/// speed s changes the pitot pressure by 2s/3 of itself, and s is below 0.015 from t = 2 on.
fn check_forward_step(rows: u32) {
    let [coarse, fine] = [rows, 2 * rows].map(|rows| {
        let mut run = Run::start("forward-step", &cells(&format!("{}x{rows}", 3 * rows)));
        (16..=24)
            .map(|eighths| pressure_before_step(&mut run, f64::from(eighths) / 8.0))
            .sum::<f64>()
            / 9.0
    });
    let remainder = (fine - coarse).abs() / (0.2 * f64::from(rows));
    assert_near(
        "stagnation pressure",
        2.0 * fine - coarse,
        PITOT_PRESSURE,
        remainder + 0.01 * PITOT_PRESSURE,
    );
}

#[test]
fn forward_step() {
    check_forward_step(15);
}

/// Until the corner's fan arrives at t = 0.1, the foot sees a plane shock that stops the flow.
#[test]
fn the_forward_step_first_reflects_a_plane_shock() {
    let mach = 1.8 + (1.0f64 + 1.8 * 1.8).sqrt();
    let exact = (7.0 * mach * mach - 1.0) / 6.0;
    let pressure = pressure_before_step(&mut Run::start("forward-step", &Overrides::new()), 0.07);
    assert_near("reflected pressure", pressure, exact, 0.01 * exact);
}

/// Along the top, far from the corner, the shock keeps its speed of 5.09.
fn check_corner_diffraction(overrides: &Overrides) {
    let run = Run::new("corner-diffraction", overrides);
    let (grid, density) = (run.case.grid(), run.values("density"));
    let shock = last_above(density.rchunks(grid.cells()[0]).next().unwrap(), 4.0);
    assert_near("shock", run.x(shock), 0.5 + 5.09 * 2.3, 1.5 * grid.spacing(0));
}

#[test]
fn corner_diffraction() {
    check_corner_diffraction(&cells("78x66"));
}

#[test]
#[ignore = "takes minutes"]
fn solid_bodies_at_full_size() {
    check_forward_step(40);
    check_corner_diffraction(&Overrides::new());
}
