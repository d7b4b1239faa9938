//! One stage, as a list of steps: ghosts, faces, terms, update.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use grp4_mesh::Block;
use grp4_time::Stage;

use crate::boundary::{GivenGhosts, Moment};
use crate::level::{Level, MeshBlock, Round, Slot, Workers, fill_ghosts};
use crate::problem::Problem;
use crate::scheme::Damping;
use crate::state::{Extremes, Limits};
use crate::terms::{Term, Terms, write_plain_averages};
use crate::tile::nudge::nudge;
use crate::tile::{
    Flux, Inputs, Job, Negligible, Scratch, SharedTargets, Sweep, Targets, Tile, WrittenCells, idle,
};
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
    ///
    /// One thread meanwhile samples the inflows for the `next` moment. Between two stages, all other
    /// threads and ranks would wait for that.
    pub(super) fn run_stage(
        &self,
        level: &mut Level,
        stage: &Stage,
        repeat: bool,
        next: Option<Moment>,
        clock: &mut Clock,
    ) {
        let job = &self.job(stage);
        // The rates that a second pass reads are kept for one stage only, and trouble reaches
        // further through merged cells. So then all tiles repeat.
        let all_repeat = self.terms.has_second_pass || self.terms.bodies.is_some();
        for round in self.rounds(stage.index) {
            let is_first = matches!(round, Round::First(_));
            if is_first && let Some(bodies) = &self.terms.bodies {
                bodies.solve(job, &|visit| level.inputs(stage.index).for_each(visit));
                clock.lap(Phase::Bodies);
            }
            let all_are_due = !(repeat && is_first) || all_repeat;
            self.run_round(job, level, (round, all_are_due), next.filter(|_| is_first), clock);
            for block in level.blocks.iter_mut().filter(|_| is_first && self.terms.has_second_pass)
            {
                block.ghosts.given.sample_rates(self.problem, stage.time, nudge(job));
            }
        }
    }

    pub(super) fn stages(&self) -> impl Iterator<Item = Stage> + use<> {
        self.problem.method.scheme.integrator().stages(self.time, self.size)
    }

    /// A stage's passes over all tiles, in order.
    pub(super) fn rounds(&self, stage: usize) -> impl Iterator<Item = Round> + use<> {
        let has_second_pass = self.terms.has_second_pass;
        let rounds = [
            self.problem.metric.is_some().then_some(Round::Plain(stage)),
            Some(Round::First(stage)),
            (has_second_pass && self.problem.plain_rate_planes() > 0)
                .then_some(Round::PlainRates(stage)),
            has_second_pass.then_some(Round::Second(stage)),
        ];
        rounds.into_iter().flatten()
    }

    /// Runs a first stage for what its terms record, and drops its verdict on the cells.
    pub(super) fn evaluate(&self, level: &mut Level) {
        for stage in self.stages().take(1) {
            self.run_stage(level, &stage, false, None, &mut Clock::new());
        }
        level.tiles().for_each(|tile| tile.failed.fill(0));
    }

    /// Fills the ghosts that a round reads, and works on the tiles: first, while data travel, on those that need none of them.
    fn run_round(
        &self,
        job: &Job,
        level: &mut Level,
        (round, all_are_due): (Round, bool),
        next: Option<Moment>,
        clock: &mut Clock,
    ) {
        let has_seams = self.problem.exchange.ranks() > 1;
        let is_timed = has_seams || clock.is_detailed();
        let sampling = Mutex::new(0.0);
        let sample_ahead = |given: &mut GivenGhosts| {
            let Some(moment) = next else { return };
            let started = is_timed.then(Instant::now);
            // A fault is found again when that moment comes.
            _ = given.sample(self.problem, moment);
            if let Some(started) = started {
                *sampling.lock().unwrap_or_else(PoisonError::into_inner) +=
                    started.elapsed().as_secs_f64();
            }
        };
        let run = |blocks: &mut [MeshBlock], workers: &Workers, at_seam: bool| {
            workers.for_all_tiles(blocks, round, &sample_ahead, &|inputs, tiles, targets| {
                Scratch::with(job, Scratch::rows_for(job, tiles), |scratch| {
                    let is_due =
                        |tile: &Tile| tile.at_seam == at_seam && (all_are_due || tile.near_trouble);
                    for tile in tiles.iter_mut().filter(|tile| is_due(tile)) {
                        self.work_on_tile(job, (round, is_timed), inputs, tile, targets, scratch);
                    }
                });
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
            clock.add_ghost_work(sampling.into_inner().unwrap_or_else(PoisonError::into_inner));
        }
    }

    pub(super) fn work_on_tile(
        &self,
        job: &Job,
        (round, is_timed): (Round, bool),
        inputs: Inputs,
        tile: &mut Tile,
        targets: &SharedTargets,
        scratch: &mut Scratch,
    ) {
        let watch = &mut Stopwatch::new(is_timed);
        match (round, job.metric) {
            (Round::First(_), _) => self.advance_tile(job, inputs, tile, targets, scratch, watch),
            (Round::Second(_), _) => {
                self.correct_tile(job, inputs, tile, &mut targets.lock(), scratch, watch)
            }
            (_, Some(metric)) => {
                let kernel =
                    matches!(round, Round::Plain(_)).then_some(&*self.problem.equations.kernel);
                let sweep = &Sweep::new(job, inputs, tile, 0..tile.block.cells()[0]);
                write_plain_averages(kernel, metric, sweep, &mut targets.lock());
                watch.lap(TilePhase::Terms);
            }
            (_, None) => (),
        }
        if is_timed {
            tile.book(watch.seconds);
        }
    }

    fn advance_tile(
        &self,
        job: &Job,
        inputs: Inputs,
        tile: &mut Tile,
        targets: &SharedTargets,
        scratch: &mut Scratch,
        watch: &mut Stopwatch,
    ) {
        let columns = 0..tile.block.cells()[0];
        let whole = &Sweep::new(job, inputs, tile, columns.clone());
        let terms = self.terms.acting_on(whole);
        // A tap needs the fluxes of uniform flow too. They are known only if they are the same on all faces.
        let has_tap = tile.is_tapped;
        let must_sweep = tile.near_trouble
            || has_tap && (tile.near_walls || job.metric.is_some())
            || terms.clone().any(|term| term.changes_uniform_flow(whole));
        tile.busy = match (!must_sweep).then(|| idle::busy_columns(whole, tile)) {
            Some(busy) if busy.is_empty() || !has_tap => busy,
            _ => columns.clone(),
        };
        let part;
        let sweep = if tile.busy == columns {
            Some(whole)
        } else if !tile.busy.is_empty() {
            part = Sweep::new(job, inputs, tile, tile.busy.clone());
            Some(&part)
        } else if has_tap {
            part = whole.corner();
            Some(&part)
        } else {
            None
        };
        if let Some(sweep) = sweep {
            self.solve_faces(sweep, terms.clone(), scratch, watch);
        }

        let targets = &mut *targets.lock();
        idle::keep_idle_columns(whole, tile, targets);
        if let Some(sweep) = sweep {
            let failed = if tile.busy.is_empty() { &mut [0][..] } else { &mut tile.failed };
            self.write_cells(sweep, terms, scratch, targets, failed, watch);
            if tile.busy.start > 0 {
                failed.iter_mut().for_each(|marks| *marks <<= tile.busy.start);
            }
        }
        if job.stage.probe.is_none() && !self.terms.has_second_pass && !tile.is_corrected {
            find_extremes(self.problem, self.terms, self.end, inputs, tile, targets);
        }
        watch.lap(TilePhase::Update);
    }

    fn solve_faces<'t>(
        &self,
        sweep: &Sweep,
        terms: impl Iterator<Item = &'t dyn Term> + Clone,
        scratch: &mut Scratch,
        watch: &mut Stopwatch,
    ) {
        let (kernel, dimensions) = (&*self.problem.equations.kernel, sweep.job.grid.dimensions());
        watch.lap(TilePhase::Faces);
        scratch.keeps_points =
            self.terms.needs.points && terms.clone().any(|term| term.needs().points);
        scratch.keeps_point_rates = self.terms.needs.point_rates;
        scratch.start_tile(sweep);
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
    }

    fn write_cells<'t>(
        &self,
        sweep: &Sweep,
        terms: impl Iterator<Item = &'t dyn Term> + Clone,
        scratch: &mut Scratch,
        targets: &mut Targets,
        failed: &mut [u128],
        watch: &mut Stopwatch,
    ) {
        let (kernel, job) = (&*self.problem.equations.kernel, sweep.job);
        if job.clears_sources {
            scratch.clear_sources(sweep);
        }
        terms.clone().for_each(|term| term.in_cells(sweep, scratch, targets));
        if let Some(tap) = &mut targets.tap {
            for (axis, faces) in scratch.faces[..job.grid.dimensions()].iter().enumerate() {
                job.needs_values.then(|| tap(sweep, (Flux::Value, 1.0), axis, &faces.flux));
                job.has_rates().then(|| tap(sweep, (Flux::Rate, 1.0), axis, &faces.flux_rate));
            }
        }
        watch.lap(TilePhase::Terms);
        kernel.update(sweep, scratch, targets, failed);
        watch.lap(TilePhase::Update);
        terms.for_each(|term| term.finish(sweep, scratch, targets, failed));
        watch.lap(TilePhase::Terms);
    }

    fn correct_tile(
        &self,
        job: &Job,
        inputs: Inputs,
        tile: &mut Tile,
        targets: &mut Targets,
        scratch: &mut Scratch,
        watch: &mut Stopwatch,
    ) {
        let sweep = &Sweep::new(job, inputs, tile, 0..tile.block.cells()[0]);
        scratch.start_tile(sweep);
        let terms = self.terms.acting_on(sweep);
        terms.clone().for_each(|term| term.prepare(sweep, scratch));
        terms.for_each(|term| term.correct(sweep, scratch, targets));
        watch.lap(TilePhase::Terms);
        self.problem.equations.kernel.check(sweep, scratch, targets, &mut tile.failed);
        if job.stage.probe.is_none() && !tile.is_corrected {
            find_extremes(self.problem, self.terms, self.end, inputs, tile, targets);
        }
        watch.lap(TilePhase::Update);
    }

    pub(super) fn job<'a>(&'a self, stage: &'a Stage) -> Job<'a> {
        let (problem, needs) = (self.problem, self.terms.needs);
        let widths = (0..problem.grid.dimensions()).map(|axis| problem.grid.spacing(axis));
        let viscous_speed = self.limits.viscosities()[1] / widths.fold(0.0, f64::max);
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
            tolerance: problem.equations.kernel.tolerance(self.extremes, viscous_speed),
            negligible: match problem.equations.is_gas {
                true => Negligible::of_gas(self.extremes, problem.variables()),
                false => Negligible::default(),
            },
            damping: Damping::of_gas(
                problem.method.scheme,
                stage.index,
                problem.equilibrium.is_some(),
            ),
            extremes: self.extremes,
            needs_values: stage.result.rate != 0.0 || needs.values || needs.fluxes,
            needs_states: stage.result.rate != 0.0 || needs.values,
            has_second_pass: self.terms.has_second_pass,
            has_sources: needs.source || needs.own_source,
            clears_sources: needs.source,
        }
    }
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
    let kinds = (tile.near_walls && problem.has_solid()).then_some(inputs.kinds);
    let (result, columns) =
        (problem.method.scheme.integrator().stage_count(), tile.block.cells()[0]);
    let rows_are_alike = tile.calm[result].covers(&(0..columns))
        && kinds.is_none()
        && problem.metric.is_none()
        && !terms.needs.source;
    let cells = WrittenCells {
        grid: &problem.grid,
        geometry: &problem.geometry,
        metric: problem.metric.as_deref(),
        layout: inputs.start.layout(),
        time,
        block: inputs.block,
        tile: if rows_are_alike {
            Block::new(tile.block.start(), [columns, 1, 1])
        } else {
            tile.block
        },
        planes: &targets.result,
        first: targets.first,
        kinds,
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
