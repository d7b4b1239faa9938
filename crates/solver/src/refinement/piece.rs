//! Copying boxes of cells between bricks and other planes.

use grp4_lanes::Lanes;

use super::zone::{Places, Zone};
use crate::tile::VECTOR;

/// The cells that a field shares with some bricks side by side, the same box of each. It is copied
/// a whole row of the field at a time, an order that the processor can foresee.
pub(super) struct Piece {
    pub(super) bricks: usize,
    /// The cells of a whole brick.
    pub(super) size: usize,
    /// Where the box lies in a brick, and the first one in the field.
    pub(super) stored: Places,
    pub(super) in_field: Places,
    pub(super) cells: [usize; 3],
}

impl Piece {
    /// Flat bricks are so small that they are better copied one after another.
    pub(super) fn goes_on_in(&self, next: &Self) -> bool {
        self.cells[0] == VECTOR
            && self.cells[2] > 1
            && (self.size, self.stored, self.cells) == (next.size, next.stored, next.cells)
            && self.in_field.0[0] + self.bricks * self.cells[0] == next.in_field.0[0]
    }

    /// The `planes` begin at the field's place `origin`. The `next` brick is fetched meanwhile: bricks
    /// lie too far apart for the processor to foresee.
    #[inline(always)]
    pub(super) fn read<V: Lanes>(
        &self,
        zero: V,
        (bricks, next): (&[&[f64]], &[f64]),
        (origin, planes): (usize, &mut [&mut [f64]]),
    ) {
        self.with_constants(
            #[inline(always)]
            |cells, count| {
                for (number, plane) in planes.iter_mut().enumerate() {
                    self.for_each_row(
                        cells,
                        number,
                        origin,
                        #[inline(always)]
                        |[from, to]| {
                            let row = plane[to..to + count * cells[0]].chunks_exact_mut(cells[0]);
                            for (brick, row) in bricks[..count].iter().zip(row) {
                                if count == 1 && cells[2] == 1 {
                                    zero.prefetch(next, from)
                                } else {
                                    zero.prefetch(brick, from + self.size)
                                }
                                copy(zero, &brick[from..from + cells[0]], row);
                            }
                        },
                    );
                }
            },
        );
    }

    /// The other way round.
    #[inline(always)]
    pub(super) fn write<V: Lanes>(
        &self,
        zero: V,
        (origin, planes): (usize, &[&mut [f64]]),
        (bricks, next): (&mut [&mut [f64]], &[f64]),
    ) {
        self.with_constants(
            #[inline(always)]
            |cells, count| {
                for (number, plane) in planes.iter().enumerate() {
                    self.for_each_row(
                        cells,
                        number,
                        origin,
                        #[inline(always)]
                        |[to, from]| {
                            let row = plane[from..from + count * cells[0]].chunks_exact(cells[0]);
                            for (brick, row) in bricks[..count].iter_mut().zip(row) {
                                if count == 1 && cells[2] == 1 {
                                    zero.prefetch(next, to)
                                } else {
                                    zero.prefetch(brick, to + self.size)
                                }
                                copy(zero, row, &mut brick[to..to + cells[0]]);
                            }
                        },
                    );
                }
            },
        );
    }

    /// Gives its cells and bricks as constants, if they are usual ones. Rows are so short that a call for each would cost more than the copying.
    #[inline(always)]
    fn with_constants(&self, mut work: impl FnMut([usize; 3], usize)) {
        match (self.cells, self.bricks) {
            ([VECTOR, VECTOR, 1], 1) => work([VECTOR, VECTOR, 1], 1),
            ([VECTOR, rows, layers], 1) => work([VECTOR, rows, layers], 1),
            ([VECTOR, rows, layers], count) => work([VECTOR, rows, layers], count),
            ([7, rows, layers], _) => work([7, rows, layers], 1),
            ([4, rows, layers], _) => work([4, rows, layers], 1),
            ([3, rows, layers], _) => work([3, rows, layers], 1),
            (cells, _) => work(cells, 1),
        }
    }

    /// Shows where each row of one plane begins in a brick, and in the field from `origin` on.
    #[inline(always)]
    fn for_each_row(
        &self,
        cells: [usize; 3],
        plane: usize,
        origin: usize,
        mut visit: impl FnMut([usize; 2]),
    ) {
        let [mut stored, mut in_field] = [self.stored, self.in_field];
        (stored.0[0], in_field.0[0]) = (stored.0[0] + plane * self.size, in_field.0[0] - origin);
        Places::pair_rows(
            [stored, in_field],
            cells,
            // As 32-bit numbers they cannot overflow, which saves a check each.
            #[inline(always)]
            |[stored, own]| visit([stored as u32 as usize, own as u32 as usize]),
        );
    }
}

#[inline(always)]
fn copy<V: Lanes>(zero: V, source: &[f64], target: &mut [f64]) {
    if source.len() != VECTOR {
        return target.copy_from_slice(source);
    }
    for at in (0..VECTOR).step_by(V::COUNT) {
        zero.load(&source[at..]).store(&mut target[at..]);
    }
}

/// Copies the cells that two zones share, from the first of each pair of planes to the second. Neither has ghosts.
pub(super) fn copy_shared<'a, 'b>(
    planes: impl Iterator<Item = (&'a [f64], &'b mut [f64])>,
    zones: [Zone; 2],
    shared: Zone,
) {
    let (places, cells) = (zones.map(|whole| Places::dense(whole, shared)), shared.cells());
    for (source, target) in planes {
        Places::pair_rows(places, cells, |[from, to]| {
            target[to..][..cells[0]].copy_from_slice(&source[from..][..cells[0]]);
        });
    }
}
