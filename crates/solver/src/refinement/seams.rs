//! The faces between leaves of two levels, and the fluxes that each side finds there.

use super::forest::Forest;
use super::lattice::Key;
use super::zone::Zone;
use crate::problem::Problem;

/// One side of a brick that borders on a coarser leaf, or of a part that borders on a finer brick.
#[derive(Clone, Copy)]
pub(super) struct Seam {
    pub(super) axis: usize,
    pub(super) end: usize,
    /// The brick's own cells along it.
    pub(super) cells: Zone,
    /// The brick across it, if that is the finer.
    pub(super) finer: Option<usize>,
    /// The faces of the brick's earlier seams.
    before: usize,
}

impl Seam {
    /// Where the record of a cell's face lies, if each has `count` numbers.
    #[inline]
    pub(super) fn place(&self, cell: [isize; 3], count: usize) -> usize {
        count * (self.before + self.cells.number(cell))
    }
}

/// The numbers for each face: the variables' fluxes, their time derivatives and, with a second pass, their passages.
pub(super) fn face_length(problem: &Problem) -> usize {
    problem.variables().count * (2 + usize::from(problem.rate_planes() > 0))
}

/// The numbers that a brick with these seams records.
pub(super) fn length(seams: &[Seam], count: usize) -> usize {
    seams.last().map_or(0, |last| count * (last.before + last.cells.count()))
}

/// Replaces some `seams` by those of a brick.
pub(super) fn find(forest: &Forest, brick: usize, seams: &mut Vec<Seam>) {
    let (lattice, key, zone) =
        (&*forest.lattice, forest.bricks[brick].key, forest.bricks[brick].zone);
    seams.clear();
    let mut before = 0;
    let mut add = |axis, end, zone: Zone, finer| {
        let cells = zone.side(axis, end);
        seams.push(Seam { axis, end, cells, finer, before });
        before += cells.count();
    };
    let beside = |key: Key| {
        let ends = (0..lattice.dimensions).flat_map(|axis| [(axis, 0), (axis, 1)]);
        ends.filter_map(move |(axis, end)| {
            Some((axis, end, forest.find(lattice.beside(key, axis, end)?)))
        })
    };
    for (axis, end, _) in beside(key).filter(|side| side.2.is_none()) {
        add(axis, end, zone, None);
    }
    let parts = lattice.children(key).take_while(|_| key.level < forest.top());
    for part in parts.filter(|&part| forest.find(part).is_none()) {
        for (axis, end, finer) in beside(part).filter(|side| side.2.is_some()) {
            add(axis, end, lattice.part(part), finer);
        }
    }
}
