//! Closed and periodic runs keep their mass and energy, also where the safeguards act.

use grp4_case::Overrides;
use grp4_solver::Scheme;

use crate::support::{Run, assert_at_most, cells};

fn all_sides(mut overrides: Overrides, kind: &str, axes: &[&str]) -> Overrides {
    for axis in axes {
        for end in ["low", "high"] {
            overrides = overrides.set(&format!("boundary.{axis}_{end}={kind}"));
        }
    }
    overrides
}

/// The relative changes of mass and energy.
fn drift(name: &str, overrides: &Overrides) -> [f64; 2] {
    let run = Run::start(name, overrides);
    let before = run.simulation.totals();
    let after = run.finish().simulation.totals();
    [0, before.len() - 1].map(|variable| (after[variable] / before[variable] - 1.0).abs())
}

#[test]
fn mass_and_energy_are_kept() {
    let cases = [
        ("burgers", cells("80").end("3/pi")),
        ("density-wave", cells("40")),
        ("blast-waves", cells("200")),
        ("vacuum", all_sides(cells("100").end("0.3"), "periodic", &["x"])),
        ("leblanc", all_sides(cells("150").end("12"), "wall", &["x"])),
        ("isentropic-vortex", cells("24")),
        ("implosion", cells("24").end("0.5")),
        ("sedov", all_sides(cells("16").end("1.5"), "wall", &["x", "y"])),
        ("forward-step", all_sides(cells("30").end("1"), "wall", &["x"])),
        ("taylor-green", cells("8").end("0.3")),
    ];
    for scheme in Scheme::ALL {
        for (name, overrides) in &cases {
            let [mass, energy] = drift(name, &overrides.clone().scheme(scheme.name()));
            assert_at_most(
                &format!("drift of {name} with {}", scheme.name()),
                mass.max(energy),
                1e-12,
            );
        }
    }
}

#[test]
fn walls_pass_no_mass_under_gravity() {
    assert_at_most("drift of rayleigh-taylor", drift("rayleigh-taylor", &cells("12"))[0], 1e-12);
}
