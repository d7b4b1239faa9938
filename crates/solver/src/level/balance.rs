//! Moving the cuts between ranks. Shocks cost several times what smooth flow does, and they travel.
//!
//! The cuts follow measured times, so they differ from run to run. No result depends on them.

use grp4_mesh::{Field, Partition, Transfer};

use super::block::Slot;
use super::blocks::Level;
use crate::problem::Problem;

/// The steps between two looks at the balance.
const INTERVAL: usize = 32;
/// A rank's costs are those of its fastest among so many steps before a look. Other work on its
/// machine only ever slows it, and cuts that followed each such spell would mostly be wrong.
const SAMPLES: usize = 16;
/// From the middle of those steps to that of the next interval, in intervals.
const LEAD: f64 = 0.5 * (SAMPLES + INTERVAL) as f64 / INTERVAL as f64;
/// Cells move only if that promises to shorten the slowest slice's time by this share.
const LEAST_GAIN: f64 = 0.02;
/// The cuts turn to another axis only for this larger share, and if the slices there are this many cells thick.
const LEAST_GAIN_TO_TURN: f64 = 0.08;
const LEAST_THICKNESS: usize = 32;

/// The share of a surprise that goes into the expected costs, and into their trend. More would follow the clock's noise.
const GAINS: [f64; 2] = [0.4, 0.08];

/// How the work is shared among the layers of cells across one axis, by Holt's smoothing. Without
/// the trend, the cuts would always trail a shock.
#[derive(Default)]
struct Forecast {
    /// Each layer's share, and its change in an interval.
    layers: Vec<[f64; 2]>,
}

impl Forecast {
    /// Each layer's expected share of the next interval, given its present `costs`.
    fn update(&mut self, costs: &[f64]) -> Vec<f64> {
        let total = costs.iter().sum::<f64>().max(1.0);
        if self.layers.is_empty() {
            self.layers = costs.iter().map(|cost| [cost / total, 0.0]).collect();
        }
        for ([share, trend], cost) in self.layers.iter_mut().zip(costs) {
            let surprise = cost / total - (*share + *trend);
            *share += *trend + GAINS[0] * surprise;
            *trend += GAINS[1] * surprise;
        }
        self.layers.iter().map(|[share, trend]| share + LEAD * trend).collect()
    }
}

#[derive(Default)]
pub(crate) struct Balance {
    /// Along each axis.
    forecasts: [Forecast; 3],
    steps: usize,
    /// The seconds that each tile took in the fastest step.
    fastest: Vec<f64>,
}

impl Balance {
    /// Call it after each step. Now and then it moves cells between the ranks.
    pub(crate) fn keep(&mut self, problem: &Problem, level: &mut Level, time: f64) {
        if problem.exchange.ranks() == 1 {
            return;
        }
        let sample = self.steps % INTERVAL;
        self.steps += 1;
        let seconds: f64 = level.tiles().map(|tile| tile.seconds).sum();
        if sample == 0 || seconds < self.fastest.iter().sum() {
            self.fastest.clear();
            self.fastest.extend(level.tiles().map(|tile| tile.seconds));
        }
        level.tiles().for_each(|tile| tile.seconds = 0.0);
        if sample == SAMPLES - 1 {
            let partition = self.next_partition(problem, level);
            if partition != level.partition {
                redistribute(problem, level, partition, time);
            }
        }
    }

    fn next_partition(&mut self, problem: &Problem, level: &Level) -> Partition {
        let (shape, ranks) = (level.partition.shape(), level.partition.ranks());
        // A flow may gather at one end of the only axis that is cut, where no slice can follow it.
        let may_turn = |axis: usize| {
            shape.contains(&ranks) && problem.grid.cells()[axis] >= ranks * LEAST_THICKNESS
        };
        let (mut partition, mut slowest, mut turns) = (level.partition.clone(), 0.0, Vec::new());
        for axis in (0..3).filter(|&axis| shape[axis] > 1 || may_turn(axis)) {
            let costs =
                self.forecasts[axis].update(&layer_costs(problem, level, &self.fastest, axis));
            if shape[axis] == 1 {
                let turned = level.partition.across(axis).map(|even| even.balanced(axis, &costs));
                turns.extend(turned.map(|own| (slowest_slice(&own, axis, &costs), own)));
                continue;
            }
            let balanced = partition.balanced(axis, &costs);
            slowest = slowest_slice(&balanced, axis, &costs);
            if slowest < (1.0 - LEAST_GAIN) * slowest_slice(&partition, axis, &costs) {
                partition = balanced;
            }
        }
        turns.retain(|turn| turn.0 < (1.0 - LEAST_GAIN_TO_TURN) * slowest);
        turns.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(partition, |turn| turn.1)
    }
}

fn redistribute(problem: &Problem, level: &mut Level, partition: Partition, time: f64) {
    let mut old = std::mem::replace(level, Level::new(problem, partition));
    let mut transfer = Transfer::between(&old.list, &level.list, problem.exchange.rank());
    // The old storage goes before the new is written, so the move needs no more memory than a step.
    old.blocks.iter_mut().for_each(|block| block.states.truncate(1));
    transfer.pack(old.blocks.iter().map(|block| block.state()));
    let residuals: Vec<Field> = old.blocks.into_iter().filter_map(|block| block.residual).collect();
    transfer.swap(&*problem.exchange, &mut || ());
    transfer.unpack_local(level.blocks.iter_mut().map(|block| block.field_mut(Slot::Input(0))));
    transfer.unpack_remote(level.blocks.iter_mut().map(|block| block.field_mut(Slot::Input(0))));
    if let Some(planes) = residuals.first().map(Field::plane_count) {
        transfer.pack(&residuals);
        transfer.swap(&*problem.exchange, &mut || ());
        level
            .blocks
            .iter_mut()
            .for_each(|block| block.residual = Some(Field::new(block.layout(), planes)));
        transfer.unpack_local(level.blocks.iter_mut().flat_map(|block| &mut block.residual));
        transfer.unpack_remote(level.blocks.iter_mut().flat_map(|block| &mut block.residual));
    }
    // Every ghost was traced without fault on the rank that held it before.
    level.try_each(|block| block.plan_boundaries(problem, time));
}

/// The whole nanoseconds that all ranks spend on each layer of cells across `axis`, from each tile's
/// `seconds`. Whole numbers add up alike on every rank.
fn layer_costs(problem: &Problem, level: &Level, seconds: &[f64], axis: usize) -> Vec<f64> {
    let mut costs = vec![0.0; problem.grid.cells()[axis]];
    let tiles = level.blocks.iter().flat_map(|block| {
        block.tiling.tiles.iter().map(|tile| (block.extent.start()[axis], tile.block))
    });
    for ((offset, tile), seconds) in tiles.zip(seconds) {
        let layers = &mut costs[offset + tile.start()[axis]..][..tile.cells()[axis]];
        let share = (1e9 * seconds / layers.len() as f64).round();
        layers.iter_mut().for_each(|cost| *cost += share);
    }
    problem.exchange.sum(&mut costs);
    costs
}

fn slowest_slice(partition: &Partition, axis: usize, costs: &[f64]) -> f64 {
    let rank_stride: usize = partition.shape()[..axis].iter().product();
    let slices = (0..partition.shape()[axis]).map(|slice| partition.block(slice * rank_stride));
    slices
        .map(|block| costs[block.start()[axis]..][..block.cells()[axis]].iter().sum())
        .fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::{Forecast, LEAD};

    #[test]
    fn a_steady_drift_is_foreseen() {
        let mut forecast = Forecast::default();
        assert_eq!(forecast.update(&[100.0, 0.0]), [1.0, 0.0]);
        let costs = (1..=80).map(|moved| [100.0 - f64::from(moved), f64::from(moved)]);
        let last = costs.map(|costs| forecast.update(&costs)).fold(Vec::new(), |_, shares| shares);
        let drift = 0.01 * LEAD;
        assert!(
            (last[0] - (0.2 - drift)).abs() < 1e-6 && (last[1] - (0.8 + drift)).abs() < 1e-6,
            "{last:?}"
        );
    }

    #[test]
    fn spells_of_slowness_are_not_followed() {
        let mut forecast = Forecast::default();
        forecast.update(&[100.0, 100.0]);
        for costs in [[130.0, 100.0], [100.0, 130.0]].repeat(10) {
            let (expected, seen) = (forecast.update(&costs)[0], costs[0] / 230.0);
            assert!((expected - 0.5).abs() < 0.5 * (seen - 0.5).abs(), "{expected}");
        }
    }
}
