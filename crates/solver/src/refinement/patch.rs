//! A box of leaves. It has no cells of its own: a thread lends it fields, and fills them from the bricks.

use grp4_mesh::GHOSTS;

use super::atlas::Atlas;
use super::footprint::Footprint;
use super::seams::{self, Seam};
use super::store::{Outputs, Shelf};
use super::zone::Zone;
use crate::level::{MeshBlock, Round, Slot};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::state::turned;
use crate::tile::{Buffer, Flux, Inputs, Site, Sweep, Targets, Tile};

pub(crate) struct Patch {
    pub(crate) level: usize,
    pub(crate) block: MeshBlock,
    /// What its boundaries have found wrong since this was last taken.
    pub(crate) fault: Option<Fault>,
    /// Where its own cells are stored, and those with its ghosts.
    own: Footprint,
    with_ghosts: Footprint,
    /// The seams along its sides, each with its brick and with those of its cells that are the patch's.
    seams: Vec<(usize, Seam, Zone)>,
}

impl Patch {
    /// With no plan for the ghosts yet.
    pub(super) fn new(problem: &Problem, level: usize, zone: Zone) -> Self {
        let (cells, periodic) = (problem.grid.cells(), problem.periodic());
        let linked = [0, 1, 2].map(|axis| {
            [zone.low[axis] > 0, zone.high[axis] < cells[axis] as isize]
                .map(|is| is || periodic[axis])
        });
        let block = MeshBlock::hollow(problem, zone.block(), linked);
        let (own, with_ghosts, seams) = Default::default();
        Self { level, block, fault: None, own, with_ghosts, seams }
    }

    pub(crate) fn zone(&self) -> Zone {
        Zone::of(self.block.extent)
    }

    /// Finds its bricks and seams on a new mesh.
    pub(super) fn locate(&mut self, atlas: &Atlas) {
        let zone = self.zone();
        [self.own, self.with_ghosts] = [0, GHOSTS as isize]
            .map(|reach| Footprint::new(&atlas.forest, self.level, zone, reach));
        self.seams.clear();
        for brick in self.own.bricks() {
            let own = |seam: &Seam| Some((brick, *seam, seam.cells.meet(zone)?));
            self.seams.extend(atlas.seams[brick].iter().filter_map(own));
        }
        self.block.tiling.tiles[0].is_corrected =
            self.seams.iter().any(|own| own.1.finer.is_some());
    }

    pub(crate) fn is_corrected(&self) -> bool {
        self.block.tiling.tiles[0].is_corrected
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
        self.block.apply_boundaries(problem, slot, None);
    }

    /// Fills the state with a shelf's averages, in its own cells only.
    pub(crate) fn load_averages(&mut self, atlas: &Atlas, shelf: Shelf) {
        let (planes, place) =
            ([atlas.finest().variables().count, 0], (self.level, self.zone(), &self.own));
        atlas.gather(shelf, planes, place, self.block.field_mut(Slot::Input(0)));
    }

    /// Tells its tile about troubled cells, and whether any are near.
    pub(crate) fn load_marks(&mut self, atlas: &Atlas) -> bool {
        let (zone, lattice) = (self.zone(), &atlas.forest.lattice);
        let is_near = atlas.marks.write(lattice, self.level, zone, &mut self.block.troubled);
        if is_near {
            self.block.apply_boundaries(&atlas.levels[self.level].problem, Slot::Troubled, None);
        }
        self.block.tiling.tiles[0].near_trouble = is_near;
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

    /// Does a round's `work` on its tile. If there are `outputs`, the fluxes through its seams go there.
    pub(crate) fn run(
        &mut self,
        atlas: &Atlas,
        round: Round,
        outputs: Option<&mut Outputs>,
        work: impl FnOnce(Inputs, &mut Tile, &mut Targets),
    ) {
        let Self { block, seams, .. } = self;
        let (length, adds) =
            (seams::face_length(atlas.finest()), matches!(round, Round::Second(_)));
        let mut tap = outputs.filter(|_| !seams.is_empty()).map(|outputs| {
            |sweep: &Sweep, (flux, weight): (Flux, f64), axis: usize, faces: &Buffer| {
                for (brick, seam, cells) in seams.iter().filter(|own| own.1.axis == axis) {
                    let record = outputs.brick(Shelf::Fluxes, *brick);
                    record.resize(seams::length(&atlas.seams[*brick], length), 0.0);
                    // The two stages' passages cancel in an equilibrium.
                    let balanced = match flux {
                        Flux::Passage => &[][..],
                        _ => &atlas.store(Shelf::BalancedFluxes)[*brick],
                    };
                    let first = flux as usize * sweep.job.variables.count;
                    visit_faces(sweep, (seam, *cells), |cell, face| {
                        let variables = sweep.job.variables;
                        for (variable, place) in
                            (0..variables.count).zip(seam.place(cell, length) + first..)
                        {
                            let value =
                                faces.get(0.0, face, turned(variables.momentum, axis, variable));
                            let base = if adds {
                                record[place]
                            } else {
                                -balanced.get(place).unwrap_or(&0.0)
                            };
                            record[place] = base + weight * value;
                        }
                    });
                }
            }
        });
        if let Some((inputs, tiles, mut targets)) = block.slabs(round).next() {
            targets.tap = tap.as_mut().map(|tap| tap as _);
            work(inputs, &mut tiles[0], &mut targets);
        }
    }
}

/// Shows the faces of some `cells` on a seam.
fn visit_faces(
    sweep: &Sweep,
    (seam, cells): (&Seam, Zone),
    mut visit: impl FnMut([isize; 3], Site),
) {
    let own = Zone::of(sweep.inputs.block);
    let (stride, last) = (sweep.span.stride(seam.axis), sweep.tile.cells().map(|n| n as isize - 1));
    for cell in cells.indices() {
        // A sweep over less than the patch stands for all of it: the flow is uniform.
        let [x, y, z] = own.within(cell);
        let site = sweep.span.site([x.min(last[0]), y.min(last[1]), z.min(last[2])]);
        visit(cell, site.step(stride, seam.end as isize));
    }
}
