//! When and where to move the cuts between ranks. Shocks cost several times what smooth flow does,
//! and they travel. A core may also be slowed for a while by other work.
//!
//! The cuts follow measured times, so they differ from run to run. No result depends on them.

use std::time::Instant;

use grp4_mesh::Partition;

use super::blocks::Level;
use crate::problem::Problem;

/// The steps between two looks at the balance, at least and at most.
const INTERVALS: [usize; 2] = [2, 32];
/// A rank takes so many cell-steps between two looks, and so many more for each layer of the grid.
const WORK: [usize; 2] = [50_000, 100];
/// A move costs this many times its own duration, for the next step has to find the uniform flow again.
const MOVE_COST: f64 = 2.0;
/// Cells move only if that promises to shorten the slowest rank's time by this share.
const LEAST_GAIN: f64 = 0.01;
/// The cuts turn to another axis only for this larger share, and if the slices there are this many cells thick.
const LEAST_GAIN_TO_TURN: f64 = 0.08;
const LEAST_THICKNESS: usize = 32;
/// A turn moves most cells, and costs so many other moves.
const TURN_COST: f64 = 8.0;

#[derive(Default)]
pub(crate) struct Balance {
    steps: usize,
    /// The step after which the tiles' clocks are read.
    due: usize,
    /// The nanoseconds that this rank spent on the last move.
    moving: f64,
    /// For how long it had been busy when the clocks were reset.
    busy: f64,
    choice: Choice,
}

impl Balance {
    /// Call it after each step, with the seconds for which this rank has been `busy`. Now and then it moves cells between the ranks.
    pub(crate) fn keep(&mut self, problem: &Problem, level: &mut Level, time: f64, busy: f64) {
        let ranks = problem.exchange.ranks();
        if ranks == 1 {
            return;
        }
        self.steps += 1;
        if self.steps > self.due {
            // The first step on new blocks is slower than the others will be.
            self.watch(problem, level, busy);
        } else if self.steps == self.due {
            let (costs, moving) = Costs::gather(problem, level, busy - self.busy, self.moving);
            match self.choice.next(&level.partition, &costs, MOVE_COST * moving / ranks as f64) {
                Some(partition) => {
                    let started = Instant::now();
                    let share = 1.0 / effort(&level.partition, &partition);
                    level.redistribute(problem, partition, time);
                    self.moving = (share * started.elapsed().as_nanos() as f64).round();
                }
                None => self.watch(problem, level, busy),
            }
        }
    }

    fn watch(&mut self, problem: &Problem, level: &mut Level, busy: f64) {
        let work = WORK[0] + WORK[1] * problem.grid.cells().iter().sum::<usize>();
        let interval = (work * problem.exchange.ranks()).div_ceil(problem.grid.cell_count());
        let interval = interval.min(self.steps).clamp(INTERVALS[0], INTERVALS[1]);
        (self.due, self.busy) = (self.steps + interval, busy);
        level.tiles().for_each(|tile| tile.seconds = 0.0);
    }
}

/// The cost of a move, as a multiple of one that only shifts the cuts.
fn effort(from: &Partition, to: &Partition) -> f64 {
    if from.shape() == to.shape() { 1.0 } else { TURN_COST }
}

/// Moves the cuts once that would have paid for itself. A large imbalance is then followed at once,
/// a small one that lasts in the end, and noise not at all.
#[derive(Default)]
struct Choice {
    /// The best cuts at the last look.
    proposal: Option<Partition>,
    /// The time that such proposals would have saved since the last move.
    regret: f64,
}

impl Choice {
    fn next(&mut self, present: &Partition, costs: &Costs, move_cost: f64) -> Option<Partition> {
        let gain = |other: &Partition| costs.slowest(present) - costs.slowest(other);
        self.regret = (self.regret + self.proposal.as_ref().map_or(0.0, gain)).max(0.0);
        let best = costs.best(present);
        let pays = gain(&best) > LEAST_GAIN * costs.slowest(present)
            && self.regret + gain(&best) > move_cost * effort(present, &best);
        if pays {
            *self = Self::default();
            return Some(best);
        }
        self.proposal = Some(best);
        None
    }
}

/// The whole nanoseconds that all ranks spent on each layer of cells, across each axis that is or
/// may be cut. Whole numbers add up alike on every rank.
struct Costs([Vec<f64>; 3]);

impl Costs {
    /// A rank's tiles share all the time for which it was `busy`, that of its boundaries too.
    /// It also sums one `other` number. All ranks must call it.
    fn gather(problem: &Problem, level: &Level, busy: f64, other: f64) -> (Self, f64) {
        let (shape, ranks) = (level.partition.shape(), level.partition.ranks());
        let counts = [0, 1, 2].map(|axis| {
            let cells = problem.grid.cells()[axis];
            // A flow may gather at one end of the only axis that is cut, where no slice can follow it.
            let may_turn = shape.contains(&ranks) && cells >= ranks * LEAST_THICKNESS;
            if shape[axis] > 1 || may_turn { cells } else { 0 }
        });
        let mut costs = counts.map(|count| vec![0.0; count]);
        let tiles = level.blocks.iter().flat_map(|block| &block.tiling.tiles);
        let scale = 1e9 * busy / tiles.map(|tile| tile.seconds).sum::<f64>().max(1e-9);
        for block in &level.blocks {
            for (axis, costs) in costs.iter_mut().enumerate().filter(|own| !own.1.is_empty()) {
                for tile in &block.tiling.tiles {
                    let first = block.extent.start()[axis] + tile.block.start()[axis];
                    let layers = &mut costs[first..][..tile.block.cells()[axis]];
                    let share = (scale * tile.seconds / layers.len() as f64).round();
                    layers.iter_mut().for_each(|cost| *cost += share);
                }
            }
        }
        let mut all = costs.concat();
        all.push(other);
        problem.exchange.sum(&mut all);
        let mut sums = all.into_iter();
        (Self(counts.map(|count| sums.by_ref().take(count).collect())), sums.sum())
    }

    /// The time of the slowest rank, if the costs are a product of one factor for each axis.
    fn slowest(&self, partition: &Partition) -> f64 {
        let (shape, mut whole, mut share) = (partition.shape(), 0.0, 1.0);
        for (axis, costs) in self.0.iter().enumerate().filter(|own| shape[own.0] > 1) {
            let rank_stride: usize = shape[..axis].iter().product();
            let slices = (0..shape[axis]).map(|slice| partition.block(slice * rank_stride));
            let slowest = slices
                .map(|block| costs[block.start()[axis]..][..block.cells()[axis]].iter().sum())
                .fold(0.0, f64::max);
            whole = costs.iter().sum::<f64>().max(1.0);
            share *= slowest / whole;
        }
        share * whole
    }

    fn best(&self, present: &Partition) -> Partition {
        let shifted = (0..3).fold(present.clone(), |own, axis| own.balanced(axis, &self.0[axis]));
        let turns = (0..3)
            .filter(|&axis| present.shape()[axis] == 1 && !self.0[axis].is_empty())
            .filter_map(|axis| Some(present.across(axis)?.balanced(axis, &self.0[axis])));
        let most = (1.0 - LEAST_GAIN_TO_TURN) * self.slowest(&shifted);
        turns
            .filter(|turn| self.slowest(turn) < most)
            .min_by(|a, b| self.slowest(a).total_cmp(&self.slowest(b)))
            .unwrap_or(shifted)
    }
}

#[cfg(test)]
mod tests {
    use grp4_mesh::{Grid, Partition};

    use super::{Choice, Costs};

    /// The first look at which the even cut of 100 cells moves, and where to, if the two halves' cells have these costs.
    fn first_move(looks: &[[f64; 2]], move_cost: f64) -> Option<(usize, usize)> {
        let present = Partition::new(&Grid::new(&[[0.0, 1.0]], &[100]).unwrap(), 2).unwrap();
        let mut choice = Choice::default();
        looks.iter().enumerate().find_map(|(look, halves)| {
            let costs = Costs([halves.map(|cost| [cost; 50]).concat(), vec![], vec![]]);
            Some((look, choice.next(&present, &costs, move_cost)?.block(0).cells()[0]))
        })
    }

    #[test]
    fn a_large_imbalance_is_followed_at_once() {
        assert_eq!(first_move(&[[5.0, 3.0]], 40.0), Some((0, 40)));
    }

    #[test]
    fn a_lasting_imbalance_is_followed_once_it_has_cost_as_much_as_the_move() {
        // The slower half takes 250 in place of 200.
        assert_eq!(first_move(&[[5.0, 3.0]; 20], 420.0), Some((8, 40)));
    }

    #[test]
    fn noise_is_not_followed() {
        assert_eq!(first_move(&[[5.0, 3.0], [3.0, 5.0]].repeat(50), 60.0), None);
    }
}
