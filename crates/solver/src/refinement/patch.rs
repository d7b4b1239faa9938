//! Some boxes of leaves that share a block, whose tiles cover these alone. It has no cells of its
//! own: a thread lends it fields, and fills them from the bricks.

use grp4_mesh::{Block, GHOSTS};

use super::atlas::Atlas;
use super::border::Border;
use super::footprint::Footprint;
use super::store::{Outputs, Shelf};
use super::written::Written;
use super::zone::Zone;
use crate::level::{MeshBlock, Round, Slot};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::tile::{Buffer, Inputs, SharedTargets, Sweep, Tap, Tile};

pub(crate) struct Patch {
    pub(crate) level: usize,
    pub(crate) block: MeshBlock,
    pub(crate) leaves: Vec<Zone>,
    /// What its boundaries have found wrong since this was last taken.
    pub(crate) fault: Option<Fault>,
    with_ghosts: Footprint,
    /// For each tile.
    homes: Vec<Home>,
}

/// Where a tile's own cells are stored, and the seams along it.
#[derive(Default)]
struct Home {
    /// Where it begins in the patch.
    start: [usize; 3],
    footprint: Footprint,
    borders: Vec<Border>,
}

impl Patch {
    /// With no plan for the ghosts yet.
    pub(super) fn new(problem: &Problem, level: usize, leaves: Vec<Zone>) -> Self {
        let zone = leaves.iter().copied().fold(leaves[0], Zone::hull);
        let (cells, periodic) = (problem.grid.cells(), problem.periodic());
        let linked = [0, 1, 2].map(|axis| {
            [zone.low[axis] > 0, zone.high[axis] < cells[axis] as isize]
                .map(|is| is || periodic[axis])
        });
        let boxes = leaves
            .iter()
            .map(|own| Block::new(zone.within(own.low).map(|k| k as usize), own.cells()));
        let block = MeshBlock::hollow(problem, zone.block(), linked, boxes);
        let (with_ghosts, homes) = Default::default();
        Self { level, block, leaves, fault: None, with_ghosts, homes }
    }

    pub(crate) fn zone(&self) -> Zone {
        Zone::of(self.block.extent)
    }

    /// The indices of its fluid leaves.
    pub(crate) fn fluid_leaves(&self) -> impl Iterator<Item = [isize; 3]> {
        self.block.fluid_cells().filter(|&cell| self.leaves.iter().any(|zone| zone.holds(cell)))
    }

    /// Finds its bricks and seams on a new mesh.
    pub(super) fn locate(&mut self, atlas: &Atlas) {
        let (zone, tiles) = (self.zone(), &mut self.block.tiling.tiles);
        self.with_ghosts.renew(&atlas.forest, self.level, (zone, &self.leaves), GHOSTS as isize);
        self.homes.resize_with(tiles.len(), Home::default);
        for (tile, Home { start, footprint, borders }) in tiles.iter().zip(&mut self.homes) {
            let own = Zone::of(tile.block).moved(zone.low);
            *start = tile.block.start();
            footprint.renew(&atlas.forest, self.level, (zone, &[own]), 0);
            borders.clear();
            for &brick in footprint.bricks() {
                borders.extend(atlas.seams[brick].iter().filter_map(|&seam| {
                    Some(Border { brick, seam, cells: seam.cells.meet(own)? })
                }));
            }
        }
        let mut borders = self.homes.iter().flat_map(|home| &home.borders);
        let is_corrected = borders.any(|own| own.seam.finer.is_some());
        for (tile, home) in tiles.iter_mut().zip(&self.homes) {
            (tile.is_tapped, tile.is_corrected) = (!home.borders.is_empty(), is_corrected);
        }
    }

    pub(crate) fn is_corrected(&self) -> bool {
        self.block.tiling.tiles.iter().any(|tile| tile.is_corrected)
    }

    /// Fills a field with its ghosts.
    pub(crate) fn load(&mut self, atlas: &Atlas, slot: Slot, problem: &Problem) {
        self.load_planes(atlas, slot, Shelf::of(slot).planes(problem), problem);
    }

    /// The same for the first `planes` of averages and rises.
    pub(super) fn load_planes(
        &mut self,
        atlas: &Atlas,
        slot: Slot,
        planes: [usize; 2],
        problem: &Problem,
    ) {
        let place = (self.level, self.zone(), &self.with_ghosts);
        atlas.gather(Shelf::of(slot), planes, place, self.block.field_mut(slot));
        self.block.apply_boundaries(problem, slot, false, None);
    }

    /// Fills the state with a shelf's averages, in its own cells only.
    pub(crate) fn load_averages(&mut self, atlas: &Atlas, shelf: Shelf) {
        let (count, field) =
            (atlas.finest().variables().count, self.block.field_mut(Slot::Input(0)));
        self.homes.iter().for_each(|home| home.footprint.fill(atlas.store(shelf), count, field));
    }

    /// Tells its tiles about troubled cells, and whether any are near.
    pub(crate) fn load_marks(&mut self, atlas: &Atlas) -> bool {
        let (zone, lattice) = (self.zone(), &atlas.forest.lattice);
        let is_near = atlas.marks.write(lattice, self.level, zone, &mut self.block.troubled);
        if is_near {
            self.block.apply_boundaries(
                &atlas.levels[self.level].problem,
                Slot::Troubled,
                false,
                None,
            );
        }
        self.block.tiling.tiles.iter_mut().for_each(|tile| tile.near_trouble = is_near);
        is_near
    }

    /// Does a round's `work` on its tiles, and stores what each has `written` and the fluxes through its seams.
    ///
    /// All tiles write at the start of the planes, which so stay in the cache.
    pub(crate) fn run(
        &mut self,
        atlas: &Atlas,
        (round, written): (Round, &Written),
        outputs: &mut Outputs,
        mut work: impl FnMut(Inputs, &mut Tile, &SharedTargets),
    ) {
        let (layout, homes) = (self.block.layout(), &self.homes);
        let [mut fluxes, mut outputs] = outputs.split(Shelf::Fluxes);
        let mut record = |sweep: &Sweep, flux, axis: usize, faces: &Buffer| {
            let home = homes.iter().find(|home| home.start == sweep.tile.start());
            let borders = home.into_iter().flat_map(|home| &home.borders);
            for border in borders.filter(|own| own.seam.axis == axis) {
                let record = fluxes.brick(Shelf::Fluxes, border.brick);
                border.record(atlas, (sweep, round), (flux, faces), record);
            }
        };
        let mut tap = Some(&mut record as Tap);
        for (inputs, tiles, shared) in self.block.slabs(round).0 {
            for (tile, home) in tiles.iter_mut().zip(homes) {
                let (mut targets, start) = (shared.lock(), home.start.map(|index| index as isize));
                targets.first = layout.index(start) - layout.index([0; 3]);
                written.begin((&layout, tile.block), &home.footprint, &mut outputs, &mut targets);
                targets.tap = tap.take_if(|_| tile.is_tapped);
                drop(targets);
                work(inputs, tile, &shared);
                let targets = &mut *shared.lock();
                tap = tap.or(targets.tap.take());
                written.store(targets, &home.footprint, &mut outputs);
            }
        }
    }
}
