//! `scheme.contacts = "sharp"`.

use grp4_case::{Case, Overrides};
use grp4_solver::Scheme;

use crate::support::{Run, assert_at_most, assert_within, cells};

pub(crate) fn sharp(overrides: Overrides) -> Overrides {
    overrides.set("scheme.contacts=sharp")
}

#[test]
fn shock_tubes_gain_accuracy() {
    for (name, limit) in [("sod", 1.35e-3), ("lax", 2.2e-3)] {
        assert_at_most(name, Run::new(name, &sharp(Overrides::new())).errors("density")[0], limit);
    }
    for &scheme in Scheme::ALL {
        let plain = Overrides::new().scheme(scheme.name());
        let [plain, sharp] = [plain.clone(), sharp(plain)].map(|all| Run::new("lax", &all));
        assert_at_most(scheme.name(), sharp.errors("density")[0], plain.errors("density")[0]);
    }
}

#[test]
fn smooth_flows_keep_their_order() {
    for (name, grids) in [("density-wave", ["20", "40"]), ("isentropic-vortex", ["40", "80"])] {
        let [coarse, fine] = grids.map(|n| Run::new(name, &sharp(cells(n))).errors("density")[0]);
        assert_at_most(name, fine, coarse / 2f64.powf(3.8));
    }
}

/// A ball of dense, dyed gas drifts obliquely through a periodic box.
#[test]
fn a_drifting_ball_stays_sharper_in_every_dimension() {
    for (name, grid, radius) in [
        ("density-wave", "80", "abs(x - 1)/2"),
        ("isentropic-vortex", "32", "hypot(x - 5, y - 5)/10"),
        ("taylor-green", "12", "hypot(x, y, z)/6"),
    ] {
        let mut overrides = cells(grid).end("2").set("exact.kind=none");
        for change in [
            &format!("define.ball={radius} < 0.3"),
            "equations.tracers=['dye']",
            "initial.density=1 + ball",
            "initial.dye=ball",
            "initial.velocity_x=1",
            "initial.pressure=1",
        ] {
            overrides = overrides.set(change);
        }
        if name != "density-wave" {
            overrides = overrides.set("initial.velocity_y=-0.6");
        }
        let [plain, sharp] = [overrides.clone(), sharp(overrides)].map(|all| Run::new(name, &all));
        for (variable, low) in [("density", 1.0), ("dye", 0.0)] {
            let mixing = |run: &Run| -> f64 {
                run.values(variable).iter().map(|v| ((v - low) * (low + 1.0 - v)).abs()).sum()
            };
            assert_at_most(&format!("{variable} of {name}"), mixing(&sharp), mixing(&plain));
            let slack = if variable == "dye" { 1e-3 } else { 0.05 };
            assert_within(variable, &sharp.values(variable), [low - slack, low + 1.0 + slack]);
        }
        assert_within("pressure", &sharp.values("pressure"), [1.0 - 1e-11, 1.0 + 1e-11]);
    }
}

#[test]
fn the_hard_cases_finish() {
    for (name, grid) in
        [("vacuum", "200"), ("noh", "200"), ("leblanc", "300"), ("sedov", "24"), ("jet", "40")]
    {
        let run = Run::new(name, &sharp(cells(grid)));
        assert_eq!(run.simulation.time(), run.case.end());
    }
}

#[test]
fn a_law_without_a_contact_is_refused() {
    let error = Case::load("burgers", &sharp(Overrides::new())).and_then(|case| case.simulation());
    assert!(error.err().unwrap().to_string().contains("sharp contacts"));
}
