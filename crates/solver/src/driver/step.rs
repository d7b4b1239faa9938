//! One attempt at a step of a given size: its stages, again and again while cells fall back to first order.

use grp4_time::{Operator, Stage};

use super::stage::Step;
use super::trouble::Trouble;
use crate::boundary::Moment;
use crate::level::Level;
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::timings::{Clock, Phase};

/// Why an attempt failed. All ranks agree on it.
pub(super) enum Setback {
    /// A smaller step may help.
    Unphysical(Fault),
    Boundary(Fault),
}

pub(super) enum Interruption {
    NewTrouble,
    Setback(Setback),
}

struct Attempt<'a> {
    step: Step<'a>,
    level: &'a mut Level,
    clock: &'a mut Clock,
    /// How many stages have run on all tiles.
    stages_done: usize,
    trouble: Trouble,
}

/// Leaves the next state in each block's result, and returns how many cells of the whole grid fell back.
pub(super) fn attempt(step: Step, level: &mut Level, clock: &mut Clock) -> Result<u64, Setback> {
    let problem = step.problem;
    let mut attempt = Attempt { step, level, clock, stages_done: 0, trouble: Trouble::default() };
    let outcome = loop {
        match problem.method.scheme.integrator().step(&mut attempt, step.time, step.size) {
            Ok(()) => break Ok(()),
            Err(Interruption::NewTrouble) => {
                attempt.trouble.announce(problem, attempt.level, attempt.clock)
            }
            Err(Interruption::Setback(setback)) => break Err(setback),
        }
    };
    let cells = attempt.trouble.clear(problem, attempt.level, outcome.is_err());
    outcome.map(|()| cells)
}

impl Operator for Attempt<'_> {
    type Error = Interruption;

    fn apply(&mut self, stage: &Stage) -> Result<(), Interruption> {
        let (problem, moment) =
            (self.step.problem, Moment { start: self.step.time, taylor: stage.taylor });
        let boundary_fault =
            self.level.try_each(|block| block.ghosts.given.sample(problem, moment));
        let next = match self.step.stages().nth(stage.index + 1) {
            Some(next) => Some(Moment { taylor: next.taylor, ..moment }),
            // Moving patches are planned anew for the end, and sampled after that.
            None => (!problem.has_moving_patches()).then_some(Moment::at(self.step.end)),
        };
        self.step.run_stage(self.level, stage, stage.index < self.stages_done, next, self.clock);
        self.stages_done = self.stages_done.max(stage.index + 1);

        let (any_failed, stuck) = self.trouble.mark_failures(problem, self.level, stage);
        verdict(problem, self.clock, boundary_fault, stuck, any_failed)
    }
}

/// How a stage has gone on all ranks, from what this one has found.
pub(super) fn verdict(
    problem: &Problem,
    clock: &mut Clock,
    boundary_fault: Option<Fault>,
    stuck: Option<Fault>,
    any_failed: bool,
) -> Result<(), Interruption> {
    let mut news = [boundary_fault.is_some(), stuck.is_some(), any_failed].map(f64::from);
    if problem.exchange.ranks() > 1 {
        problem.exchange.max(&mut news);
        clock.lap(Phase::Exchange);
    }
    let agreed = |flag: f64, fault| if flag > 0.0 { Fault::agree(fault, problem) } else { None };
    if let Some(fault) = agreed(news[0], boundary_fault) {
        return Err(Interruption::Setback(Setback::Boundary(fault)));
    }
    if let Some(fault) = agreed(news[1], stuck) {
        return Err(Interruption::Setback(Setback::Unphysical(fault)));
    }
    if news[2] > 0.0 { Err(Interruption::NewTrouble) } else { Ok(()) }
}
