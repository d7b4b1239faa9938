//! Checking an equilibrium, and recording what the scheme makes of it.

use std::sync::{Arc, PoisonError};

use grp4_mesh::Field;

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

/// Gives every block its residual. The blocks' states are used as room.
pub(super) fn record(
    problem: &Problem,
    state: &Arc<dyn Profile>,
    level: &mut Level,
) -> Result<(), SetupError> {
    problem.equations.check_variables("equilibrium", state)?;
    // Gravity alone should hold it, so that other sources can disturb it. Failing that, they may take part.
    let mut own = holding(problem, state);
    own.sources.clear();
    if let Err(error) = check(&own, state, level) {
        own.sources.clone_from(&problem.sources);
        check(&own, state, level).map_err(|_| error)?;
    }
    let own = &Arc::new(own);
    Initial::Profile(state.clone()).fill(own, level).map_err(|error| match error {
        SetupError::InitialState { position, state, .. } => {
            SetupError::EquilibriumState { position, state }
        }
        error => error,
    })?;

    let variables = own.variables();
    let (mut extremes, limits) =
        (Extremes::new(variables.count), Limits::new(variables.tracers().len()));
    level.tiles().for_each(|tile| extremes.include(&tile.extremes));
    own.exchange.max(&mut extremes.0);
    let recorder = Arc::new(Recorder::new(own, level.blocks.iter().map(|block| block.extent)));
    let terms = Terms::recording(own, recorder.clone());
    let (time, size) = (own.start, own.cfl / extremes.cfl_rate());
    let step = Step {
        problem: own,
        terms: &terms,
        extremes: &extremes,
        limits: &limits,
        time,
        size,
        end: time + size,
    };

    if let Some(fault) =
        Fault::agree(level.try_each(|block| block.ghosts.given.sample(own, Moment::at(time))), own)
    {
        return Err(fault.at_setup(own));
    }
    step.evaluate(level);
    for (block, (_, field)) in level.blocks.iter_mut().zip(&recorder.blocks) {
        let empty = Field::new(block.layout(), 0);
        block.residual = Some(std::mem::replace(
            &mut field.lock().unwrap_or_else(PoisonError::into_inner),
            empty,
        ));
    }
    Ok(())
}

/// The problem with sides and a sponge that suit the equilibrium, so that the real ones can disturb it.
fn holding(problem: &Problem, state: &Arc<dyn Profile>) -> Problem {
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
fn check(problem: &Problem, state: &dyn Profile, level: &Level) -> Result<(), SetupError> {
    let mut probe = steadiness::Probe::new(problem, state);
    let (mut fault, mut moves) = (None, [0.0]);
    for cell in level.fluid_cells() {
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
