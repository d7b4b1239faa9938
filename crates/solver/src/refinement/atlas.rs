//! The bricks that this rank holds, and reading any level's cells from them.

use std::sync::Arc;

use grp4_mesh::{Field, Layout};

use super::cells::Cells;
use super::footprint::Footprint;
use super::forest::Forest;
use super::halving::Halving;
use super::interpolation::REACH;
use super::lattice::Overlap;
use super::marks::Marks;
use super::piece::copy_shared;
use super::seams::Seam;
use super::store::{Shelf, Store};
use super::zone::Zone;
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::terms::Terms;

/// The problem on one level's grid.
pub(crate) struct Resolution {
    pub(crate) problem: Arc<Problem>,
    pub(crate) terms: Arc<Terms>,
    /// Toward the next level.
    pub(super) halving: Halving,
}

impl Resolution {
    /// From the problem on each level.
    pub(crate) fn list(problems: &[Arc<Problem>]) -> Vec<Self> {
        let level = |(level, problem): (usize, &Arc<Problem>)| {
            let halving = (problems.get(level + 1))
                .map(|finer| Halving::new(&problem.geometry, &finer.geometry, problem.periodic()));
            let terms = Arc::new(Terms::new(problem));
            Self { problem: problem.clone(), terms, halving: halving.unwrap_or_default() }
        };
        problems.iter().enumerate().map(level).collect()
    }
}

/// All that the threads share while they work on patches.
pub(crate) struct Atlas {
    pub(crate) levels: Vec<Resolution>,
    pub(super) forest: Forest,
    /// For each brick that this rank owns or has a copy of.
    pub(super) seams: Vec<Vec<Seam>>,
    /// For the same: whether it covers cells that no coarser leaf reads.
    pub(super) is_inner: Vec<bool>,
    pub(super) stores: [Store; Shelf::COUNT],
    pub(super) marks: Marks,
}

/// The averages in a box of one level's cells and around it.
pub(crate) struct Excerpt {
    pub(crate) averages: Field,
    /// Each cell's share of fluid, if there are solids.
    pub(crate) fluid: Option<Field>,
}

impl Atlas {
    pub(crate) fn finest(&self) -> &Problem {
        &self.levels[self.levels.len() - 1].problem
    }

    /// The finest level that has any cells.
    pub(crate) fn top(&self) -> usize {
        self.forest.top()
    }

    /// Where a step leaves the next state. Between steps it holds the one before.
    pub(crate) fn result(&self) -> Shelf {
        Shelf::State(self.finest().method.scheme.integrator().stage_count())
    }

    pub(super) fn store(&self, shelf: Shelf) -> &Store {
        &self.stores[shelf.number()]
    }

    /// A fault on some level, as one in the middle of the same place on the finest.
    pub(crate) fn on_finest(&self, level: usize, fault: Fault) -> Fault {
        fault.refined(&self.levels[level].problem, self.finest())
    }

    /// The level of the leaf that holds a cell of the domain, or the cell's own `level` if that is less, and its owner.
    pub(crate) fn home(&self, level: usize, cell: [isize; 3]) -> (usize, usize) {
        let lattice = &self.forest.lattice;
        let on = |own: usize| {
            let cell = Zone::cell(cell).coarser(lattice.dimensions, level - own).low;
            Some((own, self.forest.owner(self.forest.find(lattice.key_at(own, cell))?)))
        };
        (0..=level).rev().find_map(on).unwrap_or_default()
    }

    /// Whether this `rank` holds a zone of the domain, all on the one level that its first cell has.
    pub(crate) fn has_whole(&self, level: usize, zone: Zone, rank: usize) -> bool {
        let (lattice, own) = (&self.forest.lattice, self.home(level, zone.low).0);
        let mut bricks = lattice.cover(own, zone.coarser(lattice.dimensions, level - own));
        let mut finer = (own < level)
            .then(|| lattice.cover(own + 1, zone.coarser(lattice.dimensions, level - own - 1)))
            .into_iter()
            .flatten();
        bricks.all(|overlap| {
            self.forest.find(overlap.key).is_some_and(|k| self.forest.owner(k) == rank)
        }) && finer.all(|overlap| self.forest.find(overlap.key).is_none())
    }

    /// Fills the first `planes` of a field whose own cells are a level's `zone`, as far as its
    /// `footprint` reaches. What the level lacks is interpolated.
    pub(super) fn gather(
        &self,
        shelf: Shelf,
        planes: [usize; 2],
        (level, zone, footprint): (usize, Zone, &Footprint),
        field: &mut Field,
    ) {
        footprint.fill(self.store(shelf), planes[0] + planes[1], field);
        let dimensions = self.forest.lattice.dimensions;
        let Some(stencils) = footprint.around_gaps(dimensions) else { return };
        let mut parents = Cells::new(stencils, shelf, planes);
        footprint.stencils.iter().for_each(|&overlap| self.read_overlap(overlap, &mut parents));
        let Resolution { problem, halving, .. } = &self.levels[level - 1];
        for &gap in &footprint.gaps {
            parents.children(gap, problem, halving).write_field(zone, field);
        }
    }

    /// Takes the cells of a brick, or interpolates them if it is not there.
    fn read_overlap(&self, Overlap { key, brick, shared }: Overlap, cells: &mut Cells) {
        let Cells { shelf, planes, .. } = *cells;
        match self.forest.find(key) {
            Some(number) => cells.read_brick(&self.store(shelf)[number], brick, shared),
            None => cells.read_cells(
                &self.interpolated(shelf, planes, key.level, key.level - 1, shared),
                shared,
            ),
        }
    }

    /// At least the cells of a zone, from those of a coarser level alone.
    pub(super) fn interpolated(
        &self,
        shelf: Shelf,
        planes: [usize; 2],
        level: usize,
        source: usize,
        zone: Zone,
    ) -> Cells {
        let dimensions = self.forest.lattice.dimensions;
        let stencils = zone.coarser(dimensions, 1).grown(dimensions, REACH);
        let mut parents = Cells::new(stencils, shelf, planes);
        if level - 1 > source {
            parents.read_cells(
                &self.interpolated(shelf, planes, level - 1, source, stencils),
                stencils,
            );
        } else {
            let overlaps = self.forest.lattice.cover(source, stencils);
            overlaps.for_each(|overlap| self.read_overlap(overlap, &mut parents));
        }
        let Resolution { problem, halving, .. } = &self.levels[level - 1];
        parents.children(zone.coarser(dimensions, 1), problem, halving)
    }

    /// A state's averages in a zone that this rank [has whole](Self::has_whole), and up to two cells around it.
    pub(crate) fn excerpt(&self, shelf: Shelf, level: usize, zone: Zone, reach: isize) -> Excerpt {
        let (problem, own) = (self.finest(), self.home(level, zone.low).0);
        let (dimensions, planes) = (problem.grid.dimensions(), [problem.variables().count, 0]);
        let (layout, wide) = (Layout::new(dimensions, zone.cells()), zone.grown(dimensions, reach));
        let mut averages = Field::new(layout, planes[0]);
        let footprint =
            (own == level).then(|| Footprint::new(&self.forest, level, (zone, &[zone]), reach));
        if let Some(footprint) = &footprint {
            self.gather(shelf, planes, (level, zone, footprint), &mut averages);
        } else {
            self.interpolated(shelf, planes, level, own, wide).write_field(zone, &mut averages);
        }
        let fluid = problem.has_solid().then(|| {
            // Where the level ends no wall is near, so the cells beyond are like those within.
            let mut fluid = Field::new(layout, 1);
            footprint.inspect(|own| own.fill(self.store(Shelf::Fluid), 1, &mut fluid));
            for overlap in self.forest.lattice.cover(level, wide) {
                if own == level && self.forest.find(overlap.key).is_some() {
                    continue;
                }
                let nearest =
                    [0, 1, 2].map(|k| overlap.shared.low[k].clamp(zone.low[k], zone.high[k] - 1));
                let mut share = [0.0];
                self.read_plane(
                    Shelf::Fluid,
                    0,
                    own,
                    Zone::cell(nearest).coarser(dimensions, level - own),
                    &mut share,
                );
                for row in layout.rows(zone.within(overlap.shared.low), overlap.shared.cells()) {
                    fluid.plane_mut(0)[row..][..overlap.shared.cells()[0]].fill(share[0]);
                }
            }
            fluid
        });
        Excerpt { averages, fluid }
    }

    /// One plane of the cells that a level has in a zone, x running fastest. It leaves those that are not stored.
    pub(crate) fn read_plane(
        &self,
        shelf: Shelf,
        plane: usize,
        level: usize,
        zone: Zone,
        values: &mut [f64],
    ) {
        for overlap in self.forest.lattice.cover(level, zone) {
            let Some(brick) = self.forest.find(overlap.key) else { continue };
            let source = self.store(shelf)[brick].chunks_exact(overlap.brick.count()).nth(plane);
            copy_shared(
                source.into_iter().zip([&mut *values]),
                [overlap.brick, zone],
                overlap.shared,
            );
        }
    }

    /// A state's averages in one cell within four of a leaf that this rank owns on the same level.
    pub(crate) fn read_cell(&self, level: usize, cell: [isize; 3], averages: &mut [f64]) {
        let layout = Layout::new(self.forest.lattice.dimensions, [1; 3]);
        let mut field = Field::new(layout, averages.len());
        let zone = Zone::cell(cell);
        let place = (level, zone, &Footprint::new(&self.forest, level, (zone, &[zone]), 0));
        self.gather(Shelf::State(0), [averages.len(), 0], place, &mut field);
        let planes = averages.iter_mut().zip(field.planes());
        planes.for_each(|(value, plane)| *value = plane[layout.index([0; 3])]);
    }

    /// 1 in each of a zone's cells that has fallen back to first order.
    pub(crate) fn troubled(&self, level: usize, zone: Zone) -> Field {
        let mut marks = Field::new(Layout::new(self.forest.lattice.dimensions, zone.cells()), 1);
        self.marks.write(&self.forest.lattice, level, zone, &mut marks);
        marks
    }
}
