//! The bricks under a field, and copying between the two.

use grp4_lanes::{InstructionSet, Lanes, on_lanes};
use grp4_mesh::{Field, Layout};
use smallvec::SmallVec;

use super::forest::Forest;
use super::interpolation::REACH;
use super::lattice::Overlap;
use super::zone::{Places, Zone};
use crate::tile::VECTOR;

/// Where some boxes of one level's cells are stored. It holds until the mesh changes.
#[derive(Default)]
pub(super) struct Footprint {
    pieces: Vec<Piece>,
    /// The parents of what the level lacks, and the bricks of the level below that their stencils read.
    pub(super) gaps: Vec<Zone>,
    pub(super) stencils: Vec<Overlap>,
}

/// The cells that a brick shares with the field.
#[derive(Clone, Copy)]
struct Piece {
    brick: usize,
    /// The cells of the whole brick.
    size: usize,
    stored: Places,
    in_field: Places,
    cells: [usize; 3],
}

impl Footprint {
    /// For some `boxes` in a field whose own cells are `zone`, and `reach` layers around them within the domain.
    pub(super) fn new(
        forest: &Forest,
        level: usize,
        (zone, boxes): (Zone, &[Zone]),
        reach: isize,
    ) -> Self {
        let (dimensions, mut footprint) = (forest.lattice.dimensions, Self::default());
        let layout = Layout::new(dimensions, zone.cells());
        let boxes: SmallVec<[_; 4]> =
            boxes.iter().map(|own| own.grown(dimensions, reach)).collect();
        for overlap in forest.lattice.cover(level, zone.grown(dimensions, reach)) {
            let parts = boxes.iter().filter_map(|own| own.meet(overlap.shared));
            let Some(hull) = parts.clone().reduce(Zone::hull) else { continue };
            let Some(brick) = forest.find(overlap.key) else {
                parts
                    .for_each(|part| add_once(&mut footprint.gaps, 0, part.coarser(dimensions, 1)));
                continue;
            };
            let piece = |shared: Zone| Piece {
                brick,
                size: overlap.brick.count(),
                stored: Places::dense(overlap.brick, shared),
                in_field: Places::padded(&layout, zone, shared),
                cells: shared.cells(),
            };
            // With ghosts it is only read, so a few more cells do no harm.
            match reach {
                0 => footprint.pieces.extend(parts.map(piece)),
                _ => footprint.pieces.push(piece(hull)),
            }
        }
        footprint.gaps = merged(footprint.gaps);
        let stencils = footprint.gaps.iter().map(|gap| gap.grown(dimensions, REACH));
        for overlap in footprint
            .around_gaps(dimensions)
            .into_iter()
            .flat_map(|all| forest.lattice.cover(level - 1, all))
        {
            let shared =
                stencils.clone().filter_map(|own| own.meet(overlap.shared)).reduce(Zone::hull);
            footprint.stencils.extend(shared.map(|shared| Overlap { shared, ..overlap }));
        }
        footprint
    }

    /// The least zone that holds all stencils of its gaps.
    pub(super) fn around_gaps(&self, dimensions: usize) -> Option<Zone> {
        self.gaps.iter().copied().reduce(Zone::hull).map(|hull| hull.grown(dimensions, REACH))
    }

    pub(super) fn bricks(&self) -> impl Iterator<Item = usize> {
        self.pieces.iter().map(|piece| piece.brick)
    }

    /// Each piece, with the next one's brick. That is fetched meanwhile: bricks lie too far apart for the processor to foresee.
    fn in_turn(&self) -> impl Iterator<Item = (&Piece, usize)> {
        self.pieces.iter().zip(self.bricks().skip(1).chain(self.bricks().take(1)))
    }

    /// Fills the first `planes` of the field from `bricks`, which begin with the one numbered `first`.
    pub(super) fn read(
        &self,
        (first, bricks): (usize, &[Vec<f64>]),
        planes: usize,
        field: &mut Field,
    ) {
        on_lanes!(InstructionSet::best(), |zero| for (piece, next) in self.in_turn() {
            let stored = bricks[piece.brick - first].chunks(piece.size).take(planes);
            let (places, next) = ([piece.stored, piece.in_field], &bricks[next - first][..]);
            copy_box(
                zero,
                stored.zip(field.planes_mut()),
                (places, piece.cells),
                #[inline(always)]
                |plane, [place, _]| zero.prefetch(next, plane * piece.size + place),
            );
        });
    }

    /// The other way round, for all planes.
    pub(super) fn write(&self, field: &Field, (first, bricks): (usize, &mut [Vec<f64>])) {
        for piece in &self.pieces {
            bricks[piece.brick - first].resize(field.plane_count() * piece.size, 0.0);
        }
        on_lanes!(InstructionSet::best(), |zero| for (piece, next) in self.in_turn() {
            let mut numbers = std::mem::take(&mut bricks[piece.brick - first]);
            let (places, next) = ([piece.in_field, piece.stored], &bricks[next - first][..]);
            copy_box(
                zero,
                field.planes().zip(numbers.chunks_mut(piece.size)),
                (places, piece.cells),
                #[inline(always)]
                |plane, [_, place]| zero.prefetch(next, plane * piece.size + place),
            );
            bricks[piece.brick - first] = numbers;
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

/// The same cells in fewer zones.
fn merged(zones: Vec<Zone>) -> Vec<Zone> {
    let mut merged: Vec<Zone> = Vec::new();
    for mut zone in zones {
        while let Some(other) = merged.iter().position(|other| other.makes_a_box_with(zone)) {
            zone = zone.hull(merged.swap_remove(other));
        }
        merged.push(zone);
    }
    merged
}

/// Copies the cells that two zones share, from the first of each pair of planes to the second. Neither has ghosts.
pub(super) fn copy_shared<'a, 'b>(
    planes: impl Iterator<Item = (&'a [f64], &'b mut [f64])>,
    zones: [Zone; 2],
    shared: Zone,
) {
    let places = zones.map(|whole| Places::dense(whole, shared));
    copy_rows(0.0, planes, (places, shared.cells()), |_, _| ());
}

/// Copies a box of cells, and tells `meanwhile` of each row's plane and its two places.
#[inline(always)]
fn copy_box<'a, 'b, V: Lanes>(
    zero: V,
    planes: impl Iterator<Item = (&'a [f64], &'b mut [f64])>,
    (places, cells): ([Places; 2], [usize; 3]),
    meanwhile: impl Fn(usize, [usize; 2]),
) {
    // Rows are so short that a call for each would cost more than the copying.
    match cells {
        [VECTOR, VECTOR, 1] => copy_rows(zero, planes, (places, [VECTOR, VECTOR, 1]), meanwhile),
        [VECTOR, rows, layers] => {
            copy_rows(zero, planes, (places, [VECTOR, rows, layers]), meanwhile)
        }
        [7, rows, layers] => copy_rows(0.0, planes, (places, [7, rows, layers]), meanwhile),
        [4, rows, layers] => copy_rows(0.0, planes, (places, [4, rows, layers]), meanwhile),
        [3, rows, layers] => copy_rows(0.0, planes, (places, [3, rows, layers]), meanwhile),
        _ => copy_rows(0.0, planes, (places, cells), meanwhile),
    }
}

#[inline(always)]
fn copy_rows<'a, 'b, V: Lanes>(
    zero: V,
    planes: impl Iterator<Item = (&'a [f64], &'b mut [f64])>,
    (places, cells): ([Places; 2], [usize; 3]),
    meanwhile: impl Fn(usize, [usize; 2]),
) {
    for (plane, (source, target)) in planes.enumerate() {
        Places::pair_rows(
            places,
            cells,
            #[inline(always)]
            |row| {
                meanwhile(plane, row);
                // As 32-bit numbers they cannot overflow, which saves a check each.
                let (from, to) = (row[0] as u32 as usize, row[1] as u32 as usize);
                let (source, target) =
                    (&source[from..from + cells[0]], &mut target[to..to + cells[0]]);
                if V::COUNT == 1 {
                    return target.copy_from_slice(source);
                }
                for at in (0..cells[0]).step_by(V::COUNT) {
                    zero.load(&source[at..]).store(&mut target[at..]);
                }
            },
        );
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
        let gaps = merged(gaps);
        for cell in (Zone { low: [-1; 3], high: [12; 3] }).indices() {
            let holders = |zones: &[Zone]| zones.iter().filter(|zone| zone.holds(cell)).count();
            assert_eq!(holders(&gaps), holders(&asked).min(1), "{cell:?}");
        }
    }
}
