//! Moving the cuts between ranks. Shocks cost several times what smooth flow does, and they travel.
//!
//! The cuts follow measured times, so they differ from run to run. No result depends on them.

use grp4_mesh::{Partition, redistribute};

use crate::Simulation;
use crate::domain::Domain;

/// The steps between two looks at the balance.
const INTERVAL: u64 = 32;
/// Cells move only if that promises to shorten the slowest slice's time by this share.
const LEAST_GAIN: f64 = 0.02;

/// How the work is spread over the layers of cells across one axis, and how that changes. Cuts that
/// suited the last interval would always trail a shock.
#[derive(Default)]
pub(crate) struct Forecast {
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

impl Simulation {
    pub(crate) fn balance(&mut self) {
        if self.problem.exchange.ranks() == 1
            || !self.steps.is_multiple_of(INTERVAL)
            || self.boundary_fault.is_some()
        {
            return;
        }
        let mut partition = self.domain.partition.clone();
        for axis in (0..3).filter(|&axis| self.domain.partition.shape()[axis] > 1) {
            let costs = self.layer_costs(axis);
            let costs = self.forecasts[axis].update(&costs);
            let balanced = partition.balanced(axis, &costs);
            if slowest_slice(&balanced, axis, &costs)
                < (1.0 - LEAST_GAIN) * slowest_slice(&partition, axis, &costs)
            {
                partition = balanced;
            }
        }
        self.domain.tiling.tiles.iter_mut().for_each(|tile| tile.seconds = 0.0);
        if partition != self.domain.partition {
            // Only the old state outlives the old domain, so the move needs no more memory than a step.
            let new = Domain::new(&self.problem, partition);
            let Domain { state, partition, .. } = { std::mem::replace(&mut self.domain, new) };
            redistribute(
                &state,
                &partition,
                &mut self.domain.state,
                &self.domain.partition,
                &*self.problem.exchange,
            );
            // Every ghost was traced without fault on the rank that held it before.
            let _ = self.domain.plan_boundaries(&self.problem, self.time);
        }
    }

    /// The whole nanoseconds that all ranks spent on each layer of cells across `axis`. Whole numbers
    /// add up alike on every rank.
    fn layer_costs(&self, axis: usize) -> Vec<f64> {
        let mut costs = vec![0.0; self.problem.grid.cells()[axis]];
        for tile in &self.domain.tiling.tiles {
            let (first, layers) = (
                self.domain.block.start()[axis] + tile.block.start()[axis],
                tile.block.cells()[axis],
            );
            costs[first..first + layers]
                .iter_mut()
                .for_each(|cost| *cost += (1e9 * tile.seconds / layers as f64).round());
        }
        self.problem.exchange.sum(&mut costs);
        costs
    }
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
