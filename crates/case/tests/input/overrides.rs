use grp4_case::{Case, Overrides, builtins};
use grp4_solver::Scheme;

use crate::support::{accepted, assert_refused, load};

#[test]
fn built_in_cases_load_as_they_are_shown() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases")).unwrap();
    assert_eq!(files.count(), builtins().len());
    for builtin in builtins() {
        let case = load(&builtin.name().to_uppercase(), &[]);
        assert_eq!((case.name(), case.toml()), (builtin.name(), builtin.text()));
        assert!(case.warnings().is_empty(), "{:?}", case.warnings());
    }
}

#[test]
fn the_case_as_run_holds_the_overrides() {
    let overrides = Overrides::new().cells("100").scheme("RK4-weno5").cfl("1/4").end("0.3");
    let case = accepted(Case::load("shock-vortex", &overrides.set("Boundary.x_low.pressure=2")));
    assert!(case.toml().starts_with("# A vortex") && case.toml().contains("pressure = 2"));
    for case in [accepted(Case::parse("again", case.toml(), &Overrides::new())), case] {
        assert_eq!(case.grid().cells(), [100, 50, 1]);
        assert_eq!((case.scheme(), case.cfl()), (Scheme::Rk4Weno5, 0.25));
        assert_eq!(case.output_times(), [0.05, 0.2, 0.3]);
    }
}

#[test]
fn regular_output_times_are_the_decimals_that_users_mean() {
    let case = load("shock-vortex", &["output.every=0.05", "time.end=0.22"]);
    assert_eq!(case.output_times(), [0.05, 0.1, 0.15, 0.2, 0.22]);
    assert_eq!(load("sod", &["output.every=1e-15/3", "time.end=1e-15"]).output_times().len(), 3);
}

#[test]
fn a_stored_case_can_be_extended_but_not_changed() {
    let bytes = load("shock-vortex", &["time.end=0.2"]).to_bytes();
    assert_eq!(accepted(Case::from_bytes(&bytes, &Overrides::new())).output_times(), [0.05, 0.2]);
    let longer = accepted(Case::from_bytes(&bytes, &Overrides::new().end("0.5")));
    assert_eq!(longer.output_times(), [0.05, 0.2, 0.35, 0.5]);
    assert_refused(Case::from_bytes(&bytes, &Overrides::new().cfl("0.1")), &["cannot change"]);
    for length in 0..bytes.len() {
        assert_refused(Case::from_bytes(&bytes[..length], &Overrides::new()), &["damaged"]);
    }
}

#[test]
fn an_exact_solution_that_an_override_spoils_gives_a_warning() {
    let case = load("sod", &["initial.density=1 + x"]);
    assert!(case.exact().is_none() && !case.toml().contains("riemann"));
    assert!(case.warnings()[0].contains("not two uniform states"));
    assert!(load("sod", &["boundary.x_high=wall"]).warnings().is_empty());
    assert!(
        load("sod", &["boundary.x_high=wall", "time.end=0.4"]).warnings()[0].contains("x_high")
    );
}

#[test]
fn gravity_and_sources_reach_the_solver() {
    let uniform =
        ["initial.density=2", "equations.gravity=-3", "source.energy=2*t", "time.end=0.5"];
    let mut simulation = accepted(load("density-wave", &uniform).simulation());
    simulation.advance_to(0.5).unwrap();
    assert!((simulation.values("velocity_x").unwrap()[7] + 0.5).abs() < 1e-12);
    assert!((simulation.values("pressure").unwrap()[7] - 1.1).abs() < 1e-10);
}
