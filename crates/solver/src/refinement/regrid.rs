//! Choosing the next mesh, and moving the state onto it.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use super::criterion::{Criterion, TRAVEL};
use super::forest::{Forest, Keys, nest};
use super::hierarchy::{Hierarchy, Holding};
use super::lattice::{Key, PART};
use super::numbers::Numbers;
use super::parcel::Parcel;
use super::patch::Patch;
use super::routes::{Freight, Routes, Spreading, gather_all};
use super::store::Shelf;
use super::zone::Zone;
use super::{regions, seams, shares, window};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::problem::profile::Profile;
use crate::problem::refinement::{Leaf, Refinement};
use crate::terms::Residual;

/// The most steps between two regrids, however small they are.
const LONGEST_INTERVAL: f64 = 16.0;
/// The most bricks of a mesh, and the bytes that every rank needs for each.
const MOST_BRICKS: usize = 1 << 26;
const BRICK_BYTES: f64 = 400.0;
/// A patch's cells with their ghosts, over those without.
const PADDING: f64 = 3.0;
/// On a mesh that stays as it is, clusters move only if that shortens the slowest rank's time by this share.
const LEAST_GAIN: f64 = 0.03;
/// A thread finds the seams of so many bricks at a time.
const BRICKS_PER_JOB: usize = 64;

/// A mesh that would not fit in memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excess {
    pub(crate) cells: f64,
    /// On the fullest rank.
    pub(crate) bytes: f64,
}

/// What a stored cell takes, covered or not.
pub(crate) fn bytes_per_cell(problem: &Problem) -> f64 {
    let (variables, dimensions) = (problem.variables(), problem.grid.dimensions());
    let states = problem.method.scheme.integrator().stage_count() + 1;
    let stored = states * variables.planes()
        + problem.plain_planes()
        + problem.rate_planes()
        + problem.plain_rate_planes()
        + usize::from(problem.has_solid());
    let (of_equilibrium, padded) = match problem.equilibrium {
        Some(_) => (variables.planes(), 1 + Residual::new(variables, dimensions).planes()),
        None => (0, 1),
    };
    8.0 * ((stored + of_equilibrium) as f64 + PADDING * padded as f64)
}

impl Hierarchy {
    /// The steps in which no signal leaves the buffer around a feature.
    pub(crate) fn interval(&self) -> u64 {
        (TRAVEL / self.atlas.finest().cfl_along_axes()).clamp(1.0, LONGEST_INTERVAL) as u64
    }

    /// More finest bricks than these cannot fit.
    fn most_bricks(&self, settings: &Refinement) -> usize {
        let (problem, mut limit) = (self.atlas.finest(), [settings.memory_limit]);
        problem.exchange.max(&mut limit);
        let cells = (0..problem.grid.dimensions())
            .map(|axis| 2 * self.atlas.levels[0].problem.grid.cells()[axis].min(PART));
        let bytes = cells.product::<usize>() as f64 * bytes_per_cell(problem);
        let most = limit[0] / (bytes / problem.exchange.ranks() as f64 + BRICK_BYTES);
        (most as usize).min(MOST_BRICKS)
    }

    /// Finds the bricks that never change. All ranks must call it.
    pub(crate) fn fix_regions(&mut self, settings: &Refinement) {
        let most = self.most_bricks(settings);
        self.fixed = regions::around_walls(&self.atlas, most);
        if let Some(region) = settings.region.as_ref().filter(|region| region.is_steady()) {
            self.fixed.extend(regions::within(&self.atlas, &**region, [0.0; 2], most));
        }
    }

    /// The finest bricks of a moving region between two `times`. All ranks must call it.
    pub(crate) fn moving_region(&self, settings: &Refinement, times: [f64; 2]) -> Keys {
        let region = settings.region.as_ref().filter(|region| !region.is_steady());
        let keys = region.map(|region| {
            regions::within(&self.atlas, &**region, times, self.most_bricks(settings))
        });
        keys.unwrap_or_default()
    }

    pub(crate) fn has_all(&self, keys: &Keys) -> bool {
        self.atlas.forest.has_all(keys)
    }

    pub(crate) fn add_fixed(&self, keys: &mut Keys) {
        keys.extend(&self.fixed);
    }

    pub(crate) fn add_present(&self, keys: &mut Keys) {
        keys.extend(self.atlas.forest.bricks.iter().map(|brick| brick.key));
    }

    /// Adds the bricks that the state asks for, and those at the jumps of `initial` data. All ranks must call it.
    pub(crate) fn add_wanted(
        &mut self,
        criterion: &Criterion,
        initial: Option<&dyn Profile>,
        keys: &mut Keys,
    ) {
        if criterion.is_blind() {
            return;
        }
        let own = Mutex::new(Vec::new());
        self.for_each_cluster(&[], &|atlas, holding, _| {
            let mut wanted = Vec::new();
            for patch in &mut holding.patches {
                patch.block.take_room(&atlas.levels[patch.level].problem);
                criterion.apply(atlas, patch, &mut wanted);
                patch.block.return_room();
                for &zone in &patch.leaves {
                    initial.inspect(|&profile| {
                        regions::at_jumps(atlas, profile, patch.level, zone, &mut wanted)
                    });
                }
            }
            let wanted: Keys = wanted.into_iter().collect();
            let numbers =
                wanted.into_iter().flat_map(|Key { level, index: [x, y, z] }| [level, x, y, z]);
            own.lock()
                .unwrap_or_else(PoisonError::into_inner)
                .extend(numbers.map(|number| number as f64));
        });
        let all = gather_all(
            &*self.exchange(),
            &own.into_inner().unwrap_or_else(PoisonError::into_inner),
        );
        keys.extend(all.as_chunks().0.iter().map(|numbers: &[f64; 4]| {
            let [level, x, y, z] = numbers.map(|number| number as usize);
            Key { level, index: [x, y, z] }
        }));
    }

    /// The bricks that hold some leaves, unless those lie outside the levels.
    pub(crate) fn keys_of(&self, leaves: &[Leaf]) -> Option<Keys> {
        let (lattice, mut keys) = (&self.atlas.forest.lattice, Keys::default());
        for leaf in leaves {
            let cells = self.atlas.levels.get(leaf.level)?.problem.grid.cells();
            let (start, size) = (leaf.block.start(), leaf.block.cells());
            let fits = |axis: usize| {
                size[axis] > 0
                    && start[axis].checked_add(size[axis]).is_some_and(|end| end <= cells[axis])
            };
            (0..3).all(fits).then_some(())?;
            keys.extend(lattice.cover(leaf.level, Zone::of(leaf.block)).map(|overlap| overlap.key));
        }
        Some(keys)
    }

    /// Whether some leaves have as many cells on each level as this mesh has.
    pub(crate) fn is_filled_by(&self, leaves: &[Leaf]) -> bool {
        (0..self.atlas.levels.len()).all(|level| {
            let own =
                self.atlas.forest.clusters.iter().filter(|cluster| cluster.window.level == level);
            let given = leaves.iter().filter(|leaf| leaf.level == level);
            own.map(|cluster| cluster.leaf_cells).sum::<usize>()
                == given.map(|leaf| leaf.block.cell_count()).sum()
        })
    }

    /// The forest with at least these bricks, shared among the ranks, unless it is the present one. All ranks must call it.
    pub(crate) fn plan(
        &mut self,
        settings: &Refinement,
        mut keys: Keys,
    ) -> Result<Option<Plan>, Excess> {
        let (exchange, old) = (self.exchange(), &self.atlas.forest);
        let (bytes, ranks) = (bytes_per_cell(self.atlas.finest()), exchange.ranks());
        let cells =
            |keys: &Keys| keys.iter().map(|&key| old.lattice.zone(key).count() as f64).sum::<f64>();
        if keys.len() > self.most_bricks(settings) {
            return Err(Excess {
                cells: cells(&keys),
                bytes: cells(&keys) * bytes / ranks as f64 + keys.len() as f64 * BRICK_BYTES,
            });
        }
        nest(&old.lattice, &mut keys);
        let is_same = old.has_keys(&keys);
        if is_same && ranks == 1 {
            return Ok(None);
        }
        let mut forest = Forest::new(old.lattice.clone(), &keys);
        let mut seconds = vec![0.0; old.clusters.len()];
        self.holdings.iter().for_each(|holding| seconds[holding.cluster] = holding.seconds);
        exchange.sum(&mut seconds);
        let costs = shares::costs(&forest, old, &seconds);
        shares::assign(&mut forest, &costs, ranks);
        if is_same
            && shares::slowest(&forest, &costs, ranks)
                > (1.0 - LEAST_GAIN) * shares::slowest(old, &costs, ranks)
        {
            return Ok(None);
        }

        let own = forest
            .bricks
            .iter()
            .filter(|brick| forest.clusters[brick.cluster].owner == exchange.rank());
        let needed = own.map(|brick| brick.zone.count() as f64).sum::<f64>() * bytes
            + keys.len() as f64 * BRICK_BYTES;
        let mut verdict =
            [needed, f64::from(needed > settings.memory_limit || !self.is_granted(needed))];
        exchange.max(&mut verdict);
        match verdict {
            [_, 0.0] => Ok(Some(Plan(forest))),
            _ if is_same => Ok(None),
            [bytes, _] => Err(Excess {
                cells: forest.clusters.iter().map(|own| own.leaf_cells as f64).sum(),
                bytes,
            }),
        }
    }

    /// Asks for the growth in a way that can fail, since a failed allocation would abort the process.
    fn is_granted(&mut self, bytes: f64) -> bool {
        let mut probe = Vec::<u8>::new();
        let is_granted = probe.try_reserve_exact((bytes - self.granted).max(0.0) as usize).is_ok();
        drop(std::hint::black_box(probe));
        if is_granted {
            self.granted = self.granted.max(bytes);
        }
        is_granted
    }

    /// Moves onto another forest, with boundaries for `time`. New leaves are interpolated, or get the
    /// averages of `initial` data. On the first forest they may be left for the caller to write.
    pub(crate) fn adopt(
        &mut self,
        Plan(forest): Plan,
        time: f64,
        initial: Option<&dyn Profile>,
    ) -> Faults {
        let (exchange, problem) =
            (self.exchange(), self.atlas.levels[self.atlas.levels.len() - 1].problem.clone());
        let old = std::mem::replace(&mut self.atlas.forest, forest);
        let (has_state, before) = (!old.bricks.is_empty(), self.atlas.forest.numbers_in(&old));
        let carried = [
            Some(Shelf::State(0)),
            problem.equilibrium.as_ref().map(|_| Shelf::Equilibrium),
            problem.has_solid().then_some(Shelf::Fluid),
        ];
        self.move_bricks(&old, &before, &carried.into_iter().flatten().collect::<Vec<_>>());
        self.spreading = Spreading::new(&self.atlas.forest, &*exchange);
        let boundary = self.renew_patches(&old, time);

        if problem.has_solid() {
            self.find_fluid(&old);
        }
        for shelf in carried[..2].iter().flatten().filter(|_| has_state) {
            self.interpolate_new_bricks(*shelf, &before);
        }
        let equilibrium = problem
            .equilibrium
            .as_ref()
            .and_then(|profile| self.renew_equilibrium(&**profile, &old));
        let state = match initial {
            Some(profile) => self.average(profile, &old),
            None if has_state => {
                let has_changed = self.atlas.forest.changes(&old, &before);
                self.spread_from(Shelf::State(0), &|_, brick| has_changed[brick]);
                None
            }
            None => None,
        };
        self.holdings.iter_mut().for_each(|holding| holding.seconds = 0.0);
        let [boundary, equilibrium, state] =
            [boundary, equilibrium, state].map(|own| Fault::agree(own, &problem));
        Faults { boundary, equilibrium, state }
    }

    /// Renumbers the stores. The `carried` shelves follow their bricks to other ranks.
    fn move_bricks(&mut self, old: &Forest, before: &[Option<usize>], carried: &[Shelf]) {
        let (exchange, problem) = (self.exchange(), self.atlas.levels[0].problem.clone());
        let (forest, rank) = (&self.atlas.forest, exchange.rank());
        let moves = Routes::of_moves([old, forest], before, rank);
        let kept: Vec<Option<usize>> = (0..forest.bricks.len())
            .map(|brick| {
                before[brick]
                    .filter(|&before| [old.owner(before), forest.owner(brick)] == [rank; 2])
            })
            .collect();
        for (number, store) in self.atlas.stores.iter_mut().enumerate() {
            let shelf = carried.iter().find(|shelf| shelf.number() == number);
            let freight: Freight<Parcel> =
                (shelf.map_or(0, |shelf| shelf.plane_count(&problem)), &|&parcel| Some(parcel));
            let messages = shelf.map(|_| moves.pack(store, freight));
            *store = kept
                .iter()
                .map(|before| {
                    before.map(|before| std::mem::take(&mut store[before])).unwrap_or_default()
                })
                .collect();
            if let Some(messages) = messages {
                moves.deliver((&*exchange, messages), store, freight);
            }
        }
        self.atlas.stores[Shelf::Fluxes.number()].iter_mut().for_each(Numbers::clear);
    }

    /// Keeps the patches of the clusters that have not changed, and makes those of the others.
    fn renew_patches(&mut self, old: &Forest, time: f64) -> Option<Fault> {
        let (rank, forest) = (self.exchange().rank(), &self.atlas.forest);
        let shape = |forest: &Forest, cluster: usize| {
            (forest.clusters[cluster].window, forest.clusters[cluster].leaves)
        };
        let mut kept: FxHashMap<_, _> = self
            .holdings
            .drain(..)
            .map(|holding| (shape(old, holding.cluster), holding.patches))
            .collect();
        for cluster in
            (0..forest.clusters.len()).filter(|&cluster| forest.clusters[cluster].owner == rank)
        {
            let patches = kept.remove(&shape(forest, cluster)).unwrap_or_default();
            self.holdings.push(Holding { cluster, patches, failures: Vec::new(), seconds: 0.0 });
        }
        drop(kept);
        self.workers.expect(
            self.holdings.iter().map(|holding| forest.clusters[holding.cluster].leaf_cells).sum(),
        );

        self.find_seams();
        self.for_each_cluster(&[], &|atlas, holding, _| {
            let cluster = &atlas.forest.clusters[holding.cluster];
            let (level, is_new) = (cluster.window.level, holding.patches.is_empty());
            let problem = &*atlas.levels[level].problem;
            let boxes = if is_new { atlas.forest.boxes(cluster, false) } else { Vec::new() };
            // Walls are worked out for whole blocks.
            let groups = match atlas.finest().has_solid() {
                true => boxes.into_iter().map(|zone| vec![zone]).collect(),
                false => window::group(problem.grid.dimensions(), boxes),
            };
            for leaves in groups {
                let mut patch = Patch::new(problem, level, leaves);
                let planned = patch.block.plan_boundaries(problem, time);
                patch.fault =
                    planned.and_then(|()| patch.block.prepare_boundaries(problem, time)).err();
                holding.patches.push(patch);
            }
            holding.patches.iter_mut().for_each(|patch| patch.locate(atlas));
        });
        self.take_fault()
    }

    /// For the bricks that this rank owns or has copies of.
    fn find_seams(&mut self) {
        let (rank, Atlas { forest, seams, is_inner, .. }) =
            (self.exchange().rank(), &mut self.atlas);
        let mut is_held: Vec<_> =
            (0..forest.bricks.len()).map(|k| forest.owner(k) == rank).collect();
        self.spreading.copies.incoming().for_each(|brick| is_held[brick] = true);
        seams.resize_with(is_held.len(), Vec::new);
        *is_inner = vec![false; is_held.len()];
        let jobs = seams.chunks_mut(BRICKS_PER_JOB).zip(is_inner.chunks_mut(BRICKS_PER_JOB));
        self.workers.for_each(jobs.len(), jobs.enumerate(), &|(job, (seams, is_inner))| {
            let bricks = (job * BRICKS_PER_JOB..).zip(seams.iter_mut().zip(is_inner));
            for (brick, (seams, is_inner)) in bricks {
                if !is_held[brick] {
                    // A rank keeps no room for the bricks of others.
                    *seams = Vec::new();
                    continue;
                }
                seams::find(forest, brick, seams);
                *is_inner =
                    seams.iter().all(|seam| seam.finer.is_some()) && forest.is_surrounded(brick);
            }
        });
    }

    /// Level by level, since a new brick's parent may be new too.
    fn interpolate_new_bricks(&mut self, shelf: Shelf, before: &[Option<usize>]) {
        for level in 1..=self.atlas.top() {
            self.copy_levels(shelf, level - 1..=level - 1);
            let new = Mutex::new(Vec::new());
            self.for_each_cluster(&[], &|atlas, holding, _| {
                let (forest, planes) = (&atlas.forest, shelf.planes(atlas.finest()));
                let bricks = forest.clusters[holding.cluster].bricks.clone();
                for brick in bricks.take_while(|&brick| forest.bricks[brick].key.level == level) {
                    if before[brick].is_none() {
                        let cells = atlas.interpolated(
                            shelf,
                            planes,
                            level,
                            level - 1,
                            forest.bricks[brick].zone,
                        );
                        let numbers = cells.into_brick();
                        new.lock().unwrap_or_else(PoisonError::into_inner).push((brick, numbers));
                    }
                }
            });
            for (brick, numbers) in new.into_inner().unwrap_or_else(PoisonError::into_inner) {
                self.atlas.stores[shelf.number()][brick] = numbers;
            }
        }
    }
}

/// A forest that fits in memory.
pub(crate) struct Plan(Forest);

/// What is wrong on a new mesh. All ranks agree on it.
pub(crate) struct Faults {
    pub(crate) boundary: Option<Fault>,
    pub(crate) equilibrium: Option<Fault>,
    pub(crate) state: Option<Fault>,
}
