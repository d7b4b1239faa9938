use std::fmt;
use std::sync::Arc;

use grp4_lanes::InstructionSet;
use grp4_mesh::{Block, Geometry, Grid, Partition};

use super::checks;
use super::mesh::Mesh;
use super::stage::Step;
use super::step::Setback;
use crate::boundary::check_body_walls;
use crate::problem::Problem;
use crate::problem::equations::Equations;
use crate::problem::error::{StepError, StepFailure};
use crate::problem::fault::Fault;
use crate::problem::refinement::Leaf;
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

/// A problem on its way through time. The caller owns the loop.
///
/// It works on the current rayon pool. On several ranks, all must make the same calls in the same
/// order, except those that only read; all get the same results and errors.
pub struct Simulation {
    /// On the finest level.
    pub(crate) problem: Arc<Problem>,
    pub(crate) terms: Arc<Terms>,
    pub(crate) mesh: Mesh,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    pub(crate) fallback_cells: u64,
    /// Those of the state, and room for those of the next one.
    pub(crate) extremes: [Extremes; 2],
    pub(crate) limits: [Limits; 2],
    pub(crate) minima: Vec<f64>,
    /// What is wrong with the boundaries at this time. The next step reports it.
    pub(crate) boundary_fault: Option<Fault>,
    pub(crate) clock: Clock,
}

impl Simulation {
    /// The bytes that a simulation of the whole grid needs.
    pub fn memory_estimate(equations: &Equations, grid: &Grid, scheme: Scheme) -> f64 {
        checks::state_memory(equations, grid, scheme)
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
        if until > self.time && self.boundary_fault.is_none() {
            self.adapt(until)?;
        }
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
            match self.mesh.attempt(step, &mut self.clock) {
                Ok(fallback_cells) => {
                    let fault = self.look_ahead(end);
                    if !(self.problem.is_driven()
                        && self.rates(1).into_iter().fold(0.0, f64::max) * size
                            > MOST_SPEED_UP * self.problem.cfl)
                    {
                        self.mesh.accept();
                        (self.steps, self.fallback_cells) =
                            (self.steps + 1, self.fallback_cells + fallback_cells);
                        self.arrive(end, fault);
                        if let (Mesh::Uniform(level, balance), None) =
                            (&mut self.mesh, &self.boundary_fault)
                        {
                            balance.keep(&self.problem, level, self.time, self.clock.busy());
                        }
                        if self.problem.exchange.ranks() > 1 {
                            self.clock.lap(Phase::Exchange);
                        }
                        return Ok(size);
                    }
                    // These boundaries were sound when the step began.
                    self.mesh.prepare_boundaries(&self.problem, self.time);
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

    /// Lets a refined mesh follow the flow. That comes first in a step, so that a checkpoint is on the mesh of the last.
    fn adapt(&mut self, until: f64) -> Result<(), StepFailure> {
        let times = [self.time, until.min(self.time + self.stable_step())];
        let Mesh::Refined(mesh) = &mut self.mesh else { return Ok(()) };
        let (outcome, has_changed) =
            mesh.adapt((&self.extremes[0], &self.limits[0]), self.steps, times);
        self.clock.lap(Phase::Regrid);
        if has_changed {
            let fault = self.look_ahead(self.time);
            self.arrive(self.time, fault);
        }
        outcome
    }

    /// Prepares the boundaries for `time`, and gathers their extremes and the tiles' from all ranks.
    pub(crate) fn look_ahead(&mut self, time: f64) -> Option<Fault> {
        let fault = self.mesh.prepare_boundaries(&self.problem, time);
        let fault = fault.or_else(|| check_body_walls(&self.problem, time, false).err());
        let (extremes, limits, needs_limits) =
            (&mut self.extremes[1], &mut self.limits[1], self.terms.needs.limits);
        extremes.clear();
        limits.clear();
        self.mesh.for_each_block(|_, block| {
            for tile in &block.tiling.tiles {
                extremes.include(&tile.extremes);
                needs_limits.then(|| limits.include(&tile.limits));
            }
            match fault {
                Some(_) => extremes.include_fault(),
                None => extremes.include_cfl_rate(block.ghosts.given.cfl_rate()),
            }
        });
        self.clock.lap(Phase::Ghosts);
        self.problem.exchange.max(&mut extremes.0);
        if needs_limits {
            self.problem.exchange.max(&mut limits.0);
            let top = self.mesh.hierarchy().map(|own| &own.atlas.levels[own.atlas.top()].terms);
            top.unwrap_or(&self.terms).all().for_each(|term| term.settle_limits(extremes, limits));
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
        let fastest = self.fastest_cell();
        let mut cfl_rate = [fastest.as_ref().map_or(0.0, |fastest| fastest.0)];
        exchange.max(&mut cfl_rate);
        let own = fastest.filter(|fastest| fastest.0 >= cfl_rate[0]);
        let fault = Fault::agree(own.map(|fastest| fastest.1), &self.problem);
        let (cell, position) =
            fault.as_ref().map(|fault| fault.locate(&self.problem)).unwrap_or_default();
        StepFailure::Stalled {
            size,
            cell,
            position,
            state: equations.describe(fault.map_or_else(Vec::new, |fault| fault.primitive)),
        }
    }

    /// The CFL number of a unit step in this rank's fastest cell or given ghost, and that cell.
    fn fastest_cell(&self) -> Option<(f64, Fault)> {
        let (count, mut found) = (self.equations().variable_count(), Vec::new());
        let named = |problem, rate: f64, cell, state: &[f64]| {
            let fault = Fault::in_cell(problem, cell, state[..count].iter().copied());
            (rate, fault.refined(problem, &self.problem))
        };
        for level in 0..=self.levels() {
            let fastest =
                self.fold_rows(level, None, &|| None, &|fastest: &mut Option<(f64, _)>, row| {
                    let mut state = vec![0.0; count];
                    for (place, cell) in row.fluid_cells() {
                        row.averages(place, &mut state);
                        let rate = row.problem.cfl_rate(&state, cell);
                        if fastest.as_ref().is_none_or(|fastest| rate >= fastest.0) {
                            *fastest = Some(named(self.problem_on(level), rate, cell, &state));
                        }
                    }
                });
            found.extend(fastest.into_iter().flatten());
        }
        self.mesh.for_each_block(|level, block| {
            let ghost = block.ghosts.given.fastest();
            found.extend(
                ghost.map(|(rate, cell, state)| named(self.problem_on(level), rate, cell, state)),
            );
        });
        found.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The size of the next step, unless it meets `until`, has to be halved, or gets another mesh. It is infinite if nothing moves.
    pub fn stable_step(&self) -> f64 {
        let [waves, sources] = self.rates(0);
        self.problem.cfl / waves.max(sources)
    }

    /// What holds that size down most.
    pub fn step_limit(&self) -> StepLimit {
        let [waves_and_diffusion, sources] = self.rates(0);
        if sources > waves_and_diffusion {
            StepLimit::Source
        } else if waves_and_diffusion > 2.0 * self.problem.wave_rate(&self.extremes[0]) {
            StepLimit::Diffusion
        } else {
            StepLimit::Waves
        }
    }

    /// The CFL number over the step that waves and diffusion allow together, and over that which
    /// sources allow: in the state (0) or the next one (1).
    fn rates(&self, which: usize) -> [f64; 2] {
        let (limits, cfl) = (&self.limits[which], self.problem.cfl);
        [
            self.problem.wave_rate(&self.extremes[which]) + cfl * limits.diffusion_rate(),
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

    /// The whole grid: level 0 of a refined mesh.
    pub fn grid(&self) -> &Grid {
        &self.problem_on(0).grid
    }

    /// Where the grid's cells lie, and their sizes.
    pub fn geometry(&self) -> &Geometry {
        &self.problem_on(0).geometry
    }

    /// How many levels of refinement there may be above the grid.
    pub fn levels(&self) -> usize {
        self.mesh.hierarchy().map_or(0, |hierarchy| hierarchy.atlas.levels.len() - 1)
    }

    /// Where the cells of a level lie, or those of the finest if there is no such level.
    pub fn level_geometry(&self, level: usize) -> &Geometry {
        &self.problem_on(level).geometry
    }

    pub(crate) fn problem_on(&self, level: usize) -> &Arc<Problem> {
        let own = self.mesh.hierarchy().and_then(|hierarchy| hierarchy.atlas.levels.get(level));
        own.map_or(&self.problem, |own| &own.problem)
    }

    /// The boxes of cells that fill the domain, with those of `level` in place of any finer ones.
    ///
    /// A refined mesh has the same on any number of ranks, and any step may change them.
    pub fn leaves(&self, level: usize) -> Vec<Leaf> {
        let of_rank = |rank| Leaf { level: 0, block: self.partition().block(rank), rank };
        match self.mesh.hierarchy() {
            Some(hierarchy) => hierarchy.leaves(level),
            None => (0..self.partition().ranks()).map(of_rank).collect(),
        }
    }

    /// The cells of all ranks that no finer ones cover.
    pub fn cell_count(&self) -> usize {
        self.mesh.hierarchy().map_or(self.grid().cell_count(), |hierarchy| hierarchy.cell_count())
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
    ///
    /// A refined mesh is shared by its [leaves](Self::leaves) instead.
    pub fn partition(&self) -> &Partition {
        match &self.mesh {
            Mesh::Uniform(level, _) => &level.partition,
            Mesh::Refined(mesh) => &mesh.hierarchy.partition,
        }
    }

    /// The cells that this rank holds now: on one rank, all of them. For a refined mesh it is always the whole grid.
    pub fn block(&self) -> Block {
        match &self.mesh {
            Mesh::Uniform(level, _) => level.extent,
            Mesh::Refined(_) => Block::new([0; 3], self.grid().cells()),
        }
    }

    /// Where this rank's steps have spent their time since the simulation was built.
    pub fn timings(&self) -> Timings {
        self.clock.timings()
    }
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
