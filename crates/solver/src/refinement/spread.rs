//! From the leaves to all that follows from them: covered cells, and other ranks' copies.

use std::ops::RangeInclusive;

use super::atlas::Atlas;
use super::hierarchy::Hierarchy;
use super::parcel::Parcel;
use super::restriction;
use super::store::Shelf;
use crate::level::Homed;

type Choice<'a> = dyn Fn(&Atlas, usize) -> bool + Sync + 'a;

impl Hierarchy {
    /// Brings a shelf's [covered cells](restriction::cover) and other ranks' copies up to date with its leaves. All ranks must call it.
    ///
    /// What lasts only for a stage is skipped where no leaf reads it.
    pub(crate) fn spread(&mut self, shelf: Shelf) {
        let lasting = [Shelf::State(0), self.atlas.result(), Shelf::Equilibrium, Shelf::Fluid];
        let lasts = lasting.contains(&shelf);
        self.spread_from(shelf, &|atlas, brick| lasts || !atlas.is_inner[brick]);
    }

    /// The same, if only the parents of some bricks are out of date.
    pub(super) fn spread_from(&mut self, shelf: Shelf, is_due: &Choice) {
        (0..self.atlas.top()).rev().for_each(|level| self.restrict(shelf, level, is_due));
        self.copy_levels(shelf, 0..=self.atlas.top());
    }

    fn restrict(&mut self, shelf: Shelf, level: usize, is_due: &Choice) {
        let mut store = std::mem::take(&mut self.atlas.stores[shelf.number()]);
        let (exchange, Self { atlas, spreading, workers, .. }) = (self.exchange(), &*self);
        let (forest, rank) = (&atlas.forest, exchange.rank());
        let (mut parents, children) = store.split_at_mut(forest.first_of(level + 1));
        let children = (parents.len(), &*children);
        let clusters = spreading.parents.iter().rev().map(|&cluster| &forest.clusters[cluster]);
        let clusters = clusters.filter(|cluster| cluster.window.level == level);
        let jobs = clusters.filter_map(|cluster| {
            let parents = parents.split_off_mut(cluster.bricks.start..)?;
            Some(Homed::new(Some(cluster.home), (cluster, parents)))
        });
        workers.for_each_at_home(&jobs.collect::<Vec<_>>(), &|(cluster, parents)| {
            for (brick, parents) in cluster.bricks.clone().zip(parents.iter_mut()) {
                let all = forest.children(&forest.bricks[brick]).iter().copied();
                let own = all.filter(|&child| forest.owner(child) == rank);
                if cluster.owner == rank || own.clone().next().is_some() {
                    let due = own.filter(|&child| is_due(atlas, child));
                    restriction::cover(atlas, shelf, children, (brick, parents), due);
                }
            }
        });
        let due = |&(child, part): &(usize, Parcel)| {
            (forest.bricks[part.brick].key.level == level && is_due(atlas, child)).then_some(part)
        };
        spreading.means.carry(&*exchange, &mut store, (shelf.plane_count(atlas.finest()), &due));
        self.atlas.stores[shelf.number()] = store;
    }

    /// Updates the copies of some levels' bricks. All ranks must call it.
    pub(super) fn copy_levels(&mut self, shelf: Shelf, levels: RangeInclusive<usize>) {
        let (exchange, planes) = (self.exchange(), shelf.plane_count(self.atlas.finest()));
        let Atlas { forest, stores, .. } = &mut self.atlas;
        let due =
            |own: &Parcel| levels.contains(&forest.bricks[own.brick].key.level).then_some(*own);
        self.spreading.copies.carry(&*exchange, &mut stores[shelf.number()], (planes, &due));
    }
}
