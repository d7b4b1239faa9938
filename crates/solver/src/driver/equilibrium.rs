//! Checking an equilibrium, and recording what the scheme makes of it.

use std::sync::Arc;

use super::checks::FluidCells;
use super::initial::Initial;
use super::stage::Step;
use crate::boundary::Moment;
use crate::level::Level;
use crate::problem::error::SetupError;
use crate::problem::fault::Fault;
use crate::problem::profile::Profile;
use crate::problem::{Problem, steadiness};
use crate::state::{Extremes, Limits};
use crate::terms::{Recorder, Terms};

/// Gives every block its residual. `own` is the problem that [holds](holding) the equilibrium. The blocks' states are used as room.
pub(super) fn record(
    own: &Arc<Problem>,
    state: &Arc<dyn Profile>,
    level: &mut Level,
) -> Result<(), SetupError> {
    Initial::Profile(state.clone()).fill(own, level).map_err(blame)?;

    let variables = own.variables();
    let (mut extremes, limits) =
        (Extremes::new(variables.count), Limits::new(variables.tracers().len()));
    level.tiles().for_each(|tile| extremes.include(&tile.extremes));
    own.exchange.max(&mut extremes.0);
    let recorder = Arc::new(Recorder::new(own, level.blocks.iter().map(|block| block.extent)));
    let terms = Terms::recording(own, recorder.clone());
    let (step, time) = (first_step(own, &terms, &extremes, &limits), own.start);
    if let Some(fault) =
        Fault::agree(level.try_each(|block| block.ghosts.given.sample(own, Moment::at(time))), own)
    {
        return Err(fault.at_setup(own));
    }
    step.evaluate(level);
    level.blocks.iter_mut().for_each(|block| block.residual = recorder.take(block.extent));
    Ok(())
}

/// An error in the state that is being filled in is one in the equilibrium.
pub(super) fn blame(error: SetupError) -> SetupError {
    match error {
        SetupError::InitialState { position, state, .. } => {
            SetupError::EquilibriumState { position, state }
        }
        error => error,
    }
}

/// The step whose first stage gives the residual.
pub(super) fn first_step<'a>(
    problem: &'a Problem,
    terms: &'a Terms,
    extremes: &'a Extremes,
    limits: &'a Limits,
) -> Step<'a> {
    let (time, size) = (problem.start, problem.wave_step(extremes));
    Step { problem, terms, extremes, limits, time, size, end: time + size }
}

/// The problem on each of the `levels` with all that holds the equilibrium, unless it is not one.
pub(super) fn holding(
    levels: &[Arc<Problem>],
    state: &Arc<dyn Profile>,
    cells: &FluidCells,
) -> Result<Vec<Arc<Problem>>, SetupError> {
    // Gravity alone should hold it, so that other sources can disturb it. Failing that, they may take part.
    let checked = |has_sources: bool| {
        let level = |(level, problem): (usize, &Arc<Problem>)| {
            let mut own = suited(problem, state);
            own.sources.retain(|_| has_sources);
            check(&own, state, cells(level)).map(|()| Arc::new(own))
        };
        levels.iter().enumerate().map(level).collect::<Result<_, _>>()
    };
    checked(false).or_else(|error| checked(true).map_err(|_| error))
}

/// The problem with sides and a sponge that suit the equilibrium, so that the real ones can disturb it.
fn suited(problem: &Problem, state: &Arc<dyn Profile>) -> Problem {
    let mut own = problem.clone();
    for stretch in own.boundaries.iter_mut().flatten().flat_map(|boundary| &mut boundary.stretches)
    {
        if let Some(condition) = stretch.condition.holding(state) {
            stretch.condition = condition;
        }
    }
    own.sponge.iter_mut().for_each(|sponge| sponge.state = state.clone());
    (own.start, own.viscosity) = (0.0, None);
    own
}

/// Refuses a state that is not steady.
fn check(
    problem: &Problem,
    state: &dyn Profile,
    cells: impl Iterator<Item = [isize; 3]>,
) -> Result<(), SetupError> {
    let mut probe = steadiness::Probe::new(problem, state);
    let (mut fault, mut moves) = (None, [0.0]);
    for cell in cells {
        moves[0] = f64::from(probe.moves(cell)).max(moves[0]);
        fault = fault.or_else(|| probe.imbalance(cell));
    }
    problem.exchange.max(&mut moves);
    if let Some(fault) = Fault::agree(fault, problem) {
        let (variable, share) = (fault.primitive[0] as usize, fault.primitive[1]);
        let variable = problem.equations.conserved_names()[variable].clone();
        return Err(SetupError::Equilibrium { position: fault.locate(problem).1, variable, share });
    }
    if moves[0] > 0.0 && !problem.variables().tracers().is_empty() {
        return Err(SetupError::Combination {
            feature: "tracers",
            with: "an equilibrium that moves",
        });
    }
    Ok(())
}
