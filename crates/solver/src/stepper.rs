//! One attempt at a step of a given size: the stages, and the retreat to first order where they fail.
//!
//! A cell that a stage leaves unphysical is marked as troubled, and the step is taken again with
//! first-order fluxes on its faces. Both neighbours of a face use the same flux, so this conserves.
//! Only the tiles that a troubled cell can influence are computed again.

use std::time::Instant;

use grp4_mesh::{Field, GHOSTS};
use grp4_time::{Operator, Stage};

use crate::domain::{Domain, Problem};
use crate::fault::Fault;
use crate::inflow::Moment;
use crate::sweep::{Extremes, Job, marked_columns};
use crate::tiling::{Targets, Tile};

/// After this many rounds of marking, a smaller step is the better cure.
const MOST_ROUNDS: usize = 12;

/// Why an attempt failed. All ranks agree on it.
pub(crate) enum Setback {
    /// A smaller step may help.
    Unphysical(Fault),
    Boundary(Fault),
}

enum Interruption {
    NewTrouble,
    Setback(Setback),
}

struct Stepper<'a> {
    problem: &'a Problem,
    domain: &'a mut Domain,
    extremes: &'a Extremes,
    time: f64,
    step: f64,
    /// How many stages have run on all tiles.
    stages_done: usize,
    rounds: usize,
    troubled_cells: usize,
}

/// Leaves the next state in `domain.result`, and returns how many cells of the whole grid fell back.
pub(crate) fn attempt(
    problem: &Problem,
    domain: &mut Domain,
    extremes: &Extremes,
    time: f64,
    step: f64,
) -> Result<u64, Setback> {
    let mut stepper = Stepper {
        problem,
        domain,
        extremes,
        time,
        step,
        stages_done: 0,
        rounds: 0,
        troubled_cells: 0,
    };
    let outcome = loop {
        match problem.method.scheme.integrator().step(&mut stepper, time, step) {
            Ok(()) => break Ok(()),
            Err(Interruption::NewTrouble) => stepper.spread_trouble(),
            Err(Interruption::Setback(setback)) => break Err(setback),
        }
    };
    let mut troubled_cells = [stepper.troubled_cells as f64];
    if stepper.rounds > 0 || outcome.is_err() {
        problem.exchange.sum(&mut troubled_cells);
        domain.troubled.plane_mut(0).fill(0.0);
        domain
            .tiling
            .tiles
            .iter_mut()
            .for_each(|tile| (tile.near_trouble, tile.has_trouble) = (false, false));
    }
    outcome.map(|()| troubled_cells[0] as u64)
}

impl Operator for Stepper<'_> {
    type Error = Interruption;

    fn apply(&mut self, stage: &Stage) -> Result<(), Interruption> {
        let moment = Moment { start: self.time, taylor: stage.taylor };
        let boundary_fault = self.domain.ghosts.inflow.sample(self.problem, moment).err();
        self.sweep(stage);
        self.stages_done = self.stages_done.max(stage.index + 1);

        let (any_failed, stuck) = self.mark_failures(stage);
        let mut news = [boundary_fault.is_some(), stuck.is_some(), any_failed].map(f64::from);
        self.problem.exchange.max(&mut news);
        let agreed =
            |flag: f64, fault| if flag > 0.0 { Fault::agree(fault, self.problem) } else { None };
        if let Some(fault) = agreed(news[0], boundary_fault) {
            return Err(Interruption::Setback(Setback::Boundary(fault)));
        }
        if let Some(fault) = agreed(news[1], stuck) {
            return Err(Interruption::Setback(Setback::Unphysical(fault)));
        }
        if news[2] > 0.0 { Err(Interruption::NewTrouble) } else { Ok(()) }
    }
}

impl Stepper<'_> {
    /// Fills the ghosts of the stage's input and runs the stage: first, while the halo travels, on the
    /// tiles that do not need it.
    fn sweep(&mut self, stage: &Stage) {
        let Self { problem, extremes, step, .. } = *self;
        let Domain { block, halo, ghosts, tiling, kinds, troubled, state, probes, result, .. } =
            &mut *self.domain;
        let (earlier, later) = probes.split_at_mut(stage.index);
        let (start, input) = match earlier.last_mut() {
            Some(probe) => (Some(&*state), probe),
            None => (None, state),
        };
        let (repeat, parallel) = (stage.index < self.stages_done, problem.exchange.ranks() > 1);
        let mut run = |input: &Field, at_seam: bool| {
            let job = Job {
                method: &problem.method,
                grid: &problem.grid,
                block: *block,
                stage,
                step,
                start: start.unwrap_or(input),
                input,
                extremes,
                kinds: kinds.plane(0),
                troubled: troubled.plane(0),
            };
            tiling.for_each(
                later.first_mut(),
                result,
                &|tile: &mut Tile, targets: &mut Targets| {
                    if tile.at_seam == at_seam && (tile.near_trouble || !repeat) {
                        let began = parallel.then(Instant::now);
                        problem.equations.kernel.advance(&job, tile, targets);
                        if stage.probe.is_none() {
                            problem.survey(kinds, tile, targets);
                        }
                        tile.seconds += began.map_or(0.0, |began| began.elapsed().as_secs_f64());
                    }
                },
            );
        };
        let (variables, momentum) =
            (problem.equations.variable_count(), problem.equations.momentum);
        ghosts.inflow.write(input);
        ghosts.copy(input, variables, momentum);
        halo.fill(input, &*problem.exchange, |input| run(input, false));
        if parallel {
            ghosts.copy(input, variables, momentum);
            run(input, true);
        }
    }

    /// Marks the cells that the stage left unphysical. Tells whether there were any, and names one
    /// that marking cannot help.
    fn mark_failures(&mut self, stage: &Stage) -> (bool, Option<Fault>) {
        let Domain { block, tiling, troubled, probes, result, .. } = &mut *self.domain;
        let (layout, written) = (*troubled.layout(), probes.get(stage.index).unwrap_or(result));
        let (mut any_failed, mut stuck) = (false, None);
        for tile in &mut tiling.tiles {
            let (start, rows) =
                (tile.block.start().map(|index| index as isize), tile.block.cells()[1]);
            for (row, marks) in tile.failed.iter_mut().enumerate().filter(|(_, marks)| **marks != 0)
            {
                for column in marked_columns(std::mem::take(marks)) {
                    let cell = [
                        start[0] + column,
                        start[1] + (row % rows) as isize,
                        start[2] + (row / rows) as isize,
                    ];
                    let place = layout.index(cell);
                    let was_marked =
                        std::mem::replace(&mut troubled.plane_mut(0)[place], 1.0) == 1.0;
                    if stuck.is_none() && (was_marked || self.rounds >= MOST_ROUNDS) {
                        let averages = written
                            .planes()
                            .take(self.problem.equations.variable_count())
                            .map(|plane| plane[place]);
                        let cell = [0, 1, 2].map(|axis| block.start()[axis] as isize + cell[axis]);
                        stuck = Some(Fault::in_cell(self.problem, cell, averages));
                    }
                    (any_failed, tile.has_trouble) = (true, true);
                    self.troubled_cells += 1;
                }
            }
        }
        (any_failed, stuck)
    }

    /// Tells the ghosts and the tiles about the newly troubled cells.
    fn spread_trouble(&mut self) {
        let Domain { block, halo, ghosts, tiling, troubled, .. } = &mut *self.domain;
        self.rounds += 1;
        halo.fill(troubled, &*self.problem.exchange, |_| ());
        ghosts.copy(troubled, 1, None);

        // A changed face alters the next cell, and each later stage reads three cells further.
        let reach = 1 + GHOSTS * self.problem.method.scheme.integrator().stage_count();
        let (linked, periodic) = (halo.linked(), self.problem.periodic());
        let tiles = &mut tiling.tiles;
        for source in 0..tiles.len() {
            if std::mem::take(&mut tiles[source].has_trouble) {
                let origin = tiles[source].block;
                tiles
                    .iter_mut()
                    .for_each(|tile| tile.near_trouble |= tile.is_within(origin, reach));
            }
        }
        // Trouble beyond the halo is not known here, and may reach in.
        let open = [0, 1, 2].map(|axis| linked[axis].map(|linked| linked || periodic[axis]));
        tiles
            .iter_mut()
            .for_each(|tile| tile.near_trouble |= tile.is_near_ends(block.cells(), open, reach));
    }
}
