//! This rank's share of a refined mesh, and the work that spans its patches.

use std::sync::Arc;
use std::time::Instant;

use grp4_mesh::{Exchange, Partition};
use grp4_time::Stage;
use smallvec::SmallVec;

use super::atlas::{Atlas, Resolution};
use super::forest::{Forest, Keys};
use super::lattice::Lattice;
use super::parcel::Parcel;
use super::patch::Patch;
use super::piece::copy_shared;
use super::routes::{Spreading, gather_all};
use super::store::{Bricks, Outputs, Shelf};
use super::zone::Zone;
use super::{reflux, seams};
use crate::level::{Homed, Workers};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::problem::refinement::Leaf;

/// A cluster that this rank owns.
pub(crate) struct Holding {
    pub(super) cluster: usize,
    pub(crate) patches: Vec<Patch>,
    /// The cells that the last stage left unphysical, with their averages.
    pub(crate) failures: Vec<([isize; 3], Vec<f64>)>,
    /// The time spent on it since the clusters were last shared out.
    pub(super) seconds: f64,
}

pub(crate) struct Hierarchy {
    pub(crate) atlas: Atlas,
    /// In the order of the clusters.
    pub(super) holdings: Vec<Holding>,
    pub(super) spreading: Spreading,
    pub(super) workers: Workers,
    /// The finest bricks that are there whatever the flow does.
    pub(super) fixed: Keys,
    /// The most bytes that the system is known to grant.
    pub(super) granted: f64,
    /// How initial cell averages are shared among the ranks.
    pub(crate) partition: Partition,
}

type Work<'a> = dyn Fn(&Atlas, &mut Holding, &mut Outputs) + Sync + 'a;
type Fallible<'a> = dyn Fn(&Problem, &mut Patch) -> Result<(), Fault> + Sync + 'a;

impl Hierarchy {
    /// With no bricks yet.
    pub(crate) fn new(problems: &[Arc<Problem>], partition: Partition) -> Self {
        let lattice = Arc::new(Lattice::new(&problems[0].grid, problems[0].periodic()));
        let atlas = Atlas {
            levels: Resolution::list(problems),
            forest: Forest::new(lattice, &Keys::default()),
            seams: Vec::new(),
            is_inner: Vec::new(),
            stores: Default::default(),
            marks: Default::default(),
        };
        let (holdings, spreading, fixed) = Default::default();
        Self {
            atlas,
            holdings,
            spreading,
            workers: Workers::new(0),
            fixed,
            granted: 0.0,
            partition,
        }
    }

    pub(super) fn exchange(&self) -> Arc<dyn Exchange> {
        self.atlas.finest().exchange.clone()
    }

    pub(crate) fn patches(&self) -> impl Iterator<Item = &Patch> + Clone {
        self.holdings.iter().flat_map(|holding| &holding.patches)
    }

    /// This rank's leaves as boxes, each with its level.
    pub(crate) fn own_leaves(&self) -> impl Iterator<Item = (usize, Zone)> {
        self.patches().flat_map(|patch| patch.leaves.iter().map(|&zone| (patch.level, zone)))
    }

    pub(crate) fn patches_mut(&mut self) -> impl Iterator<Item = &mut Patch> {
        self.holdings.iter_mut().flat_map(|holding| &mut holding.patches)
    }

    /// The time that the threads have spent on this rank's clusters.
    pub(crate) fn seconds(&self) -> f64 {
        self.holdings.iter().map(|holding| holding.seconds).sum()
    }

    /// The leaves of all ranks.
    pub(crate) fn cell_count(&self) -> usize {
        self.atlas.forest.clusters.iter().map(|cluster| cluster.leaf_cells).sum()
    }

    /// The boxes that fill the domain if the mesh ended at `level`.
    pub(crate) fn leaves(&self, level: usize) -> Vec<Leaf> {
        let forest = &self.atlas.forest;
        let clusters = forest.clusters.iter().take_while(|cluster| cluster.window.level <= level);
        let leaves = clusters.flat_map(|cluster| {
            let (own, rank) = (cluster.window.level, cluster.owner);
            let boxes = forest.boxes(cluster, own == level).into_iter();
            boxes.map(move |zone| Leaf { level: own, block: zone.block(), rank })
        });
        leaves.collect()
    }

    /// The boxes of level 0 that this rank owns, covered or not.
    pub(crate) fn own_roots(&self) -> impl Iterator<Item = Zone> {
        let clusters =
            self.holdings.iter().map(|holding| &self.atlas.forest.clusters[holding.cluster]);
        let roots = clusters.take_while(|cluster| cluster.window.level == 0);
        roots.flat_map(|cluster| self.atlas.forest.boxes(cluster, true))
    }

    /// Does `work` on every patch, with its level's problem, and [takes the first fault](Self::take_fault).
    pub(crate) fn try_each(&mut self, work: &Fallible) -> Option<Fault> {
        self.for_each_cluster(&[], &|atlas, holding, _| {
            for patch in &mut holding.patches {
                patch.fault = work(&atlas.levels[patch.level].problem, patch).err();
            }
        });
        self.take_fault()
    }

    /// Clears the patches' faults, and gives the first as one on the finest level.
    pub(crate) fn take_fault(&mut self) -> Option<Fault> {
        let Self { atlas, holdings, .. } = self;
        let patches = holdings.iter_mut().flat_map(|holding| &mut holding.patches);
        patches.fold(None, |first, patch| {
            first.or(patch.fault.take().map(|fault| atlas.on_finest(patch.level, fault)))
        })
    }

    /// Shares this rank's clusters among the threads. While they write some shelves, the atlas lacks those.
    pub(crate) fn for_each_cluster(&mut self, written: &[Shelf], work: &Work) {
        let mut stores: SmallVec<[_; 4]> = written
            .iter()
            .map(|shelf| std::mem::take(&mut self.atlas.stores[shelf.number()]))
            .collect();
        let Self { atlas, holdings, workers, .. } = &mut *self;
        let mut rests: SmallVec<[Bricks; 4]> =
            stores.iter_mut().map(|store| &mut store[..]).collect();
        let atlas = &*atlas;
        // The finest first, since those are the most and the last should be small.
        let jobs = holdings.iter_mut().rev().map(|holding| {
            let first = atlas.forest.clusters[holding.cluster].bricks.start;
            let parts = rests.iter_mut().filter_map(|rest| rest.split_off_mut(first..));
            let shelves = written.iter().copied().zip(parts).collect();
            let home = Some(atlas.forest.clusters[holding.cluster].home);
            Homed::new(home, (holding, Outputs { first, shelves }))
        });
        workers.for_each_at_home(&jobs.collect::<Vec<_>>(), &|(holding, outputs)| {
            let started = Instant::now();
            work(atlas, holding, outputs);
            holding.seconds += started.elapsed().as_secs_f64();
        });
        drop(rests);
        for (shelf, store) in written.iter().zip(stores) {
            self.atlas.stores[shelf.number()] = store;
        }
    }

    /// Corrects what a stage has written beside the seams. All ranks must call it.
    pub(crate) fn reflux(&mut self, stage: &Stage) {
        let (exchange, count) = (self.exchange(), seams::face_length(self.atlas.finest()));
        let Atlas { seams, stores, .. } = &mut self.atlas;
        let record =
            |own: &Parcel| Some(Parcel::record(own.brick, seams::length(&seams[own.brick], count)));
        self.spreading.copies.carry(&*exchange, &mut stores[Shelf::Fluxes.number()], (1, &record));

        let updates = reflux::updates(&self.atlas, stage);
        let written: SmallVec<[Shelf; 2]> = updates.iter().map(|update| update.0).collect();
        self.for_each_cluster(&written, &|atlas, holding, outputs| {
            let fail =
                &mut |cell, averages: &[f64]| holding.failures.push((cell, averages.to_vec()));
            for brick in atlas.forest.clusters[holding.cluster].bricks.clone() {
                reflux::correct(atlas, brick, &updates, outputs, fail);
            }
        });
    }

    /// Takes this rank's failed cells as levels and indices, and names one that marking cannot help.
    pub(crate) fn take_failures(&mut self, is_last_try: bool) -> (Vec<[f64; 4]>, Option<Fault>) {
        let (Self { atlas, holdings, .. }, mut cells, mut stuck) = (self, Vec::new(), None);
        for holding in holdings {
            let level = atlas.forest.clusters[holding.cluster].window.level;
            holding.failures.sort_by_key(|failure| failure.0);
            holding.failures.dedup_by_key(|failure| failure.0);
            for (cell, averages) in holding.failures.drain(..) {
                if stuck.is_none()
                    && (is_last_try || atlas.marks.holds(&atlas.forest.lattice, level, cell))
                {
                    let fault = Fault::in_cell(atlas.finest(), cell, averages.into_iter());
                    stuck = Some(atlas.on_finest(level, fault));
                }
                cells.push([level as isize, cell[0], cell[1], cell[2]].map(|number| number as f64));
            }
        }
        (cells, stuck)
    }

    /// Marks the failed cells of all ranks, and counts them. All ranks must call it.
    pub(crate) fn mark(&mut self, own: &[[f64; 4]]) -> u64 {
        let all = gather_all(&*self.exchange(), own.as_flattened());
        let Atlas { marks, forest, .. } = &mut self.atlas;
        for &[level, x, y, z] in all.as_chunks().0 {
            marks.insert(&forest.lattice, level as usize, [x, y, z].map(|index| index as isize));
        }
        all.len() as u64 / 4
    }

    pub(crate) fn clear_marks(&mut self) {
        self.atlas.marks = Default::default();
    }

    pub(crate) fn swap(&mut self, first: Shelf, second: Shelf) {
        self.atlas.stores.swap(first.number(), second.number());
    }

    /// Forgets what the equilibrium does, so that a stage can record it afresh.
    pub(crate) fn forget_balance(&mut self) {
        self.atlas.stores[Shelf::BalancedFluxes.number()].fill_with(Default::default);
        self.patches_mut().for_each(|patch| patch.block.residual = None);
    }

    /// Keeps the recorded fluxes as those of the equilibrium. With tracers, the sweep takes its mass flux away itself.
    pub(crate) fn keep_balanced_fluxes(&mut self) {
        self.swap(Shelf::Fluxes, Shelf::BalancedFluxes);
        let variables = self.atlas.finest().variables();
        let records = self.atlas.stores[Shelf::BalancedFluxes.number()].iter_mut();
        for face in records.flat_map(|record| record.chunks_exact_mut(variables.count)) {
            for tracer in variables.tracers() {
                (face[0], face[tracer]) = (0.0, 0.0);
            }
        }
    }

    /// Writes a box of one level's cells into the state, as far as this rank owns them. Each plane has x running fastest.
    pub(crate) fn write_state(&mut self, level: usize, zone: Zone, planes: &[&[f64]]) {
        let rank = self.exchange().rank();
        let Atlas { forest, stores, .. } = &mut self.atlas;
        for overlap in forest.lattice.cover(level, zone) {
            let Some(brick) = forest.find(overlap.key).filter(|&brick| forest.owner(brick) == rank)
            else {
                continue;
            };
            let (numbers, size) =
                (&mut stores[Shelf::State(0).number()][brick], overlap.brick.count());
            numbers.fit(planes.len() * size);
            let planes = planes.iter().copied().zip(numbers.chunks_exact_mut(size));
            copy_shared(planes, [zone, overlap.brick], overlap.shared);
        }
    }

    /// Whether this rank owns any of a level's cells in a zone.
    pub(crate) fn owns_any(&self, level: usize, zone: Zone) -> bool {
        let (forest, rank) = (&self.atlas.forest, self.exchange().rank());
        let mut bricks =
            forest.lattice.cover(level, zone).filter_map(|overlap| forest.find(overlap.key));
        bricks.any(|brick| forest.owner(brick) == rank)
    }
}
