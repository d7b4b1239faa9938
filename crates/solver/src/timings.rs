//! Where the time goes.

use std::time::{Duration, Instant};

/// Reading the clock within tiles would slow a small run. So many steps, and so much time, pass between two that do it.
const DETAIL_INTERVAL: (u64, Duration) = (8, Duration::from_millis(2));

/// The wall-clock seconds that this rank's steps have taken. The shares of faces, terms and update
/// are measured in every eighth step, or more rarely if steps are very short.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Timings {
    /// Boundaries, and copies between this rank's blocks. On a refined mesh, also all that passes between levels and ranks.
    pub ghosts: f64,
    /// Reconstruction and Riemann problems.
    pub faces: f64,
    /// Sources, gravity, solids and whatever else is added to the law.
    pub terms: f64,
    /// Writing and checking the new cells.
    pub update: f64,
    /// Talking to other ranks, and waiting for them.
    pub exchange: f64,
    /// Choosing a refined mesh anew, and moving the state onto it.
    pub regrid: f64,
}

/// A part of a step.
#[derive(Clone, Copy)]
pub(crate) enum Phase {
    Ghosts,
    Tiles,
    Exchange,
    /// The wall layer, which counts among the terms.
    Bodies,
    Regrid,
}

/// A part of the work on a tile.
#[derive(Clone, Copy)]
pub(crate) enum TilePhase {
    Faces,
    Terms,
    Update,
}

/// Books the time since its last reading to one part after another, if it runs.
pub(crate) struct Stopwatch<const PARTS: usize = 3> {
    last: Option<Instant>,
    pub(crate) seconds: [f64; PARTS],
}

impl<const PARTS: usize> Stopwatch<PARTS> {
    pub(crate) fn new(runs: bool) -> Self {
        Self { last: runs.then(Instant::now), seconds: [0.0; PARTS] }
    }

    #[inline]
    pub(crate) fn lap(&mut self, phase: TilePhase) {
        self.book(phase as usize);
    }

    #[inline]
    fn book(&mut self, part: usize) {
        if let Some(last) = &mut self.last {
            let now = Instant::now();
            self.seconds[part] += (now - std::mem::replace(last, now)).as_secs_f64();
        }
    }
}

/// A simulation's account of its time.
pub(crate) struct Clock {
    phases: Stopwatch<5>,
    /// What the tiles took in the steps that were timed in detail, on all threads.
    tile_phases: [f64; 3],
    /// The same for what threads do for ghosts between tiles: sampling inflows, and filling and storing patches.
    ghost_work: f64,
    steps: u64,
    /// The number of the last step that was timed in detail, and when it began.
    detailed: Option<(u64, Instant)>,
}

impl Clock {
    pub(crate) fn new() -> Self {
        let phases = Stopwatch::new(false);
        Self { phases, tile_phases: [0.0; 3], ghost_work: 0.0, steps: 0, detailed: None }
    }

    pub(crate) fn start_step(&mut self) {
        let (now, (steps, time)) = (Instant::now(), DETAIL_INTERVAL);
        (self.phases.last, self.steps) = (Some(now), self.steps + 1);
        if self.detailed.is_none_or(|last| self.steps >= last.0 + steps && now >= last.1 + time) {
            self.detailed = Some((self.steps, now));
        }
    }

    pub(crate) fn lap(&mut self, phase: Phase) {
        self.phases.book(phase as usize);
    }

    pub(crate) fn is_detailed(&self) -> bool {
        self.detailed.is_some_and(|last| last.0 == self.steps)
    }

    pub(crate) fn add_tile(&mut self, seconds: [f64; 3]) {
        self.tile_phases.iter_mut().zip(seconds).for_each(|(sum, part)| *sum += part);
    }

    pub(crate) fn add_ghost_work(&mut self, seconds: f64) {
        self.ghost_work += seconds;
    }

    /// The seconds so far in which this rank worked on its own cells, and waited for no other.
    pub(crate) fn busy(&self) -> f64 {
        self.phases.seconds[Phase::Ghosts as usize] + self.phases.seconds[Phase::Tiles as usize]
    }

    pub(crate) fn timings(&self) -> Timings {
        let [ghosts, tiles, exchange, bodies, regrid] = self.phases.seconds;
        let sampled =
            (self.tile_phases.iter().sum::<f64>() + self.ghost_work).max(f64::MIN_POSITIVE);
        let [faces, terms, update] = self.tile_phases.map(|part| tiles * (part / sampled));
        let ghosts = ghosts + tiles * (self.ghost_work / sampled);
        Timings { ghosts, faces, terms: terms + bodies, update, exchange, regrid }
    }
}
