//! The windows into which a level's lattice is divided, and cutting a window's leaves into boxes.

use std::iter::successors;

use grp4_lanes::each;
use grp4_mesh::GHOSTS;

use super::lattice::{Key, Lattice};
use super::zone::Zone;
use crate::tile::MOST_COLUMNS;

/// The bricks in a window along each axis, in one, two and three dimensions. Larger ones outgrow the
/// cache, and are too few to share evenly.
const WINDOW: [[usize; 3]; 3] = [[15, 1, 1], [15, 2, 1], [8, 2, 2]];
/// The most rows of parts in any of those.
const ROWS: usize = 16;
/// The most cells of a box. Its rows are those of one tile.
const LARGEST: [[usize; 3]; 3] = [[MOST_COLUMNS, 1, 1], [MOST_COLUMNS, 40, 1], [64, 16, 16]];
/// A box takes about as long as if it had so many more cells along each axis.
const OVERHEAD: [usize; 3] = [10, 3, 3];
/// Boxes share a field only if it is at most this much larger than theirs would be together.
const MOST_SLACK: f64 = 1.25;

/// The window that holds a brick.
pub(super) fn window_of(lattice: &Lattice, brick: Key) -> Key {
    let shape = WINDOW[lattice.dimensions - 1];
    Key { index: [0, 1, 2].map(|axis| brick.index[axis] / shape[axis]), ..brick }
}

/// The indices of a window's first brick.
pub(super) fn corner_of(lattice: &Lattice, window: Key) -> [usize; 3] {
    [0, 1, 2].map(|axis| window.index[axis] * WINDOW[lattice.dimensions - 1][axis])
}

/// The parts of a window along each axis.
fn shape(lattice: &Lattice) -> [usize; 3] {
    let dimensions = lattice.dimensions;
    [0, 1, 2].map(|axis| WINDOW[dimensions - 1][axis] << usize::from(axis < dimensions))
}

/// Some of one window's parts, with a bit for each along x.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Parts([u32; ROWS]);

/// Two ways to cut them.
#[derive(Clone, Copy, PartialEq)]
enum Cuts {
    /// The largest box comes first, whatever slivers it leaves.
    Greedy,
    /// No run of parts along x is cut, unless it is too long.
    BetweenRuns,
}

impl Parts {
    /// Adds the part that a brick of the next level would cover.
    pub(super) fn insert(&mut self, lattice: &Lattice, part: Key) {
        let shape = shape(lattice);
        let [x, y, z] = [0, 1, 2].map(|axis| part.index[axis] % shape[axis]);
        self.0[y + shape[1] * z] |= 1 << x;
    }

    /// Boxes that fill them, cut the cheaper way.
    pub(super) fn boxes(self, lattice: &Lattice, window: Key) -> Vec<Zone> {
        let cost = |zone: &Zone| -> usize {
            (0..lattice.dimensions).map(|axis| zone.cells()[axis] + OVERHEAD[axis]).product()
        };
        let ways = [Cuts::Greedy, Cuts::BetweenRuns].map(|cuts| self.cut(lattice, window, cuts));
        ways.into_iter()
            .min_by_key(|boxes| boxes.iter().map(cost).sum::<usize>())
            .unwrap_or_default()
    }

    fn cut(mut self, lattice: &Lattice, window: Key, cuts: Cuts) -> Vec<Zone> {
        let (shape, mut boxes) = (shape(lattice), Vec::new());
        let corner = corner_of(lattice, window);
        let cells = |parts: Zone| {
            let cut = |axis: usize, part: isize| {
                lattice.cut(window.level, axis, 2 * corner[axis] + part as usize)
            };
            let [low, high] =
                each!(end => each!(axis => cut(axis, [parts.low, parts.high][end][axis])));
            Zone { low, high }
        };
        let rows = |parts: Zone| parts.rows().map(|[_, y, z]| y as usize + shape[1] * z as usize);
        let bits = |parts: Zone| (1u32 << parts.high[0]) - (1 << parts.low[0]);
        while let Some(row) = self.0.iter().position(|&row| row != 0) {
            // One more layer of parts, if all are left and the box does not grow too large.
            let extended = |mut parts: Zone, axis: usize| {
                parts.high[axis] += 1;
                let own = bits(parts);
                let keeps_runs = cuts == Cuts::BetweenRuns && axis > 0;
                let around = if keeps_runs { own << 1 | own | own >> 1 } else { own };
                let fits = parts.high[axis] as usize <= shape[axis]
                    && rows(parts.side(axis, 1)).all(|row| self.0[row] & around == own)
                    && cells(parts).cells()[axis] <= LARGEST[lattice.dimensions - 1][axis];
                fits.then_some(parts)
            };
            let along = |start, axis| successors(Some(start), move |&parts| extended(parts, axis));
            let first = [self.0[row].trailing_zeros() as usize, row % shape[1], row / shape[1]];
            let first = Zone::cell(first.map(|index| index as isize));
            let shortest = match cuts {
                Cuts::Greedy => first,
                Cuts::BetweenRuns => along(first, 0).last().unwrap_or(first),
            };
            let largest = along(shortest, 0)
                .flat_map(|run| along(run, 1))
                .filter_map(|layer| along(layer, 2).last())
                .max_by_key(|parts| parts.count())
                .unwrap_or(first);
            rows(largest).for_each(|row| self.0[row] &= !bits(largest));
            boxes.push(cells(largest));
        }
        boxes
    }
}

/// Sorts boxes into groups that can share one field, and so have their common ghosts filled once.
pub(super) fn group(dimensions: usize, boxes: Vec<Zone>) -> Vec<Vec<Zone>> {
    let padded = |zone: &Zone| zone.grown(dimensions, GHOSTS as isize);
    let mut groups: Vec<Vec<Zone>> = Vec::new();
    for zone in boxes {
        let fits = |group: &&mut Vec<Zone>| {
            let hull = group.iter().copied().fold(zone, Zone::hull);
            let apart: usize = group.iter().chain([&zone]).map(|own| padded(own).count()).sum();
            padded(&hull).count() as f64 <= MOST_SLACK * apart as f64
        };
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(zone),
            None => groups.push(vec![zone]),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use grp4_mesh::Grid;

    use super::*;

    /// The boxes of the parts that `holds` picks from the first window of a grid.
    fn boxes(cells: &[usize], holds: impl Fn([isize; 3]) -> bool) -> (Vec<Zone>, Vec<Zone>) {
        let grid = Grid::new(&[[0.0, 1.0]; 3][..cells.len()], cells).unwrap();
        let (lattice, mut parts) = (Lattice::new(&grid, [false; 3]), Parts::default());
        let high = [0, 1, 2].map(|axis| shape(&lattice)[axis].min(lattice.parts(0, axis)) as isize);
        let chosen = Zone { low: [0; 3], high }.indices().filter(|&index| holds(index));
        let keys: Vec<_> =
            chosen.map(|index| Key { level: 1, index: index.map(|k| k as usize) }).collect();
        keys.iter().for_each(|&key| parts.insert(&lattice, key));
        let zones = keys.iter().map(|&key| lattice.part(key)).collect();
        (parts.boxes(&lattice, Key { level: 0, index: [0; 3] }), zones)
    }

    #[test]
    fn boxes_hold_each_part_once_and_fit_a_tile() {
        for cells in [&[500][..], &[7], &[200, 64], &[131, 23], &[64, 64, 64], &[75, 11, 19]] {
            for period in 1..12 {
                let (boxes, parts) =
                    boxes(cells, |[x, y, z]| period == 1 || (x / 3 + 2 * y + 5 * z) % period != 0);
                for part in &parts {
                    let met: Vec<_> = boxes.iter().filter_map(|zone| zone.meet(*part)).collect();
                    assert_eq!(met, [*part]);
                }
                assert_eq!(Zone::total(&boxes), Zone::total(&parts));
                let largest = LARGEST[cells.len() - 1];
                assert!(
                    boxes.iter().all(|zone| (0..3).all(|axis| zone.cells()[axis] <= largest[axis]))
                );
            }
        }
    }

    #[test]
    fn a_step_leaves_no_slivers() {
        let (boxes, _) =
            boxes(&[120, 32], |[x, y, _]| y < 4 && (y >= 2 || (2..10).contains(&x)) && x < 12);
        assert_eq!(
            boxes.iter().map(|zone| zone.cells()).collect::<Vec<_>>(),
            [[32, 8, 1], [48, 8, 1]]
        );
    }

    #[test]
    fn boxes_share_a_field_unless_they_lie_apart() {
        let zone =
            |x: [isize; 2], y: [isize; 2]| Zone { low: [x[0], y[0], 0], high: [x[1], y[1], 1] };
        let groups = |boxes: [Zone; 2]| group(2, boxes.into()).len();
        assert_eq!(groups([zone([8, 40], [0, 8]), zone([0, 48], [8, 16])]), 1);
        assert_eq!(groups([zone([0, 8], [0, 8]), zone([96, 104], [24, 32])]), 2);
        assert_eq!(groups([zone([0, 16], [0, 8]), zone([16, 32], [4, 12])]), 1);
        assert_eq!(groups([zone([0, 12], [0, 8]), zone([12, 32], [4, 12])]), 1);
    }
}
