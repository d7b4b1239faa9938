//! Moving the cuts between ranks. Shocks cost several times what smooth flow does, and they travel.
//!
//! The cuts follow measured times, so they differ from run to run. No result depends on them.

use grp4_mesh::{Field, Partition, Transfer};

use super::block::Slot;
use super::blocks::Level;
use crate::problem::Problem;

/// The steps between two looks at the balance.
const INTERVAL: u64 = 32;
/// Cells move only if that promises to shorten the slowest slice's time by this share.
const LEAST_GAIN: f64 = 0.02;
/// The cuts turn to another axis only for this larger share, and if the slices there are this many cells thick.
const LEAST_GAIN_TO_TURN: f64 = 0.08;
const LEAST_THICKNESS: usize = 32;

/// How the work is shared among the layers of cells across one axis, and how that changes. Cuts that
/// suited the last interval would always trail a shock.
#[derive(Default)]
struct Forecast {
    shares: Vec<f64>,
    /// The change of each share in an interval, averaged over the last few against the clock's noise.
    trends: Vec<f64>,
}

impl Forecast {
    /// Each layer's expected share of the next interval, given its `costs` in the last.
    fn update(&mut self, costs: &[f64]) -> Vec<f64> {
        let total = costs.iter().sum::<f64>().max(1.0);
        let shares: Vec<f64> = costs.iter().map(|cost| cost / total).collect();
        self.trends.resize(shares.len(), 0.0);
        for ((trend, now), before) in self.trends.iter_mut().zip(&shares).zip(&self.shares) {
            *trend = 0.5 * (*trend + (now - before));
        }
        self.shares = shares;
        self.shares.iter().zip(&self.trends).map(|(share, trend)| share + trend).collect()
    }
}

/// The forecast along each axis.
#[derive(Default)]
pub(crate) struct Balance([Forecast; 3]);

impl Balance {
    /// Now and then, after `steps` steps, moves cells between the ranks.
    pub(crate) fn keep(&mut self, problem: &Problem, level: &mut Level, steps: u64, time: f64) {
        if problem.exchange.ranks() == 1 || !steps.is_multiple_of(INTERVAL) {
            return;
        }
        let (shape, ranks) = (level.partition.shape(), level.partition.ranks());
        // A flow may gather at one end of the only axis that is cut, where no slice can follow it.
        let may_turn = |axis: usize| {
            shape.contains(&ranks) && problem.grid.cells()[axis] >= ranks * LEAST_THICKNESS
        };
        let (mut partition, mut slowest, mut turns) = (level.partition.clone(), 0.0, Vec::new());
        for axis in (0..3).filter(|&axis| shape[axis] > 1 || may_turn(axis)) {
            let costs = self.0[axis].update(&layer_costs(problem, level, axis));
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
        if let Some((_, turned)) = turns.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            partition = turned;
        }
        level.tiles().for_each(|tile| tile.seconds = 0.0);
        if partition != level.partition {
            redistribute(problem, level, partition, time);
        }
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

/// The whole nanoseconds that all ranks spent on each layer of cells across `axis`. Whole numbers
/// add up alike on every rank.
fn layer_costs(problem: &Problem, level: &Level, axis: usize) -> Vec<f64> {
    let mut costs = vec![0.0; problem.grid.cells()[axis]];
    for block in &level.blocks {
        for tile in &block.tiling.tiles {
            let (first, layers) =
                (block.extent.start()[axis] + tile.block.start()[axis], tile.block.cells()[axis]);
            costs[first..first + layers]
                .iter_mut()
                .for_each(|cost| *cost += (1e9 * tile.seconds / layers as f64).round());
        }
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
    use super::Forecast;

    #[test]
    fn a_steady_drift_is_foreseen() {
        let mut forecast = Forecast::default();
        assert_eq!(forecast.update(&[100.0, 0.0]), [1.0, 0.0]);
        let costs = (1..=20).map(|moved| [100.0 - f64::from(moved), f64::from(moved)]);
        let last = costs.map(|costs| forecast.update(&costs)).fold(Vec::new(), |_, shares| shares);
        assert!((last[0] - 0.79).abs() < 1e-6 && (last[1] - 0.21).abs() < 1e-6, "{last:?}");
    }
}
