use std::fmt;
use std::sync::Arc;

use grp4_lanes::InstructionSet;
use grp4_mesh::{Block, Geometry, Grid, Partition};

use super::stage::Step;
use super::step::{self, Setback};
use crate::level::{Balance, Level, MeshBlock};
use crate::problem::Problem;
use crate::problem::equations::Equations;
use crate::problem::error::{StepError, StepFailure};
use crate::problem::fault::Fault;
use crate::scheme::Scheme;
use crate::state::{Extremes, Limits, StepLimit};
use crate::terms::Terms;
use crate::timings::{Clock, Phase, Timings};

/// How often a step is halved to keep a cell physical before the run gives up.
const MOST_HALVINGS: usize = 16;
/// With sources or changing inflows, a step is too long if it ends this many times beyond its limit.
const MOST_SPEED_UP: f64 = 1.5;
/// A step below this share of the time gone by would take longer than anyone waits.
const LEAST_STEP: f64 = 1e-12;

/// The largest CFL number in the wall layer, in 2-D and 3-D. Its midpoint rule is stable while the sum over the axes is below 1.
const LAYER_CFL: [f64; 2] = [0.45, 0.325];

/// A problem on its way through time. The caller owns the loop.
///
/// It works on the current rayon pool. On several ranks, all must make the same calls in the same
/// order, except those that only read; all get the same results and errors.
pub struct Simulation {
    pub(crate) problem: Arc<Problem>,
    pub(crate) terms: Terms,
    pub(crate) level: Level,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    pub(crate) fallback_cells: u64,
    /// Those of the state, and room for those of the next one.
    pub(crate) extremes: [Extremes; 2],
    pub(crate) limits: [Limits; 2],
    pub(crate) minima: Vec<f64>,
    /// What is wrong with the boundaries at this time. The next step reports it.
    pub(crate) boundary_fault: Option<Fault>,
    pub(crate) balance: Balance,
    pub(crate) clock: Clock,
}

impl Simulation {
    /// The bytes that a simulation of the whole grid needs.
    pub fn memory_estimate(equations: &Equations, grid: &Grid, scheme: Scheme) -> f64 {
        let planes = equations.variables(scheme).planes() * (scheme.integrator().stage_count() + 1);
        8.0 * (planes + 2) as f64
            * grp4_mesh::Layout::new(grid.dimensions(), grid.cells()).plane_size() as f64
    }

    /// Takes one step and returns its size. The step does not pass `until`, and lands on it exactly.
    pub fn step(&mut self, until: f64) -> Result<f64, StepError> {
        self.clock.start_step();
        self.try_step(until).map_err(|failure| StepError {
            step: self.steps + 1,
            time: self.time,
            failure: Box::new(failure),
        })
    }

    /// Steps until the time is `end`. If it is there or beyond already, nothing happens.
    pub fn advance_to(&mut self, end: f64) -> Result<(), StepError> {
        while !(self.time >= end) {
            self.step(if end.is_finite() { end } else { f64::NAN })?;
        }
        Ok(())
    }

    fn try_step(&mut self, until: f64) -> Result<f64, StepFailure> {
        let mut size = self.stable_step().min(until - self.time);
        if !(until > self.time && size.is_finite()) {
            return Err(StepFailure::Target { until });
        }
        if let Some(fault) = self.boundary_fault.clone() {
            return Err(fault.in_step(&self.problem));
        }
        if let Some([value, temperature]) = self.faulty_viscosity() {
            return Err(StepFailure::Viscosity { value, temperature });
        }
        let mut halvings = 0;
        loop {
            let lands = size == until - self.time || self.time + size >= until;
            if !(lands || size > LEAST_STEP * self.time.abs()) {
                return Err(self.stalled(size));
            }
            let end = if lands { until } else { self.time + size };
            let (problem, terms, extremes) = (&self.problem, &self.terms, &self.extremes[0]);
            let step = Step {
                problem,
                terms,
                extremes,
                limits: &self.limits[0],
                time: self.time,
                size,
                end,
            };
            match step::attempt(step, &mut self.level, &mut self.clock) {
                Ok(fallback_cells) => {
                    let fault = self.look_ahead(end);
                    if !(self.problem.is_driven()
                        && self.rates(1).into_iter().fold(0.0, f64::max) * size
                            > MOST_SPEED_UP * self.problem.cfl)
                    {
                        self.level.blocks.iter_mut().for_each(MeshBlock::swap_result);
                        (self.steps, self.fallback_cells) =
                            (self.steps + 1, self.fallback_cells + fallback_cells);
                        self.arrive(end, fault);
                        if self.boundary_fault.is_none() {
                            self.balance.keep(
                                &self.problem,
                                &mut self.level,
                                self.steps,
                                self.time,
                            );
                        }
                        self.clock.lap(Phase::Exchange);
                        return Ok(size);
                    }
                    // These boundaries were sound when the step began.
                    self.level.try_each(|block| block.prepare_boundaries(&self.problem, self.time));
                }
                Err(Setback::Unphysical(_))
                    if halvings < MOST_HALVINGS && size > 2.0 * LEAST_STEP * self.time.abs() =>
                {
                    halvings += 1
                }
                Err(Setback::Unphysical(fault) | Setback::Boundary(fault)) => {
                    return Err(fault.in_step(&self.problem));
                }
            }
            size *= 0.5;
        }
    }

    /// Prepares the boundaries for `time`, and gathers their extremes and the tiles' from all ranks.
    pub(crate) fn look_ahead(&mut self, time: f64) -> Option<Fault> {
        let fault = self.level.try_each(|block| block.prepare_boundaries(&self.problem, time));
        let extremes = &mut self.extremes[1];
        extremes.clear();
        for block in &self.level.blocks {
            block.tiling.tiles.iter().for_each(|tile| extremes.include(&tile.extremes));
            match fault {
                Some(_) => extremes.include_fault(),
                None => extremes.include_cfl_rate(block.ghosts.given.cfl_rate()),
            }
        }
        self.clock.lap(Phase::Ghosts);
        self.problem.exchange.max(&mut extremes.0);
        if self.terms.needs.limits {
            let limits = &mut self.limits[1];
            limits.clear();
            self.level.tiles().for_each(|tile| limits.include(&tile.limits));
            self.problem.exchange.max(&mut limits.0);
            self.terms.all().for_each(|term| term.settle_limits(extremes, limits));
        }
        if extremes.has_fault() { Fault::agree(fault, &self.problem) } else { None }
    }

    /// Accepts what [`look_ahead`](Self::look_ahead) found.
    pub(crate) fn arrive(&mut self, time: f64, boundary_fault: Option<Fault>) {
        (self.time, self.boundary_fault) = (time, boundary_fault);
        self.extremes.swap(0, 1);
        self.limits.swap(0, 1);
        self.minima
            .iter_mut()
            .enumerate()
            .for_each(|(variable, minimum)| *minimum = self.extremes[0].minimum(variable));
    }

    /// A viscosity of the state that makes no sense, and its temperature.
    pub(super) fn faulty_viscosity(&self) -> Option<[f64; 2]> {
        let (temperature, mut value) = (self.limits[0].faulty_temperature()?, [0.0]);
        self.problem.viscosity.as_ref()?.law.evaluate(&[temperature], &mut value);
        Some([value[0], temperature])
    }

    /// Finds the cell that holds the step size down.
    fn stalled(&self, size: f64) -> StepFailure {
        let Problem { equations, exchange, .. } = &*self.problem;
        let blocks =
            self.level.blocks.iter().filter_map(|block| fastest_cell(&self.problem, block));
        let fastest = blocks.max_by(|a, b| a.0.total_cmp(&b.0));
        let mut cfl_rate = [fastest.as_ref().map_or(0.0, |fastest| fastest.0)];
        exchange.max(&mut cfl_rate);
        let own = fastest.filter(|fastest| fastest.0 >= cfl_rate[0]);
        let fault = Fault::agree(
            own.map(|(_, cell, state)| Fault::in_cell(&self.problem, cell, state.into_iter())),
            &self.problem,
        );
        let (cell, position) =
            fault.as_ref().map(|fault| fault.locate(&self.problem)).unwrap_or_default();
        StepFailure::Stalled {
            size,
            cell,
            position,
            state: equations.describe(fault.map_or_else(Vec::new, |fault| fault.primitive)),
        }
    }

    /// The size of the next step, unless it meets `until` or has to be halved. It is infinite if nothing moves.
    pub fn stable_step(&self) -> f64 {
        let [waves, sources] = self.rates(0);
        self.problem.cfl / waves.max(sources)
    }

    /// What holds that size down most.
    pub fn step_limit(&self) -> StepLimit {
        let [waves_and_diffusion, sources] = self.rates(0);
        if sources > waves_and_diffusion {
            StepLimit::Source
        } else if waves_and_diffusion > 2.0 * self.extremes[0].cfl_rate() {
            StepLimit::Diffusion
        } else {
            StepLimit::Waves
        }
    }

    /// The CFL number over the step that waves and diffusion allow together, and over that which
    /// sources allow: in the state (0) or the next one (1).
    fn rates(&self, which: usize) -> [f64; 2] {
        let (limits, cfl) = (&self.limits[which], self.problem.cfl);
        let margin = match self.problem.layer {
            Some(_) => (cfl / LAYER_CFL[self.problem.grid.dimensions() - 2]).max(1.0),
            None => 1.0,
        };
        [
            self.extremes[which].cfl_rate() * margin + cfl * limits.diffusion_rate(),
            cfl * limits.source_rate(),
        ]
    }

    /// The time of the state.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How often a cell has taken a first-order step to stay physical, summed over all steps.
    pub fn fallback_cells(&self) -> u64 {
        self.fallback_cells
    }

    /// The equations being solved.
    pub fn equations(&self) -> &Equations {
        &self.problem.equations
    }

    /// The whole grid.
    pub fn grid(&self) -> &Grid {
        &self.problem.grid
    }

    /// Where the grid's cells lie, and their sizes.
    pub fn geometry(&self) -> &Geometry {
        &self.problem.geometry
    }

    /// The scheme in use.
    pub fn scheme(&self) -> Scheme {
        self.problem.method.scheme
    }

    /// The CFL number in use.
    pub fn cfl(&self) -> f64 {
        self.problem.cfl
    }

    /// The instruction set that the sweep runs on.
    pub fn instruction_set(&self) -> InstructionSet {
        self.problem.method.instruction_set
    }

    /// How the grid is shared among the ranks. A step may move the cuts to even out the work.
    pub fn partition(&self) -> &Partition {
        &self.level.partition
    }

    /// The cells that this rank holds now: on one rank, all of them.
    pub fn block(&self) -> Block {
        self.level.extent
    }

    /// Where this rank's steps have spent their time since the simulation was built.
    pub fn timings(&self) -> Timings {
        self.clock.timings()
    }
}

/// The CFL number of a unit step in a block's fastest cell or given ghost, with that cell and its averages.
fn fastest_cell(problem: &Problem, block: &MeshBlock) -> Option<(f64, [isize; 3], Vec<f64>)> {
    let count = problem.variables().count;
    let fluid =
        (0..block.extent.cell_count()).filter(|&number| !block.is_solid(block.place(number)));
    let cells = fluid.map(|number| {
        let planes = block.state().planes().take(count);
        let state: Vec<f64> = planes.map(|plane| plane[block.place(number)]).collect();
        (problem.cfl_rate(&state, block.cell(number)), block.cell(number), state)
    });
    let ghost = block
        .ghosts
        .given
        .fastest()
        .map(|(rate, cell, state)| (rate, cell, state[..count].to_vec()));
    cells.chain(ghost).max_by(|a, b| a.0.total_cmp(&b.0))
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut summary = formatter.debug_struct("Simulation");
        summary
            .field("equations", self.equations())
            .field("grid", self.grid())
            .field("scheme", &self.scheme());
        summary.field("time", &self.time).field("steps", &self.steps).finish_non_exhaustive()
    }
}
