//! The figures of `summary.json`.

use grp4_case::Case;
use grp4_io::{ErrorNorms, Summary};
use grp4_solver::Simulation;

use crate::console;
use crate::failure::Failure;

pub(super) fn measure(case: &Case, simulation: &Simulation, solve_seconds: f64) -> Summary {
    let mut summary = Summary::default();
    summary.case = case.name().to_owned();
    summary.time = simulation.time();
    summary.steps = simulation.steps();
    summary.cells = console::axis_cells(simulation.grid());
    summary.scheme = simulation.scheme().name().to_owned();
    summary.cfl = simulation.cfl();
    summary.threads = rayon::current_num_threads();
    summary.ranks = simulation.partition().ranks();
    summary.simd = simulation.instruction_set().name().to_owned();
    summary.solve_seconds = solve_seconds;
    if solve_seconds > 0.0 {
        let cell_steps = simulation.grid().cell_count() as f64 * simulation.steps() as f64;
        summary.cell_steps_per_second = cell_steps / solve_seconds;
    }
    summary.fallback_cells = simulation.fallback_cells();
    summary
}

/// Adds the errors against the exact solution, if the case has one. Collective.
pub(super) fn add_errors(
    summary: &mut Summary,
    case: &Case,
    simulation: &Simulation,
) -> Result<(), Failure> {
    let Some(exact) = case.exact() else { return Ok(()) };
    let unusable = |cause: &dyn std::fmt::Display| {
        Failure::failed(format!("the results are written, but [exact] gives no errors: {cause}"))
    };
    for norms in simulation.errors(&*exact).map_err(|error| unusable(&error))? {
        summary.errors.insert(norms.variable, ErrorNorms::new(norms.l1, norms.mean, norms.max));
    }
    Ok(())
}
