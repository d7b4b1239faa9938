//! Which bricks exist. Every rank knows them all.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lattice::{Key, Lattice, PART};
use super::window::{Parts, window_of};
use super::zone::{Zone, merge};

pub(crate) type Keys = FxHashSet<Key>;

pub(super) struct Brick {
    pub(super) key: Key,
    pub(super) zone: Zone,
    pub(super) cluster: usize,
    /// Its stretch of the forest's list of children.
    children: Range<usize>,
}

/// The bricks of one level within one window of the lattice. One rank owns them, and one thread at a time writes them.
pub(super) struct Cluster {
    /// Its level, and its window's indices.
    pub(super) window: Key,
    pub(super) bricks: Range<usize>,
    /// The parts that are leaves, and their cells.
    pub(super) leaves: Parts,
    pub(super) leaf_cells: usize,
    pub(super) owner: usize,
    /// Where it lies in that rank's share of the work, from 0 to 1.
    pub(super) home: f64,
}

pub(super) struct Forest {
    pub(super) lattice: Arc<Lattice>,
    /// In order of their levels, and cluster by cluster.
    pub(super) bricks: Vec<Brick>,
    pub(super) clusters: Vec<Cluster>,
    numbers: FxHashMap<Key, usize>,
    children: Vec<usize>,
}

/// Adds level 0, and the bricks that leave a margin of one part around each finer one.
pub(super) fn nest(lattice: &Lattice, keys: &mut Keys) {
    let mut levels = vec![Vec::new(); keys.iter().map(|key| key.level + 1).max().unwrap_or(0)];
    keys.iter().for_each(|&key| levels[key.level].push(key));
    for level in (2..levels.len()).rev() {
        for key in std::mem::take(&mut levels[level]) {
            for corner in 0..1 << lattice.dimensions {
                let toward = |key: Key, axis: usize| {
                    let next = lattice.beside(key, axis, corner >> axis & 1);
                    next.unwrap_or(key)
                };
                let parent = (0..lattice.dimensions).fold(key, toward).parent();
                if keys.insert(parent) {
                    levels[level - 1].push(parent);
                }
            }
        }
    }
    keys.extend(lattice.cover(0, lattice.domain(0)).map(|overlap| overlap.key));
}

impl Forest {
    /// From [nested](nest) keys. Rank 0 owns it all.
    pub(super) fn new(lattice: Arc<Lattice>, keys: &Keys) -> Self {
        let mut sorted: Vec<_> = keys.iter().map(|&key| (window_of(&lattice, key), key)).collect();
        sorted.sort_unstable_by_key(|(window, key)| (key.level, window.index, key.index));
        let numbers: FxHashMap<_, _> = sorted.iter().map(|own| own.1).zip(0..).collect();
        let (mut bricks, mut clusters) = (Vec::with_capacity(keys.len()), Vec::new());
        let mut children = Vec::with_capacity(keys.len());
        for members in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (window, first) = (members[0].0, bricks.len());
            let (mut leaves, mut leaf_cells) = (Parts::default(), 0);
            for &(_, key) in members {
                let first_child = children.len();
                for part in lattice.children(key) {
                    if let Some(&child) = numbers.get(&part) {
                        children.push(child);
                        continue;
                    }
                    leaves.insert(&lattice, part);
                    leaf_cells += lattice.part(part).count();
                }
                let (cluster, children) = (clusters.len(), first_child..children.len());
                bricks.push(Brick { key, zone: lattice.zone(key), cluster, children });
            }
            let bricks = first..bricks.len();
            clusters.push(Cluster { window, bricks, leaves, leaf_cells, owner: 0, home: 0.0 });
        }
        Self { lattice, bricks, clusters, numbers, children }
    }

    /// The bricks that cover a brick's parts.
    pub(super) fn children(&self, brick: &Brick) -> &[usize] {
        &self.children[brick.children.clone()]
    }

    #[inline]
    pub(super) fn find(&self, key: Key) -> Option<usize> {
        self.numbers.get(&key).copied()
    }

    pub(super) fn owner(&self, brick: usize) -> usize {
        self.clusters[self.bricks[brick].cluster].owner
    }

    pub(super) fn has_keys(&self, keys: &Keys) -> bool {
        keys.len() == self.bricks.len() && self.has_all(keys)
    }

    pub(super) fn has_all(&self, keys: &Keys) -> bool {
        keys.iter().all(|key| self.numbers.contains_key(key))
    }

    /// The finest level that has any brick.
    pub(super) fn top(&self) -> usize {
        self.bricks.last().map_or(0, |brick| brick.key.level)
    }

    /// The number of the first brick on a level or above it.
    pub(super) fn first_of(&self, level: usize) -> usize {
        self.bricks.partition_point(|brick| brick.key.level < level)
    }

    /// Whether the part that this brick would cover is a leaf.
    pub(super) fn is_leaf(&self, part: Key) -> bool {
        self.find(part).is_none() && self.find(part.parent()).is_some()
    }

    /// Whether a brick has others of its level on all sides, and these are as wide as any stencil.
    pub(super) fn is_surrounded(&self, brick: usize) -> bool {
        let (&Brick { key, zone, .. }, lattice) = (&self.bricks[brick], &*self.lattice);
        let mut around = lattice.cover(key.level, zone.grown(lattice.dimensions, 1));
        zone.cells()[..lattice.dimensions].iter().all(|&cells| cells >= 2 * PART)
            && around.all(|overlap| self.numbers.contains_key(&overlap.key))
    }

    /// Shows the bricks that a cluster's ghosts come from, each with the cells that are read. The finer
    /// bricks in and beside it come without any: only their seams matter.
    pub(super) fn visit_sources(
        &self,
        cluster: &Cluster,
        mut visit: impl FnMut(usize, Option<Zone>),
    ) {
        let (level, dimensions) = (cluster.window.level, self.lattice.dimensions);
        let mut zones = self.bricks[cluster.bricks.clone()].iter().map(|own| own.zone).collect();
        merge(&mut zones);
        for zone in zones {
            let below = (level > 0).then(|| (level - 1, zone.coarser(dimensions, 1), PART));
            let others = [(level, zone, PART), (level + 1, zone.finer(dimensions, 1), 1)];
            for (source, zone, reach) in below.into_iter().chain(others) {
                for overlap in self.lattice.cover(source, zone.grown(dimensions, reach as isize)) {
                    let Some(brick) = self.find(overlap.key) else { continue };
                    // The overlap may be with a periodic image.
                    let way = overlap.brick.within(self.bricks[brick].zone.low);
                    visit(brick, (source <= level).then(|| overlap.shared.moved(way)));
                }
            }
        }
    }

    /// Each brick's number in an `old` forest, if that had it.
    pub(super) fn numbers_in(&self, old: &Self) -> Vec<Option<usize>> {
        self.bricks.iter().map(|brick| old.find(brick.key)).collect()
    }

    /// For each brick, whether it holds other leaves, on any level, than it did [`before`](Self::numbers_in).
    pub(super) fn changes(&self, old: &Self, before: &[Option<usize>]) -> Vec<bool> {
        let mut has_changed = vec![false; self.bricks.len()];
        for (number, brick) in self.bricks.iter().enumerate().rev() {
            let count = before[number].map(|own| old.bricks[own].children.len());
            has_changed[number] = count != Some(brick.children.len())
                || self.children(brick).iter().any(|&child| has_changed[child]);
        }
        has_changed
    }

    /// A cluster's leaves, or all its cells, as a few large boxes.
    pub(super) fn boxes(&self, cluster: &Cluster, has_covered: bool) -> Vec<Zone> {
        let mut parts = cluster.leaves;
        for brick in self.bricks[cluster.bricks.clone()].iter().filter(|_| has_covered) {
            self.lattice.children(brick.key).for_each(|part| parts.insert(&self.lattice, part));
        }
        parts.boxes(&self.lattice, cluster.window)
    }
}

#[cfg(test)]
mod tests {
    use grp4_mesh::Grid;

    use super::*;

    #[test]
    fn a_brick_changes_with_any_that_comes_or_goes_above_it() {
        let lattice = Arc::new(Lattice::new(&Grid::new(&[[0.0, 1.0]], &[32]).unwrap(), [false; 3]));
        let forest = |levels: [&[usize]; 3]| {
            let keys = levels.into_iter().enumerate().flat_map(|(level, indices)| {
                indices.iter().map(move |&x| Key { level, index: [x, 0, 0] })
            });
            Forest::new(lattice.clone(), &keys.collect())
        };
        let old = forest([&[0, 1, 2, 3], &[0, 1, 4, 6], &[0]]);
        let new = forest([&[0, 1, 2, 3], &[0, 1, 4], &[0, 1]]);
        let bricks = new.bricks.iter().zip(new.changes(&old, &new.numbers_in(&old)));
        let changed: Vec<_> =
            bricks.filter(|own| own.1).map(|own| (own.0.key.level, own.0.key.index[0])).collect();
        assert_eq!(changed, [(0, 0), (0, 3), (1, 0), (2, 1)]);
    }
}
