//! Initial data as arrays in memory.

use grp4_case::{Case, CaseError, Overrides};

use crate::support::{TUBE, accepted, assert_close, assert_refused, initial_values, settings};

fn tube(overrides: &Overrides) -> Result<Case, CaseError> {
    Case::parse("tube", TUBE, overrides)
}

#[test]
fn an_array_goes_with_expressions_at_the_centres() {
    let pressure: Vec<f64> = (1..=8).map(f64::from).collect();
    let overrides = settings(&["initial.temperature=x"]);
    let case = accepted(tube(&overrides.initial_array("pressure", &[8], pressure.clone())));
    let density: Vec<f64> = pressure.iter().map(|p| p / ((p - 0.5) / 8.0)).collect();
    assert_close(&initial_values(&case, "density"), &density, 1e-14);
    assert_close(&initial_values(&case, "pressure"), &pressure, 1e-14);
    assert!(case.toml().contains(Case::ARRAYS_FILE) && case.inputs().is_empty());
    accepted(Case::from_bytes(&case.to_bytes(), &Overrides::new()));
}

#[test]
fn arrays_that_do_not_fit_are_refused() {
    let with =
        |key, shape: &[usize], values| tube(&settings(&[]).initial_array(key, shape, values));
    assert_refused(with("density", &[9], vec![1.0; 9]), &["shape [9]", "needs [8]"]);
    assert_refused(with("density", &[8], vec![1.0; 7]), &["7 values"]);
    assert_refused(with("densty", &[8], vec![1.0; 8]), &["unknown key `densty`"]);
    assert_refused(with("pressure", &[8], vec![-1.0; 8]), &["initial.pressure"]);
}
