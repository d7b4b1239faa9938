//! The bricks under a field, and copying between the two.

use grp4_lanes::{InstructionSet, on_lanes};
use grp4_mesh::{Field, Layout};
use smallvec::SmallVec;

use super::forest::Forest;
use super::interpolation::REACH;
use super::lattice::Overlap;
use super::numbers::Numbers;
use super::piece::Piece;
use super::store::Store;
use super::zone::{Places, Zone, merge};
use crate::tile::Planes;

/// The bricks across a 3-D window.
const MOST_BRICKS: usize = 8;

/// Where some boxes of one level's cells are stored. It holds until the mesh changes.
#[derive(Default)]
pub(super) struct Footprint {
    pieces: Vec<Piece>,
    /// Those of one piece after another.
    bricks: Vec<usize>,
    /// The parents of what the level lacks, and the bricks of the level below that their stencils read.
    pub(super) gaps: Vec<Zone>,
    pub(super) stencils: Vec<Overlap>,
}

impl Footprint {
    /// For some `boxes` in a field whose own cells are `zone`, and `reach` layers around them within the domain.
    pub(super) fn new(forest: &Forest, level: usize, cells: (Zone, &[Zone]), reach: isize) -> Self {
        let mut footprint = Self::default();
        footprint.renew(forest, level, cells, reach);
        footprint
    }

    /// The same in place. Threads that free each other's memory would wait for the allocator.
    pub(super) fn renew(
        &mut self,
        forest: &Forest,
        level: usize,
        (zone, boxes): (Zone, &[Zone]),
        reach: isize,
    ) {
        self.pieces.clear();
        self.bricks.clear();
        self.gaps.clear();
        self.stencils.clear();
        let dimensions = forest.lattice.dimensions;
        let layout = Layout::new(dimensions, zone.cells());
        let boxes: SmallVec<[_; 4]> =
            boxes.iter().map(|own| own.grown(dimensions, reach)).collect();
        let all = boxes.iter().copied().fold(boxes[0], Zone::hull);
        for overlap in forest.lattice.cover(level, all) {
            let parts = boxes.iter().filter_map(|own| own.meet(overlap.shared));
            let Some(hull) = parts.clone().reduce(Zone::hull) else { continue };
            let Some(brick) = forest.find(overlap.key) else {
                parts.for_each(|part| add_once(&mut self.gaps, 0, part.coarser(dimensions, 1)));
                continue;
            };
            let piece = |shared: Zone| Piece {
                bricks: 1,
                size: overlap.brick.count(),
                stored: Places::dense(overlap.brick, shared),
                in_field: Places::padded(&layout, zone, shared),
                cells: shared.cells(),
            };
            // With ghosts it is only read, so a few more cells do no harm.
            match reach {
                0 => parts.for_each(|part| self.add(brick, piece(part))),
                _ => self.add(brick, piece(hull)),
            }
        }
        merge(&mut self.gaps);
        let stencils = self.gaps.iter().map(|gap| gap.grown(dimensions, REACH));
        for overlap in self
            .around_gaps(dimensions)
            .into_iter()
            .flat_map(|all| forest.lattice.cover(level - 1, all))
        {
            let shared =
                stencils.clone().filter_map(|own| own.meet(overlap.shared)).reduce(Zone::hull);
            self.stencils.extend(shared.map(|shared| Overlap { shared, ..overlap }));
        }
    }

    /// The least zone that holds all stencils of its gaps.
    pub(super) fn around_gaps(&self, dimensions: usize) -> Option<Zone> {
        self.gaps.iter().copied().reduce(Zone::hull).map(|hull| hull.grown(dimensions, REACH))
    }

    pub(super) fn bricks(&self) -> &[usize] {
        &self.bricks
    }

    fn add(&mut self, brick: usize, piece: Piece) {
        self.bricks.push(brick);
        match self.pieces.last_mut() {
            Some(last) if last.goes_on_in(&piece) => last.bricks += 1,
            _ => self.pieces.push(piece),
        }
    }

    /// Each piece with its bricks, and the brick that comes next.
    fn in_turn(&self) -> impl Iterator<Item = (&Piece, &[usize], usize)> {
        let mut rest = &self.bricks[..];
        self.pieces.iter().filter_map(move |piece| {
            Some((piece, rest.split_off(..piece.bricks)?, *rest.first().or(self.bricks.first())?))
        })
    }

    /// Fills the first `planes` of the field.
    pub(super) fn fill(&self, store: &Store, planes: usize, field: &mut Field) {
        self.read((0, store), (0, &mut field.planes_mut().take(planes).collect::<Planes>()));
    }

    /// Fills some `planes` from `bricks`. These begin with the one numbered `first`, and those at the field's place `origin`.
    pub(super) fn read(
        &self,
        (first, bricks): (usize, &[Numbers]),
        (origin, planes): (usize, &mut [&mut [f64]]),
    ) {
        let numbers = |brick: usize| &bricks[brick - first][..];
        on_lanes!(InstructionSet::best(), |zero| for (piece, own, next) in self.in_turn() {
            if let &[brick] = own {
                piece.read_one(zero, [numbers(brick), numbers(next)], (origin, planes));
            } else {
                let stored: SmallVec<[_; MOST_BRICKS]> = own.iter().copied().map(numbers).collect();
                piece.read(zero, &stored, (origin, planes));
            }
        });
    }

    /// The other way round.
    pub(super) fn write(
        &self,
        (origin, planes): (usize, &[&mut [f64]]),
        (first, bricks): (usize, &mut [Numbers]),
    ) {
        for (piece, own, _) in self.in_turn() {
            own.iter().for_each(|brick| bricks[brick - first].fit(planes.len() * piece.size));
        }
        on_lanes!(InstructionSet::best(), |zero| for (piece, own, next) in self.in_turn() {
            if let &[brick] = own {
                let mut numbers = std::mem::take(&mut bricks[brick - first]);
                piece.write_one(zero, (origin, planes), &mut numbers, &bricks[next - first]);
                bricks[brick - first] = numbers;
            } else {
                // Bricks are numbered in the order of x.
                let chosen = (first..).zip(&mut *bricks).filter(|pair| own.contains(&pair.0));
                let mut stored: SmallVec<[_; MOST_BRICKS]> =
                    chosen.take(own.len()).map(|pair| &mut pair.1[..]).collect();
                piece.write(zero, (origin, planes), &mut stored);
            }
        });
    }
}

/// Adds the cells of a zone that none of the others has, from number `first` on.
fn add_once(zones: &mut Vec<Zone>, first: usize, mut zone: Zone) {
    let mut others = zones.iter().zip(0..).skip(first);
    let Some((shared, number)) = others.find_map(|(other, k)| Some((other.meet(zone)?, k))) else {
        return zones.push(zone);
    };
    for axis in (0..3).rev() {
        let [mut below, mut above] = [zone; 2];
        (below.high[axis], above.low[axis]) = (shared.low[axis], shared.high[axis]);
        (zone.low[axis], zone.high[axis]) = (shared.low[axis], shared.high[axis]);
        for rest in [below, above].into_iter().filter(|rest| rest.count() > 0) {
            add_once(zones, number + 1, rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_gaps_are_filled_once() {
        let zone = |k: isize| {
            let low = [k % 5, 3 * k % 7, 2 * k % 3];
            Zone { low, high: [low[0] + 1 + k % 4, low[1] + 2 + k % 3, low[2] + 1 + k % 2] }
        };
        let (asked, mut gaps): (Vec<_>, _) = ((0..14).map(zone).collect(), Vec::new());
        asked.iter().for_each(|&zone| add_once(&mut gaps, 0, zone));
        merge(&mut gaps);
        for cell in (Zone { low: [-1; 3], high: [12; 3] }).indices() {
            let holders = |zones: &[Zone]| zones.iter().filter(|zone| zone.holds(cell)).count();
            assert_eq!(holders(&gaps), holders(&asked).min(1), "{cell:?}");
        }
    }
}
