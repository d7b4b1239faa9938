//! Smooth flows, which must converge at high order with no help from the safeguards.

use grp4_solver::Scheme;

use crate::support::{Run, assert_at_most, cells};

#[test]
fn no_scheme_needs_its_safeguards() {
    let cases = [
        ("advection", "40", "10"),
        ("burgers", "40", "1/pi"),
        ("density-wave", "40", "10"),
        ("isentropic-vortex", "40", "2"),
        ("taylor-green", "12", "0.2"),
    ];
    for scheme in Scheme::ALL {
        for (name, grid, end) in cases {
            let run = Run::new(name, &cells(grid).end(end).scheme(scheme.name()));
            assert_eq!(run.simulation.fallback_cells(), 0, "{name} with {}", scheme.name());
        }
    }
}

#[test]
fn the_waves_converge_at_fourth_order() {
    for (name, variable) in [("advection", "u"), ("burgers", "u"), ("density-wave", "density")] {
        let [coarse, fine] =
            ["80", "160"].map(|grid| Run::new(name, &cells(grid)).errors(variable)[0]);
        assert_at_most(name, fine, coarse / 2f64.powf(3.8));
    }
}

/// The limits are 1.5 times the errors of an independent scalar program.
fn check_vortex(grid: &str, [mean, max]: [f64; 2]) {
    let errors = Run::new("isentropic-vortex", &cells(grid)).errors("density");
    assert_at_most(&format!("vortex mean at {grid}"), errors[0], 1.5 * mean);
    assert_at_most(&format!("vortex max at {grid}"), errors[1], 1.5 * max);
}

#[test]
fn the_vortex_keeps_its_accuracy() {
    check_vortex("40", [2.8e-5, 6.5e-4]);
    check_vortex("80", [9.5e-7, 3.0e-5]);
    check_vortex("160", [2.9e-8, 6.6e-7]);
}

/// The time to this error is the measure of speed on smooth flow.
#[test]
fn the_vortex_reaches_an_error_of_1e_7_on_104_cells() {
    let errors = Run::new("isentropic-vortex", &cells("104")).errors("density");
    assert_at_most("vortex mean at 104", errors[0], 1e-7);
}

#[test]
#[ignore = "takes minutes"]
fn the_vortex_keeps_its_accuracy_on_a_fine_grid() {
    check_vortex("320", [1.3e-9, 2.3e-8]);
}

#[test]
fn the_exact_vortex_comes_round_the_periodic_box() {
    let run = Run::new("isentropic-vortex", &cells("40").end("7"));
    assert_at_most("vortex after crossing the sides", run.errors("density")[1], 0.01);
}
