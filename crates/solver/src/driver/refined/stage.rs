//! A stage on all levels at once. Each patch goes through it as a block of a uniform grid does.

use grp4_time::{Operator, Stage};

use crate::boundary::Moment;
use crate::driver::stage::{Step, find_extremes};
use crate::driver::step::{Interruption, Setback, verdict};
use crate::driver::trouble::MOST_ROUNDS;
use crate::level::{Round, Slot};
use crate::refinement::{Atlas, Hierarchy, Patch, Shelf, Written};
use crate::terms::Part;
use crate::tile::nudge::nudge;
use crate::tile::{Inputs, Job, Scratch, Targets, Tile};
use crate::timings::{Clock, Phase};

struct Attempt<'a> {
    /// For each level.
    steps: &'a [Step<'a>],
    hierarchy: &'a mut Hierarchy,
    clock: &'a mut Clock,
    rounds: usize,
    marked: u64,
}

/// As [`crate::driver::step::attempt`], for a `step` on the finest level. After new trouble, every patch repeats.
pub(in crate::driver) fn attempt(
    step: Step,
    hierarchy: &mut Hierarchy,
    clock: &mut Clock,
) -> Result<u64, Setback> {
    let levels: Vec<_> =
        hierarchy.atlas.levels.iter().map(|own| (own.problem.clone(), own.terms.clone())).collect();
    let steps: Vec<_> =
        levels.iter().map(|(problem, terms)| Step { problem, terms, ..step }).collect();
    let mut attempt = Attempt { steps: &steps, hierarchy, clock, rounds: 0, marked: 0 };
    let outcome = loop {
        match step.problem.method.scheme.integrator().step(&mut attempt, step.time, step.size) {
            Ok(()) => break Ok(attempt.marked),
            Err(Interruption::NewTrouble) => attempt.rounds += 1,
            Err(Interruption::Setback(setback)) => break Err(setback),
        }
    };
    hierarchy.clear_marks();
    if outcome.is_ok() {
        measure(hierarchy, hierarchy.atlas.result(), step.end, Patch::is_corrected);
        clock.lap(Phase::Tiles);
    }
    outcome
}

impl Operator for Attempt<'_> {
    type Error = Interruption;

    fn apply(&mut self, stage: &Stage) -> Result<(), Interruption> {
        let Self { steps, hierarchy, clock, .. } = self;
        run_stage(steps, hierarchy, stage, clock);
        hierarchy.reflux(stage);
        clock.lap(Phase::Ghosts);
        let boundary_fault = hierarchy.take_fault();
        let (failed, stuck) = hierarchy.take_failures(self.rounds >= MOST_ROUNDS);
        let outcome =
            verdict(hierarchy.atlas.finest(), clock, boundary_fault, stuck, !failed.is_empty());
        match outcome {
            Ok(()) => hierarchy.spread(Shelf::State(stage.index + 1)),
            Err(Interruption::NewTrouble) => self.marked += hierarchy.mark(&failed),
            Err(_) => (),
        }
        clock.lap(Phase::Ghosts);
        outcome
    }
}

/// Runs a first stage for what its terms record, and drops its verdict on the cells.
pub(in crate::driver) fn evaluate(steps: &[Step], hierarchy: &mut Hierarchy) {
    for stage in steps[0].stages().take(1) {
        run_stage(steps, hierarchy, &stage, &mut Clock::new());
    }
    hierarchy.take_failures(false);
}

/// Finds the extremes of a shelf, which holds the state at `time`, in the chosen patches.
pub(super) fn measure(
    hierarchy: &mut Hierarchy,
    shelf: Shelf,
    time: f64,
    is_chosen: fn(&Patch) -> bool,
) {
    hierarchy.for_each_cluster(&[], &|atlas, holding, _| {
        for patch in holding.patches.iter_mut().filter(|patch| is_chosen(patch)) {
            let level = &atlas.levels[patch.level];
            patch.block.take_room(&level.problem);
            patch.load_averages(atlas, shelf);
            patch.block.swap_result();
            for (inputs, tiles, targets) in patch.block.slabs(Round::First(0)).0 {
                for tile in tiles {
                    find_extremes(
                        &level.problem,
                        &level.terms,
                        time,
                        inputs,
                        tile,
                        &targets.lock(),
                    );
                }
            }
            patch.block.return_room();
        }
    });
}

fn run_stage(steps: &[Step], hierarchy: &mut Hierarchy, stage: &Stage, clock: &mut Clock) {
    let jobs: Vec<Job> = steps.iter().map(|step| step.job(stage)).collect();
    let (finest, terms) = (steps.len() - 1, steps[steps.len() - 1].terms);
    for round in steps[finest].rounds(stage.index) {
        if let (Round::First(_), Some(bodies)) = (round, &terms.bodies) {
            bodies.solve(&jobs[finest], &|visit| visit_wall_layer(hierarchy, stage.index, visit));
            clock.lap(Phase::Bodies);
        }
        run_round(steps, &jobs, hierarchy, round, clock);
        let passed_on = match round {
            Round::Plain(_) => Some(Shelf::Plain),
            Round::First(_) => terms.has_second_pass.then_some(Shelf::Rates),
            Round::PlainRates(_) => Some(Shelf::PlainRates),
            Round::Second(_) => None,
        };
        passed_on.into_iter().for_each(|shelf| hierarchy.spread(shelf));
        clock.lap(Phase::Ghosts);
    }
}

/// Shows this rank's patches that hold any of the bodies' wall layer, in the state that a stage evaluates.
pub(in crate::driver) fn visit_wall_layer(
    hierarchy: &Hierarchy,
    stage: usize,
    visit: &mut dyn FnMut(Part),
) {
    let (atlas, finest) = (&hierarchy.atlas, hierarchy.atlas.levels.len() - 1);
    let Some(layer) = &atlas.finest().layer else { return };
    for patch in hierarchy.patches().filter(|patch| patch.level == finest) {
        let (zone, extent) = (patch.zone(), patch.block.extent);
        if zone
            .rows()
            .any(|row| !layer.run(row.map(|index| index as usize), extent.cells()[0]).is_empty())
        {
            let averages = atlas.excerpt(Shelf::State(stage), finest, zone, 0).averages;
            visit((extent, &averages, atlas.troubled(finest, zone).plane(0)));
        }
    }
}

fn run_round(
    steps: &[Step],
    jobs: &[Job],
    hierarchy: &mut Hierarchy,
    round: Round,
    clock: &mut Clock,
) {
    let (stage, has_second_pass) = (jobs[0].stage, steps[0].terms.has_second_pass);
    let written = &Written::new(&hierarchy.atlas, round, stage, has_second_pass);
    let (is_timed, before) = (clock.is_detailed(), hierarchy.seconds());
    hierarchy.for_each_cluster(&written.shelves(), &|atlas, holding, outputs| {
        for patch in &mut holding.patches {
            let (step, job) = (&steps[patch.level], &jobs[patch.level]);
            patch.block.take_room(step.problem);
            load(step, job, atlas, patch, round);
            Scratch::with(job, Scratch::rows_for(job, &patch.block.tiling.tiles), |scratch| {
                patch.run(atlas, (round, written), outputs, |inputs, tile, targets| {
                    step.work_on_tile(job, (round, is_timed), inputs, tile, targets, scratch);
                    if !(has_second_pass && matches!(round, Round::First(_))) {
                        take_failures(
                            job,
                            inputs,
                            tile,
                            &mut targets.lock(),
                            &mut holding.failures,
                        );
                    }
                });
            });
            patch.block.return_room();
        }
    });
    clock.lap(Phase::Tiles);
    if is_timed {
        let mut copying = hierarchy.seconds() - before;
        for tile in hierarchy.patches_mut().flat_map(|patch| &mut patch.block.tiling.tiles) {
            let laps = std::mem::take(&mut tile.laps);
            copying -= laps.iter().sum::<f64>();
            clock.add_tile(laps);
        }
        clock.add_ghost_work(copying);
    }
}

/// Fills the fields that a round reads.
fn load(step: &Step, job: &Job, atlas: &Atlas, patch: &mut Patch, round: Round) {
    let (problem, index) = (step.problem, job.stage.index);
    let sample = |patch: &mut Patch, moment| {
        let fault = patch.block.ghosts.given.sample(problem, moment).err();
        patch.fault = patch.fault.take().or(fault);
    };
    let is_near_trouble = patch.load_marks(atlas);
    if matches!(round, Round::First(1..)) && is_near_trouble {
        sample(patch, Moment::at(step.time));
        patch.load(atlas, Slot::Input(0), problem);
    } else if matches!(round, Round::First(1..) | Round::Second(_)) {
        patch.load_averages(atlas, Shelf::State(0));
    }
    sample(patch, Moment { start: step.time, taylor: job.stage.taylor });
    if matches!(round, Round::PlainRates(_) | Round::Second(_)) {
        patch.block.ghosts.given.sample_rates(problem, job.stage.time, nudge(job));
    }
    let (stored, plain) = (Slot::Input(index), problem.metric.as_ref().map(|_| Slot::Plain));
    let slots = match round {
        Round::Plain(_) => [Some(stored), None],
        Round::First(_) => [Some(stored), plain],
        Round::PlainRates(_) => [Some(Slot::Rates), None],
        Round::Second(_) if problem.plain_rate_planes() > 0 => [plain, Some(Slot::PlainRates)],
        Round::Second(_) => [plain.or(Some(stored)), Some(Slot::Rates)],
    };
    slots.into_iter().flatten().for_each(|slot| patch.load(atlas, slot, problem));
}

fn take_failures(
    job: &Job,
    inputs: Inputs,
    tile: &mut Tile,
    targets: &mut Targets,
    failures: &mut Vec<([isize; 3], Vec<f64>)>,
) {
    let (first, newest) = (targets.first, targets.newest(job.stage));
    tile.take_failures(|cell| {
        let place = inputs.start.layout().index(cell) - first;
        let averages = newest[..job.variables.count].iter().map(|plane| plane[place]).collect();
        let corner = inputs.block.start();
        failures.push(([0, 1, 2].map(|axis| corner[axis] as isize + cell[axis]), averages));
    });
}
