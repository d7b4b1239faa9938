//! Copying a tile and its surroundings out of the block's fields.

use grp4_lanes::{Lanes, Mask, each, on_lanes};
use grp4_mesh::Field;

use super::buffer::{Buffer, ROW};
use super::marks::Marks;
use super::sweep::Sweep;
use crate::state::turned;

/// Rows are copied from this column on, in whole runs of [`RUN`] numbers.
const FIRST_COLUMN: isize = -4;
const RUN: usize = 8;
const END: usize = RUN / 2;

/// Copies `N` planes of `field` from `first` on, with the momentum along `axis` swapped into first place.
#[inline(always)]
pub(crate) fn planes<V: Lanes, const N: usize>(
    zero: V,
    sweep: &Sweep,
    field: &Field,
    first: usize,
    axis: usize,
    buffer: &mut Buffer,
) {
    let width = sweep.span.columns().len().next_multiple_of(RUN) + RUN;
    let planes: [&[f64]; N] =
        each!(k => field.plane(first + turned(sweep.job.variables.momentum, axis, k)));
    for row in sweep.span.with_halo().rows() {
        let (place, targets) = (
            sweep.place(row, FIRST_COLUMN),
            buffer.window_mut(row.site(FIRST_COLUMN), 0..N, width),
        );
        for (plane, target) in planes.iter().zip(targets.chunks_mut(ROW)) {
            // The ends go on their own, so that the rest keeps to whole cache lines.
            let (source, last) = (&plane[place..][..width], width - END);
            target[..END].copy_from_slice(&source[..END]);
            let vectors = source[END..last].chunks_exact(V::COUNT);
            for (source, target) in vectors.zip(target[END..].chunks_exact_mut(V::COUNT)) {
                zero.load(source).store(target);
            }
            target[last..][..END].copy_from_slice(&source[last..][..END]);
        }
    }
}

/// Marks the cells whose number in `plane` is at least `least`.
pub(crate) fn marks(sweep: &Sweep, plane: &[f64], least: f64, marks: &mut Marks) {
    on_lanes!(sweep.job.method.instruction_set, |zero| mark(zero, sweep, plane, least, marks));
}

#[inline(always)]
fn mark<V: Lanes>(zero: V, sweep: &Sweep, plane: &[f64], least: f64, marks: &mut Marks) {
    let (span, width) =
        (sweep.span.with_halo(), sweep.span.columns().len().next_multiple_of(RUN) + RUN);
    for row in span.rows() {
        let mut bits = 0;
        for (vector, cells) in
            plane[sweep.place(row, FIRST_COLUMN)..][..width].chunks_exact(V::COUNT).enumerate()
        {
            let lanes = zero.constant(least).at_most(zero.load(cells)).bits();
            bits |= Marks::place(FIRST_COLUMN + (vector * V::COUNT) as isize, lanes);
        }
        marks.0[row.index as usize] = bits & span.column_bits();
    }
}
