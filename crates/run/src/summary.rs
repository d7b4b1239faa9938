//! The figures of `summary.json`.

use grp4_case::Case;
use grp4_io::{Checkpoint, ErrorNorms, Seconds, Summary};
use grp4_solver::Simulation;

use crate::error::Error;
use crate::text;

/// The checkpoint's attachment that holds [`Seconds`], as JSON.
const ATTACHMENT: &str = "seconds";
/// The one that holds a refined run's cell-steps and its most cells.
const CELLS: &str = "cells";

/// The wall time and the work that a run has taken, over all its resumptions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Elapsed {
    pub(crate) solve: f64,
    /// The time of output, and of the solver's parts before this simulation was built.
    pub(crate) parts: Seconds,
    cell_steps: u64,
    peak_cells: u64,
}

impl Elapsed {
    pub(crate) fn restore(checkpoint: &Checkpoint) -> Self {
        let parts = checkpoint.attachments.get(ATTACHMENT);
        let parts = parts.and_then(|json| serde_json::from_slice(json).ok());
        let cells =
            checkpoint.attachments.get(CELLS).and_then(|json| serde_json::from_slice(json).ok());
        let uniform = checkpoint.cells.iter().product::<usize>() as u64;
        let [cell_steps, peak_cells] =
            cells.unwrap_or([uniform.saturating_mul(checkpoint.steps), 0]);
        Self {
            solve: checkpoint.solve_seconds,
            parts: parts.unwrap_or_default(),
            cell_steps,
            peak_cells,
        }
    }

    pub(crate) fn count_step(&mut self, simulation: &Simulation, seconds: f64) {
        let cells = simulation.cell_count() as u64;
        self.solve += seconds;
        (self.cell_steps, self.peak_cells) = (self.cell_steps + cells, self.peak_cells.max(cells));
    }

    pub(crate) fn store(&self, simulation: &Simulation, checkpoint: &mut Checkpoint) {
        checkpoint.solve_seconds = self.solve;
        let json = serde_json::to_vec(&self.seconds(simulation)).unwrap_or_default();
        checkpoint.attachments.insert(ATTACHMENT.to_owned(), json);
        if simulation.levels() > 0 {
            let json = serde_json::to_vec(&[self.cell_steps, self.peak_cells]).unwrap_or_default();
            checkpoint.attachments.insert(CELLS.to_owned(), json);
        }
    }

    fn seconds(&self, simulation: &Simulation) -> Seconds {
        let (mut seconds, timings) = (self.parts, simulation.timings());
        seconds.ghosts += timings.ghosts;
        seconds.faces += timings.faces;
        seconds.terms += timings.terms;
        seconds.update += timings.update;
        seconds.exchange += timings.exchange;
        seconds.regrid += timings.regrid;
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
    summary.cell_steps = elapsed.cell_steps;
    summary.peak_cells = elapsed.peak_cells.max(simulation.cell_count() as u64);
    if solve_seconds > 0.0 {
        summary.cell_steps_per_second = elapsed.cell_steps as f64 / solve_seconds;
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
