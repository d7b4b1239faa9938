//! The leaves that have fallen back to first order in a step. They are few, so every rank knows them all.

use grp4_mesh::Field;
use rustc_hash::FxHashMap;

use super::lattice::{Key, Lattice};
use super::zone::Zone;

/// The marked cells of each brick, counted from its first. A leaf also marks the finer ghosts within it.
#[derive(Default)]
pub(crate) struct Marks(FxHashMap<Key, Vec<[isize; 3]>>);

impl Marks {
    pub(super) fn insert(&mut self, lattice: &Lattice, level: usize, cell: [isize; 3]) {
        let children = Zone::cell(cell).finer(lattice.dimensions, 1).indices();
        for (level, cell) in
            [(level, cell)].into_iter().chain(children.map(|cell| (level + 1, cell)))
        {
            let key = lattice.key_at(level, cell);
            self.0.entry(key).or_default().push(lattice.zone(key).within(cell));
        }
    }

    pub(super) fn holds(&self, lattice: &Lattice, level: usize, cell: [isize; 3]) -> bool {
        let key = lattice.key_at(level, cell);
        self.0.get(&key).is_some_and(|cells| cells.contains(&lattice.zone(key).within(cell)))
    }

    /// Writes 1 at the marks in and around a field's own `zone`, and tells whether there are any.
    /// If there are no marks anywhere, it leaves the field alone.
    pub(super) fn write(
        &self,
        lattice: &Lattice,
        level: usize,
        zone: Zone,
        field: &mut Field,
    ) -> bool {
        if self.0.is_empty() {
            return false;
        }
        let (layout, plane, mut has_any) = (*field.layout(), field.plane_mut(0), false);
        plane.fill(0.0);
        for overlap in
            lattice.cover(level, zone.grown(lattice.dimensions, layout.ghosts()[0] as isize))
        {
            let cells = self.0.get(&overlap.key).into_iter().flatten();
            let cells =
                cells.map(|cell| [0, 1, 2].map(|axis| overlap.brick.low[axis] + cell[axis]));
            for cell in cells.filter(|&cell| overlap.shared.holds(cell)) {
                (plane[layout.index(zone.within(cell))], has_any) = (1.0, true);
            }
        }
        has_any
    }
}
