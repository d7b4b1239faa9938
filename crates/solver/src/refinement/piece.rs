//! Copying boxes of cells between bricks and other planes.

use std::ops::Range;

use grp4_lanes::Lanes;

use super::zone::{Places, Zone};
use crate::tile::{VECTOR, stretch};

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
    /// Whether the `next` one can join it. Flat bricks are so small that they are better copied one after another.
    pub(super) fn goes_on_in(&self, next: &Self) -> bool {
        self.cells[0] == VECTOR
            && self.cells[2] > 1
            && (self.size, self.stored, self.cells) == (next.size, next.stored, next.cells)
            && self.in_field.0[0] + self.bricks * self.cells[0] == next.in_field.0[0]
    }

    /// Copies its only brick to some `planes`, which begin at the field's place `origin`. The `next`
    /// brick is fetched meanwhile: bricks lie too far apart for the processor to foresee.
    #[inline(always)]
    pub(super) fn read_one<V: Lanes>(
        &self,
        zero: V,
        [brick, next]: [&[f64]; 2],
        (origin, planes): (usize, &mut [&mut [f64]]),
    ) {
        let pairs = brick.chunks(self.size).zip(planes.iter_mut().map(|plane| &mut **plane));
        copy_box(
            zero,
            pairs,
            (self.places(origin), self.cells),
            #[inline(always)]
            |plane, [place, _]| zero.prefetch(next, plane * self.size + place),
        );
    }

    /// The other way round.
    #[inline(always)]
    pub(super) fn write_one<V: Lanes>(
        &self,
        zero: V,
        (origin, planes): (usize, &[&mut [f64]]),
        brick: &mut [f64],
        next: &[f64],
    ) {
        let (pairs, [stored, own]) = (
            planes.iter().map(|plane| &**plane).zip(brick.chunks_mut(self.size)),
            self.places(origin),
        );
        copy_box(
            zero,
            pairs,
            ([own, stored], self.cells),
            #[inline(always)]
            |plane, [_, place]| zero.prefetch(next, plane * self.size + place),
        );
    }

    /// Reads several `bricks`, whose next planes are fetched meanwhile.
    #[inline(always)]
    pub(super) fn read<V: Lanes>(
        &self,
        zero: V,
        bricks: &[&[f64]],
        (origin, planes): (usize, &mut [&mut [f64]]),
    ) {
        self.for_each_row(
            (origin, planes.len()),
            #[inline(always)]
            |plane, own, stored| {
                let rows = planes[plane][own..].as_chunks_mut::<VECTOR>().0;
                for (brick, row) in bricks.iter().zip(rows) {
                    zero.prefetch(brick, stored.start + self.size);
                    copy_row(zero, &brick[stored.clone()], row);
                }
            },
        );
    }

    #[inline(always)]
    pub(super) fn write<V: Lanes>(
        &self,
        zero: V,
        (origin, planes): (usize, &[&mut [f64]]),
        bricks: &mut [&mut [f64]],
    ) {
        self.for_each_row(
            (origin, planes.len()),
            #[inline(always)]
            |plane, own, stored| {
                let rows = planes[plane][own..].as_chunks::<VECTOR>().0;
                for (brick, row) in bricks.iter_mut().zip(rows) {
                    zero.prefetch(brick, stored.start + self.size);
                    copy_row(zero, row, &mut brick[stored.clone()]);
                }
            },
        );
    }

    /// Shows each row of so many `planes`: its plane, where it begins there, and its places in each brick.
    #[inline(always)]
    fn for_each_row(
        &self,
        (origin, planes): (usize, usize),
        mut visit: impl FnMut(usize, usize, Range<usize>),
    ) {
        for plane in 0..planes {
            Places::pair_rows(
                self.places(origin),
                self.cells,
                #[inline(always)]
                |[stored, own]| visit(plane, own, stretch(plane * self.size + stored, VECTOR)),
            );
        }
    }

    #[inline(always)]
    fn places(&self, origin: usize) -> [Places; 2] {
        let Places([first, rows, layers]) = self.in_field;
        [self.stored, Places([first - origin, rows, layers])]
    }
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
                let (from, to) = (stretch(row[0], cells[0]), stretch(row[1], cells[0]));
                copy_row(zero, &source[from], &mut target[to]);
            },
        );
    }
}

#[inline(always)]
fn copy_row<V: Lanes>(zero: V, source: &[f64], target: &mut [f64]) {
    if V::COUNT == 1 {
        return target.copy_from_slice(source);
    }
    for at in (0..source.len()).step_by(V::COUNT) {
        zero.load(&source[at..]).store(&mut target[at..]);
    }
}
