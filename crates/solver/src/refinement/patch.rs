//! Some boxes of leaves that share a block, whose tiles cover these alone. It has no cells of its
//! own: a thread lends it fields, and fills them from the bricks.

use grp4_mesh::{Block, GHOSTS};

use super::atlas::Atlas;
use super::footprint::Footprint;
use super::seams::{self, Seam};
use super::store::{Outputs, Shelf};
use super::zone::Zone;
use crate::level::{MeshBlock, Round, Slot};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::state::turned;
use crate::tile::{Buffer, Flux, Inputs, Sweep, Tap, Targets, Tile};

pub(crate) struct Patch {
    pub(crate) level: usize,
    pub(crate) block: MeshBlock,
    pub(crate) leaves: Vec<Zone>,
    /// What its boundaries have found wrong since this was last taken.
    pub(crate) fault: Option<Fault>,
    /// Where its own cells are stored, and those with its ghosts.
    own: Footprint,
    with_ghosts: Footprint,
    borders: Vec<Border>,
}

/// The stretch of a brick's seam that runs along one tile.
struct Border {
    brick: usize,
    seam: Seam,
    cells: Zone,
    /// Where the tile begins in the patch.
    tile: [usize; 3],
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
        let (own, with_ghosts, borders) = Default::default();
        Self { level, block, leaves, fault: None, own, with_ghosts, borders }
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
        let zone = self.zone();
        [self.own, self.with_ghosts] = [0, GHOSTS as isize]
            .map(|reach| Footprint::new(&atlas.forest, self.level, (zone, &self.leaves), reach));
        let mut bricks: Vec<_> =
            self.own.bricks().filter(|&k| !atlas.seams[k].is_empty()).collect();
        bricks.dedup();
        self.borders.clear();
        for tile in &self.block.tiling.tiles {
            let own = Zone::of(tile.block).moved(zone.low);
            for &brick in &bricks {
                self.borders.extend(atlas.seams[brick].iter().filter_map(|&seam| {
                    Some(Border {
                        brick,
                        seam,
                        cells: seam.cells.meet(own)?,
                        tile: tile.block.start(),
                    })
                }));
            }
        }
        let is_corrected = self.borders.iter().any(|own| own.seam.finer.is_some());
        self.block.tiling.tiles.iter_mut().for_each(|tile| tile.is_corrected = is_corrected);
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
        let (planes, place) =
            ([atlas.finest().variables().count, 0], (self.level, self.zone(), &self.own));
        atlas.gather(shelf, planes, place, self.block.field_mut(Slot::Input(0)));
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

    /// Fills a field's own cells from a shelf that is being written.
    pub(crate) fn reload(&mut self, slot: Slot, outputs: &mut Outputs) {
        let ((first, bricks), field) =
            (outputs.bricks(Shelf::of(slot)), self.block.field_mut(slot));
        self.own.read((first, bricks), field.plane_count(), field);
    }

    pub(crate) fn save(&self, slot: Slot, outputs: &mut Outputs) {
        self.own.write(self.block.field(slot), outputs.bricks(Shelf::of(slot)));
    }

    /// Does a round's `work` on its tiles. If there are `outputs`, the fluxes through its seams go there.
    pub(crate) fn run(
        &mut self,
        atlas: &Atlas,
        round: Round,
        outputs: Option<&mut Outputs>,
        mut work: impl FnMut(Inputs, &mut Tile, &mut Targets),
    ) {
        let (block, borders) = (&mut self.block, &self.borders);
        let along = |tile: Block| borders.iter().filter(move |own| own.tile == tile.start());
        let mut record = outputs.map(|outputs| {
            move |sweep: &Sweep, flux, axis: usize, faces: &Buffer| {
                for border in along(sweep.tile).filter(|own| own.seam.axis == axis) {
                    let record = outputs.brick(Shelf::Fluxes, border.brick);
                    border.record(atlas, (sweep, round), (flux, faces), record);
                }
            }
        });
        let mut tap = record.as_mut().map(|record| record as Tap);
        for (inputs, tiles, mut targets) in block.slabs(round).0 {
            for tile in tiles {
                targets.tap = tap.take_if(|_| along(tile.block).next().is_some());
                work(inputs, tile, &mut targets);
                tap = tap.or(targets.tap.take());
            }
        }
    }
}

impl Border {
    /// Puts the weighted fluxes through its faces in its brick's `record`. A second pass adds to the first's.
    fn record(
        &self,
        atlas: &Atlas,
        (sweep, round): (&Sweep, Round),
        ((flux, weight), faces): ((Flux, f64), &Buffer),
        record: &mut Vec<f64>,
    ) {
        let (Self { brick, seam, .. }, variables) = (self, sweep.job.variables);
        let length = seams::face_length(atlas.finest());
        record.resize(seams::length(&atlas.seams[*brick], length), 0.0);
        // The two stages' passages cancel in an equilibrium.
        let balanced = match flux {
            Flux::Passage => &[][..],
            _ => &atlas.store(Shelf::BalancedFluxes)[*brick],
        };
        let swept = Zone::of(sweep.tile).moved(Zone::of(sweep.inputs.block).low);
        for cell in self.cells.indices() {
            // A sweep over less than the tile stands for all of it: the flow is uniform.
            let nearest = [0, 1, 2].map(|axis| cell[axis].min(swept.high[axis] - 1));
            let face = sweep.span.site(swept.within(nearest));
            let face = face.step(sweep.span.stride(seam.axis), seam.end as isize);
            let first = seam.place(cell, length) + flux as usize * variables.count;
            for (variable, place) in (0..variables.count).zip(first..) {
                let value = faces.get(0.0, face, turned(variables.momentum, seam.axis, variable));
                let base = match round {
                    Round::Second(_) => record[place],
                    _ => -balanced.get(place).unwrap_or(&0.0),
                };
                record[place] = base + weight * value;
            }
        }
    }
}
