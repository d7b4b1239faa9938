//! The figures of `summary.json`.

use grp4_case::Case;
use grp4_io::{Checkpoint, ErrorNorms, Seconds, Summary};
use grp4_solver::Simulation;

use crate::error::Error;
use crate::text;

/// The checkpoint's attachment that holds [`Seconds`], as JSON.
const ATTACHMENT: &str = "seconds";

/// The wall time that a run has taken, over all its resumptions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Elapsed {
    pub(crate) solve: f64,
    /// The time of output, and of the solver's parts before this simulation was built.
    pub(crate) parts: Seconds,
}

impl Elapsed {
    pub(crate) fn restore(checkpoint: &Checkpoint) -> Self {
        let parts = checkpoint.attachments.get(ATTACHMENT);
        let parts = parts.and_then(|json| serde_json::from_slice(json).ok());
        Self { solve: checkpoint.solve_seconds, parts: parts.unwrap_or_default() }
    }

    pub(crate) fn store(&self, simulation: &Simulation, checkpoint: &mut Checkpoint) {
        checkpoint.solve_seconds = self.solve;
        let json = serde_json::to_vec(&self.seconds(simulation)).unwrap_or_default();
        checkpoint.attachments.insert(ATTACHMENT.to_owned(), json);
    }

    fn seconds(&self, simulation: &Simulation) -> Seconds {
        let (mut seconds, timings) = (self.parts, simulation.timings());
        seconds.ghosts += timings.ghosts;
        seconds.faces += timings.faces;
        seconds.terms += timings.terms;
        seconds.update += timings.update;
        seconds.exchange += timings.exchange;
        seconds
    }
}

pub(crate) fn measure(case: &Case, simulation: &Simulation, elapsed: &Elapsed) -> Summary {
    let solve_seconds = elapsed.solve;
    let mut summary = Summary::default();
    summary.case = case.name().to_owned();
    summary.time = simulation.time();
    summary.steps = simulation.steps();
    summary.cells = text::axis_cells(simulation.grid());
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
    summary.seconds = elapsed.seconds(simulation);
    summary.fallback_cells = simulation.fallback_cells();
    summary
}

/// Adds the errors against the exact solution, if the case has one. Collective.
pub(crate) fn add_errors(
    summary: &mut Summary,
    case: &Case,
    simulation: &Simulation,
) -> Result<(), Error> {
    let Some(exact) = case.exact() else { return Ok(()) };
    let unusable = |cause: &dyn std::fmt::Display| {
        Error::failed(format!("the results are written, but [exact] gives no errors: {cause}"))
    };
    for norms in simulation.errors(&*exact).map_err(|error| unusable(&error))? {
        summary.errors.insert(norms.variable, ErrorNorms::new(norms.l1, norms.mean, norms.max));
    }
    Ok(())
}
