//! The columns of the tables that gain a row with each step.

use grp4_case::Case;

pub(crate) fn is_velocity(name: &str) -> bool {
    name.starts_with("velocity_")
}

/// The primitive variables whose least value the history follows.
pub(crate) fn watched_minima(case: &Case) -> impl Iterator<Item = usize> {
    let names = case.equations().primitive_names();
    (0..names.len()).filter(|&variable| !is_velocity(&names[variable]))
}

pub(crate) fn force_columns(case: &Case) -> Vec<String> {
    let axes = &["x", "y", "z"][..case.grid().dimensions()];
    let of_body = |body| axes.iter().map(move |axis| format!("force_{axis}_{body}"));
    case.body_names().into_iter().flat_map(of_body).collect()
}

/// Those after `step`.
pub(crate) fn history_columns(case: &Case) -> Vec<String> {
    let equations = case.equations();
    let mut columns = vec!["time".to_owned(), "step_size".to_owned()];
    columns.extend(equations.conserved_names().iter().map(|name| format!("total_{name}")));
    columns.extend(watched_minima(case).map(|k| format!("min_{}", equations.primitive_names()[k])));
    columns.extend(force_columns(case));
    columns.extend(case.integrals().iter().map(|formula| formula.name().to_owned()));
    columns
}

/// Those after `step`.
pub(crate) fn probe_columns(case: &Case) -> Vec<String> {
    let variables = case.equations().primitive_names();
    let of_probe = |probe| variables.iter().map(move |variable| format!("{probe}.{variable}"));
    ["time".to_owned()].into_iter().chain(case.probe_names().iter().flat_map(of_probe)).collect()
}
