//! Where bricks can lie.
//!
//! Each level is cut into parts of about [`PART`] cells along an axis, and a brick is two parts along
//! each. A part is either a leaf, or covered by exactly one brick of the next level, which has the
//! part's indices. The cuts are mirror images of each other, so that symmetric flows get symmetric meshes.

use grp4_lanes::each;
use grp4_mesh::Grid;
use smallvec::SmallVec;

use super::zone::Zone;

/// A part is as wide as the coarse cells that a brick's ghosts are interpolated from.
pub(super) const PART: usize = 4;

/// A brick that may or may not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(super) level: usize,
    pub(super) index: [usize; 3],
}

impl Key {
    /// The brick that holds the part which this one covers.
    pub(super) fn parent(self) -> Self {
        Self { level: self.level - 1, index: self.index.map(|index| index / 2) }
    }
}

/// Where a zone meets a brick, or the brick's image across a periodic side.
#[derive(Clone, Copy)]
pub(super) struct Overlap {
    pub(super) key: Key,
    /// The whole brick or its image, and the cells that it shares with the zone.
    pub(super) brick: Zone,
    pub(super) shared: Zone,
}

/// The index of each brick along one axis, and where it or its image begins and ends.
type Line = SmallVec<[(usize, isize, isize); 10]>;

#[derive(Debug)]
pub(super) struct Lattice {
    pub(super) dimensions: usize,
    pub(super) periodic: [bool; 3],
    /// Where the parts of level 0 begin, and then the axis's length.
    cuts: [Vec<usize>; 3],
}

impl Lattice {
    pub(super) fn new(grid: &Grid, periodic: [bool; 3]) -> Self {
        let cuts = grid.cells().map(|cells| {
            // An odd number of cells has a middle one, which no cut may split.
            let most = (cells / PART).max(1);
            let parts = most - usize::from(cells % 2 == 1 && most.is_multiple_of(2));
            let from_end = |part: usize| (part as u128 * cells as u128 / parts as u128) as usize;
            let cut = |part| match 2 * part <= parts {
                true => from_end(part),
                false => cells - from_end(parts - part),
            };
            (0..=parts).map(cut).collect()
        });
        Self { dimensions: grid.dimensions(), periodic, cuts }
    }

    /// How often an axis has been halved on a level.
    fn halvings(&self, level: usize, axis: usize) -> usize {
        if axis < self.dimensions { level } else { 0 }
    }

    pub(super) fn parts(&self, level: usize, axis: usize) -> usize {
        (self.cuts[axis].len() - 1) << self.halvings(level, axis)
    }

    fn bricks(&self, level: usize, axis: usize) -> usize {
        self.parts(level, axis).div_ceil(2)
    }

    /// The cell at which a part begins. Past the last part, that is the axis's length.
    pub(super) fn cut(&self, level: usize, axis: usize, part: usize) -> isize {
        let (cuts, level) = (&self.cuts[axis], self.halvings(level, axis));
        let root = (part >> level).min(cuts.len() - 1);
        let width = cuts.get(root + 1).map_or(0, |next| next - cuts[root]);
        ((cuts[root] << level) + (part - (root << level)) * width) as isize
    }

    fn part_at(&self, level: usize, axis: usize, cell: usize) -> usize {
        let (cuts, level) = (&self.cuts[axis], self.halvings(level, axis));
        let root = cuts.partition_point(|&cut| cut <= cell >> level) - 1;
        (root << level) + (cell - (cuts[root] << level)) / (cuts[root + 1] - cuts[root])
    }

    pub(super) fn domain(&self, level: usize) -> Zone {
        let high = [0, 1, 2].map(|axis| self.cut(level, axis, self.parts(level, axis)));
        Zone { low: [0; 3], high }
    }

    pub(super) fn zone(&self, key: Key) -> Zone {
        let [low, high] =
            each!(end => each!(axis => self.cut(key.level, axis, 2 * (key.index[axis] + end))));
        Zone { low, high }
    }

    /// The cells of the level below that a brick covers.
    pub(super) fn part(&self, key: Key) -> Zone {
        self.zone(key).coarser(self.dimensions, 1)
    }

    /// The brick that holds a cell of the domain.
    pub(super) fn key_at(&self, level: usize, cell: [isize; 3]) -> Key {
        let index = [0, 1, 2].map(|axis| self.part_at(level, axis, cell[axis] as usize) / 2);
        Key { level, index }
    }

    /// The bricks that could cover a brick's parts.
    pub(super) fn children(&self, key: Key) -> impl Iterator<Item = Key> + use<> {
        let (low, level) = (key.index.map(|index| 2 * index as isize), key.level + 1);
        let high = [0, 1, 2].map(|axis| (low[axis] + 2).min(self.bricks(level, axis) as isize));
        Zone { low, high }
            .indices()
            .map(move |index| Key { level, index: index.map(|k| k as usize) })
    }

    /// The next brick at one end of an axis, unless the domain ends there.
    pub(super) fn beside(&self, mut key: Key, axis: usize, end: usize) -> Option<Key> {
        let count = self.bricks(key.level, axis);
        let index = (key.index[axis] + 2 * end).wrapping_sub(1);
        key.index[axis] = if index < count { index } else { [count - 1, 0][end] };
        (index < count || self.periodic[axis]).then_some(key)
    }

    /// The bricks of a level that a zone touches, within the domain and its periodic images.
    pub(super) fn cover(&self, level: usize, zone: Zone) -> impl Iterator<Item = Overlap> + use<> {
        let mut lines = [Line::new(), Line::new(), Line::new()];
        let counts = each!(axis => {
            self.cover_line(level, axis, zone, &mut lines[axis]);
            lines[axis].len() as isize
        });
        let places = Zone { low: [0; 3], high: counts }.indices();
        places.take(counts.iter().product::<isize>() as usize).map(move |[x, y, z]| {
            let [x, y, z] = [lines[0][x as usize], lines[1][y as usize], lines[2][z as usize]];
            let brick = Zone { low: [x.1, y.1, z.1], high: [x.2, y.2, z.2] };
            let shared = brick.meet(zone).unwrap_or(brick);
            Overlap { key: Key { level, index: [x.0, y.0, z.0] }, brick, shared }
        })
    }

    /// Adds those along one axis to a `line`.
    fn cover_line(&self, level: usize, axis: usize, zone: Zone, line: &mut Line) {
        let length = self.cut(level, axis, self.parts(level, axis));
        let (mut cell, mut end) = (zone.low[axis], zone.high[axis]);
        if !self.periodic[axis] {
            (cell, end) = (cell.max(0), end.min(length));
        }
        let own = if (0..length).contains(&cell) { cell } else { cell.rem_euclid(length) };
        let (mut shift, mut index) = (cell - own, self.part_at(level, axis, own as usize) / 2);
        while cell < end {
            let [low, high] = each!(end => self.cut(level, axis, 2 * (index + end)));
            line.push((index, low + shift, high + shift));
            cell = high + shift;
            (index, shift) = if high == length { (0, shift + length) } else { (index + 1, shift) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_wide_enough_and_mirror_each_other() {
        for cells in 1..200 {
            let lattice = Lattice::new(&Grid::new(&[[0.0, 1.0]], &[cells]).unwrap(), [false; 3]);
            for level in 0..3 {
                let (parts, length) = (lattice.parts(level, 0), (cells << level) as isize);
                for part in 0..parts {
                    let [low, high] = [part, part + 1].map(|part| lattice.cut(level, 0, part));
                    assert!((PART.min(cells)..3 * PART).contains(&((high - low) as usize)));
                    assert_eq!(low, length - lattice.cut(level, 0, parts - part));
                    assert_eq!(lattice.part_at(level, 0, high as usize - 1), part);
                }
            }
        }
    }
}
