use std::fs;

use grp4_case::{Case, CaseError, Overrides};
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

pub(crate) const TUBE: &str = r#"[equations]
kind = "euler"
gamma = 1.4
[domain]
x = [0.0, 1.0]
cells = [8]
[time]
end = 0.1
[initial]
density = "if(x < 0.5, 1, 0.125)"
pressure = 1
[boundary]
x_low = "outflow"
x_high = "wall"
"#;

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

pub(crate) fn settings(assignments: &[&str]) -> Overrides {
    assignments.iter().fold(Overrides::new(), |overrides, assignment| overrides.set(assignment))
}

#[track_caller]
pub(crate) fn load(name: &str, assignments: &[&str]) -> Case {
    accepted(Case::load(name, &settings(assignments)))
}

#[track_caller]
pub(crate) fn accepted<T>(result: Result<T, CaseError>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
pub(crate) fn initial_values(case: &Case, variable: &str) -> Vec<f64> {
    accepted(case.simulation()).values(variable).unwrap()
}

/// Loads [`TUBE`] from a new folder, with its initial data in a file beside it.
pub(crate) fn with_data(
    name: &str,
    bytes: &[u8],
    assignments: &[&str],
) -> (TempDir, Result<Case, CaseError>) {
    let folder = tempfile::tempdir().unwrap();
    let expressions = "density = \"if(x < 0.5, 1, 0.125)\"\npressure = 1";
    fs::write(
        folder.path().join("tube.toml"),
        TUBE.replace(expressions, &format!("file = '{name}'")),
    )
    .unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    let case = Case::load(folder.path().join("tube.toml"), &settings(assignments));
    (folder, case)
}

#[track_caller]
pub(crate) fn assert_refused(result: Result<Case, CaseError>, phrases: &[&str]) {
    let Err(error) = result.and_then(|case| case.simulation()) else {
        panic!("accepted, where {phrases:?} was expected")
    };
    let shown = error.to_string();
    for phrase in phrases {
        assert!(shown.contains(phrase), "`{phrase}` is not in\n{shown}");
    }
    assert!(error.help().is_some(), "there is no help in\n{shown}");
}

#[track_caller]
pub(crate) fn assert_close(values: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = values.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close && values.len() == expected.len(), "{values:?} is not {expected:?}");
}
