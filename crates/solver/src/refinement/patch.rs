//! A box of leaves. It has no cells of its own: a thread lends it fields, and fills them from the bricks.

use grp4_mesh::GHOSTS;

use super::atlas::Atlas;
use super::seams::{self, Seam};
use super::store::{Outputs, Shelf};
use super::zone::Zone;
use crate::level::{MeshBlock, Round, Slot};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::state::turned;
use crate::tile::{Buffer, Flux, Inputs, Sweep, Targets, Tile};

pub(crate) struct Patch {
    pub(crate) level: usize,
    pub(crate) block: MeshBlock,
    /// What its boundaries have found wrong since this was last taken.
    pub(crate) fault: Option<Fault>,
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
        Self { level, block, fault: None, seams: Vec::new() }
    }

    pub(crate) fn zone(&self) -> Zone {
        Zone::of(self.block.extent)
    }

    pub(super) fn find_seams(&mut self, atlas: &Atlas) {
        let (zone, forest) = (self.zone(), &atlas.forest);
        self.seams.clear();
        for brick in
            forest.lattice.cover(self.level, zone).filter_map(|overlap| forest.find(overlap.key))
        {
            let own = |seam: &Seam| Some((brick, *seam, seam.cells.meet(zone)?));
            self.seams.extend(atlas.seams[brick].iter().filter_map(own));
        }
    }

    /// Whether finer fluxes correct some of its cells.
    pub(crate) fn is_corrected(&self) -> bool {
        self.seams.iter().any(|(_, seam, _)| seam.finer.is_some())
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
        let place = (self.level, self.zone(), GHOSTS as isize);
        atlas.gather(Shelf::of(slot), planes, place, self.block.field_mut(slot));
        self.block.apply_boundaries(problem, slot, None);
    }

    /// Fills the state with a shelf's averages, in its own cells only.
    pub(crate) fn load_averages(&mut self, atlas: &Atlas, shelf: Shelf) {
        let (planes, place) = ([atlas.finest().variables().count, 0], (self.level, self.zone(), 0));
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
    pub(crate) fn reload(&mut self, atlas: &Atlas, slot: Slot, outputs: &mut Outputs) {
        let place = (self.level, self.zone());
        outputs.load(&atlas.forest, Shelf::of(slot), place, self.block.field_mut(slot));
    }

    pub(crate) fn save(&self, atlas: &Atlas, slot: Slot, outputs: &mut Outputs) {
        outputs.save(
            &atlas.forest,
            Shelf::of(slot),
            (self.level, self.zone()),
            self.block.field(slot),
        );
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
                    let has_mass = flux == Flux::Passage && sweep.job.variables.momentum.is_some();
                    visit_fluxes(sweep, faces, (seam, *cells), |cell, variable, value| {
                        // No mass diffuses.
                        let value = if has_mass && variable == 0 { 0.0 } else { value };
                        let place = seam.place(cell, length) + first + variable;
                        let base =
                            if adds { record[place] } else { -balanced.get(place).unwrap_or(&0.0) };
                        record[place] = base + weight * value;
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

/// Shows each variable's flux beside some `cells` of a seam.
fn visit_fluxes(
    sweep: &Sweep,
    faces: &Buffer,
    (seam, cells): (&Seam, Zone),
    mut visit: impl FnMut([isize; 3], usize, f64),
) {
    let (variables, own) = (sweep.job.variables, Zone::of(sweep.inputs.block));
    let (stride, last) = (sweep.span.stride(seam.axis), sweep.tile.cells().map(|n| n as isize - 1));
    for cell in cells.indices() {
        // A sweep over less than the patch stands for all of it: the flow is uniform.
        let [x, y, z] = own.within(cell);
        let site = sweep.span.site([x.min(last[0]), y.min(last[1]), z.min(last[2])]);
        let face = site.step(stride, seam.end as isize);
        for variable in 0..variables.count {
            visit(
                cell,
                variable,
                faces.get(0.0, face, turned(variables.momentum, seam.axis, variable)),
            );
        }
    }
}
