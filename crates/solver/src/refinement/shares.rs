//! Sharing the clusters among ranks and their threads, in stretches of equal cost along Morton's curve.
//!
//! The costs are measured times, so the shares differ from run to run. No result depends on them.

use std::cmp::Ordering;

use super::forest::Forest;
use super::window::corner_of;

/// No cell counts for less than this share of the mean cost, which bounds a rank's memory.
const LEAST_EFFORT: f64 = 0.2;

/// Each cluster's share of the work, from the `seconds` that those of an `old` forest took.
pub(super) fn costs(forest: &Forest, old: &Forest, seconds: &[f64]) -> Vec<f64> {
    let cells = |forest: &Forest| forest.clusters.iter().map(|own| own.leaf_cells).sum::<usize>();
    let mean = (seconds.iter().sum::<f64>() / cells(old).max(1) as f64).max(f64::MIN_POSITIVE);
    let costs = forest.clusters.iter().map(|cluster| {
        let mut bricks = forest.bricks[cluster.bricks.clone()].iter();
        let before = bricks.find_map(|brick| Some(old.bricks[old.find(brick.key)?].cluster));
        let measured =
            before.filter(|&before| seconds[before] > 0.0 && old.clusters[before].leaf_cells > 0);
        let effort =
            measured.map_or(1.0, |k| seconds[k] / old.clusters[k].leaf_cells as f64 / mean);
        cluster.leaf_cells as f64 * effort.max(LEAST_EFFORT)
    });
    costs.collect()
}

pub(super) fn assign(forest: &mut Forest, costs: &[f64], ranks: usize) {
    let top = forest.top();
    let corner = |cluster: usize| {
        let window = forest.clusters[cluster].window;
        corner_of(&forest.lattice, window).map(|index| index << (top - window.level))
    };
    let mut order: Vec<usize> = (0..costs.len()).collect();
    order.sort_by(|&a, &b| morton(corner(a), corner(b)));
    let (total, mut spent) = (costs.iter().sum::<f64>(), 0.0);
    for cluster in order {
        let rank = (spent + 0.5 * costs[cluster]) / total * ranks as f64;
        let (own, owner) = (&mut forest.clusters[cluster], (rank as usize).min(ranks - 1));
        (own.owner, own.home) = (owner, rank - owner as f64);
        spent += costs[cluster];
    }
}

/// The cost of the busiest rank.
pub(super) fn slowest(forest: &Forest, costs: &[f64], ranks: usize) -> f64 {
    let mut sums = vec![0.0; ranks];
    forest.clusters.iter().zip(costs).for_each(|(cluster, cost)| sums[cluster.owner] += cost);
    sums.into_iter().fold(0.0, f64::max)
}

/// The axis with the highest differing bit decides.
fn morton(a: [usize; 3], b: [usize; 3]) -> Ordering {
    let axis = (0..3).max_by_key(|&axis| (a[axis] ^ b[axis]).checked_ilog2()).unwrap_or(0);
    a[axis].cmp(&b[axis])
}
