//! One stage, as a list of steps: ghosts, faces, terms, update.

use std::ops::Range;

use grp4_time::{Operator, Stage};

use crate::level::{Level, MeshBlock, Round, Slot, Workers, fill_ghosts};
use crate::problem::Problem;
use crate::state::{Extremes, Limits};
use crate::terms::{Terms, write_plain_averages};
use crate::tile::nudge::nudge;
use crate::tile::{Inputs, Job, Scratch, Sweep, Targets, Tile, WrittenCells, gather, idle};
use crate::timings::{Clock, Phase, Stopwatch, TilePhase};

/// What the stages of one attempt at a step share.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub(super) problem: &'a Problem,
    pub(super) terms: &'a Terms,
    /// Those of the start state.
    pub(super) extremes: &'a Extremes,
    pub(super) limits: &'a Limits,
    pub(super) time: f64,
    pub(super) size: f64,
    pub(super) end: f64,
}

impl Step<'_> {
    /// Runs a stage on every tile or, if it is a `repeat`, on those near troubled cells.
    pub(super) fn run_stage(
        &self,
        level: &mut Level,
        stage: &Stage,
        repeat: bool,
        clock: &mut Clock,
    ) {
        let job = &self.job(stage);
        self.find_plain_averages(job, level, Round::Plain(stage.index), clock);
        if let Some(bodies) = &self.terms.bodies {
            bodies.solve(job, &mut level.inputs(stage.index));
            clock.lap(Phase::Bodies);
        }
        // The rates that a second pass reads are kept for one stage only, and trouble reaches
        // further through merged cells. So then all tiles repeat.
        let all_are_due = !repeat || self.terms.has_second_pass || self.terms.bodies.is_some();
        let is_due = |tile: &Tile| tile.near_trouble || all_are_due;
        self.run_round(level, Round::First(stage.index), clock, &|inputs, tile, targets, watch| {
            if is_due(tile) {
                self.advance_tile(job, inputs, tile, targets, watch);
            }
        });
        if self.terms.has_second_pass {
            level.blocks.iter_mut().for_each(|block| {
                block.ghosts.given.sample_rates(self.problem, stage.time, nudge(job))
            });
            if self.problem.plain_rate_planes() > 0 {
                self.find_plain_averages(job, level, Round::PlainRates(stage.index), clock);
            }
            self.run_round(
                level,
                Round::Second(stage.index),
                clock,
                &|inputs, tile, targets, watch| {
                    self.correct_tile(job, inputs, tile, targets, watch);
                },
            );
        }
    }

    /// Those of the stage's input or of its rates, unless all cells are alike.
    fn find_plain_averages(&self, job: &Job, level: &mut Level, round: Round, clock: &mut Clock) {
        let Some(metric) = job.metric else { return };
        let kernel = matches!(round, Round::Plain(_)).then_some(&*self.problem.equations.kernel);
        self.run_round(level, round, clock, &|inputs, tile, targets, watch| {
            let sweep = &Sweep::new(job, inputs, tile, 0..tile.block.cells()[0]);
            write_plain_averages(kernel, metric, sweep, targets);
            watch.lap(TilePhase::Terms);
        });
    }

    /// Runs a first stage for what its terms record, and drops its verdict on the cells.
    pub(super) fn evaluate(&self, level: &mut Level) {
        let _ = self.problem.method.scheme.integrator().step(
            &mut FirstStage { step: *self, level },
            self.time,
            self.size,
        );
        level.tiles().for_each(|tile| tile.failed.fill(0));
    }

    /// Fills the ghosts that a round reads, and does its `work`: first, while data travel, on the tiles that need none of them.
    fn run_round(
        &self,
        level: &mut Level,
        round: Round,
        clock: &mut Clock,
        work: &(dyn Fn(Inputs, &mut Tile, &mut Targets, &mut Stopwatch) + Sync),
    ) {
        let has_seams = self.problem.exchange.ranks() > 1;
        let is_timed = has_seams || clock.is_detailed();
        let run = |blocks: &mut [MeshBlock], workers: &Workers, at_seam: bool| {
            workers.for_each_tile(blocks, round, &|inputs, tile, targets| {
                if tile.at_seam == at_seam {
                    let watch = &mut Stopwatch::new(is_timed);
                    work(inputs, tile, targets, watch);
                    tile.book(watch.seconds);
                }
            });
        };
        let slot = match round {
            Round::First(_) if self.problem.metric.is_some() => Slot::Plain,
            Round::Plain(stage) | Round::First(stage) => Slot::Input(stage),
            Round::Second(_) if self.problem.plain_rate_planes() > 0 => Slot::PlainRates,
            Round::PlainRates(_) | Round::Second(_) => Slot::Rates,
        };
        fill_ghosts(self.problem, level, slot, clock, &mut |blocks, workers| {
            run(blocks, workers, false)
        });
        if has_seams {
            run(&mut level.blocks, &level.workers, true);
            clock.lap(Phase::Tiles);
        }
        if is_timed {
            level.tiles().for_each(|tile| clock.add_tile(std::mem::take(&mut tile.laps)));
        }
    }

    fn advance_tile(
        &self,
        job: &Job,
        inputs: Inputs,
        tile: &mut Tile,
        targets: &mut Targets,
        watch: &mut Stopwatch,
    ) {
        let (kernel, dimensions) = (&*self.problem.equations.kernel, job.grid.dimensions());
        let whole = &Sweep::new(job, inputs, tile, 0..tile.block.cells()[0]);
        let terms = self.terms.acting_on(whole);
        let may_idle =
            !(tile.near_trouble || terms.clone().any(|term| term.changes_uniform_flow(whole)));
        tile.busy = if may_idle {
            skip_uniform_columns(whole, tile, targets)
        } else {
            0..tile.block.cells()[0]
        };
        if !tile.busy.is_empty() {
            let sweep = &Sweep::new(job, inputs, tile, tile.busy.clone());
            Scratch::with(sweep.span.buffer_rows(), job.variables, dimensions, |scratch| {
                watch.lap(TilePhase::Faces);
                if job.has_sources {
                    scratch.clear_sources(sweep);
                }
                if sweep.near_trouble {
                    gather::marks(sweep, inputs.troubled, 1.0, &mut scratch.troubled);
                }
                terms.clone().for_each(|term| term.prepare(sweep, scratch));
                for axis in 0..dimensions {
                    watch.lap(TilePhase::Terms);
                    kernel.solve_faces(sweep, axis, scratch);
                    watch.lap(TilePhase::Faces);
                    terms.clone().for_each(|term| term.on_faces(sweep, axis, scratch));
                    if sweep.near_trouble {
                        kernel.fall_back(sweep, axis, scratch);
                    }
                }
                terms.clone().for_each(|term| term.in_cells(sweep, scratch, targets));
                watch.lap(TilePhase::Terms);
                kernel.update(sweep, scratch, targets, &mut tile.failed);
                watch.lap(TilePhase::Update);
                terms
                    .clone()
                    .for_each(|term| term.finish(sweep, scratch, targets, &mut tile.failed));
                watch.lap(TilePhase::Terms);
            });
            tile.failed.iter_mut().for_each(|marks| *marks <<= tile.busy.start);
        }
        if job.stage.probe.is_none() && !self.terms.has_second_pass {
            find_extremes(self.problem, self.terms, self.end, inputs, tile, targets);
        }
        watch.lap(TilePhase::Update);
    }

    fn correct_tile(
        &self,
        job: &Job,
        inputs: Inputs,
        tile: &mut Tile,
        targets: &mut Targets,
        watch: &mut Stopwatch,
    ) {
        let sweep = &Sweep::new(job, inputs, tile, 0..tile.block.cells()[0]);
        Scratch::with(sweep.span.buffer_rows(), job.variables, job.grid.dimensions(), |scratch| {
            if sweep.near_trouble {
                gather::marks(sweep, inputs.troubled, 1.0, &mut scratch.troubled);
            }
            let terms = self.terms.acting_on(sweep);
            terms.clone().for_each(|term| term.prepare(sweep, scratch));
            terms.for_each(|term| term.correct(sweep, scratch, targets));
            watch.lap(TilePhase::Terms);
            self.problem.equations.kernel.check(sweep, scratch, targets, &mut tile.failed);
        });
        if job.stage.probe.is_none() {
            find_extremes(self.problem, self.terms, self.end, inputs, tile, targets);
        }
        watch.lap(TilePhase::Update);
    }

    fn job<'a>(&'a self, stage: &'a Stage) -> Job<'a> {
        let (problem, needs) = (self.problem, self.terms.needs);
        Job {
            method: &problem.method,
            grid: &problem.grid,
            geometry: &problem.geometry,
            metric: problem.metric.as_deref(),
            inverse_spacing: [0, 1, 2].map(|axis| 1.0 / problem.grid.spacing(axis)),
            variables: problem.variables(),
            has_positives: problem.equations.has_positives,
            stage,
            time: self.time,
            step: self.size,
            limits: self.limits,
            tolerance: problem.equations.kernel.tolerance(self.extremes),
            extremes: self.extremes,
            needs_values: stage.result.rate != 0.0 || needs.values,
            needs_points: needs.points,
            has_sources: needs.source,
        }
    }
}

/// Writes the columns in which nothing happens, and gives the others.
fn skip_uniform_columns(whole: &Sweep, tile: &Tile, targets: &mut Targets) -> Range<usize> {
    let earlier = if whole.job.stage.index == 0 { 0..0 } else { tile.busy.clone() };
    let busy = idle::busy_columns(whole, earlier);
    for columns in [0..busy.start, busy.end..tile.block.cells()[0]] {
        if !columns.is_empty() {
            idle::keep_columns(whole, columns, targets);
        }
    }
    busy
}

/// Finds the extremes of one tile of the result, which holds the state at `time`.
pub(super) fn find_extremes(
    problem: &Problem,
    terms: &Terms,
    time: f64,
    inputs: Inputs,
    tile: &mut Tile,
    targets: &Targets,
) {
    let cells = WrittenCells {
        grid: &problem.grid,
        geometry: &problem.geometry,
        metric: problem.metric.as_deref(),
        layout: inputs.start.layout(),
        time,
        block: inputs.block,
        tile: tile.block,
        planes: &targets.result,
        first: targets.first,
        kinds: (tile.near_walls && problem.has_solid()).then_some(inputs.kinds),
    };
    problem.equations.kernel.find_extremes(
        problem.method.instruction_set,
        &cells,
        &mut tile.extremes,
    );
    if terms.needs.limits {
        tile.limits.clear();
        terms.all().for_each(|term| term.find_limits(&cells, &mut tile.extremes, &mut tile.limits));
    }
}

struct FirstStage<'a> {
    step: Step<'a>,
    level: &'a mut Level,
}

impl Operator for FirstStage<'_> {
    type Error = ();

    fn apply(&mut self, stage: &Stage) -> Result<(), ()> {
        self.step.run_stage(self.level, stage, false, &mut Clock::new());
        Err(())
    }
}
