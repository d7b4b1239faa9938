//! Copying a tile and its surroundings out of the block's fields.

use std::ops::Range;

use grp4_lanes::{Lanes, Mask, on_lanes};

use super::buffer::{Buffer, ROW};
use super::marks::Marks;
use super::sheets::Sheets;
use super::span::Row;
use super::sweep::Sweep;

/// Rows are copied from this column on, in whole runs of [`RUN`] numbers.
const FIRST_COLUMN: isize = -4;
const RUN: usize = 8;
const END: usize = RUN / 2;

/// Copies the tile's columns of the `sheets`, and four more on each side.
#[inline(always)]
pub(crate) fn planes<V: Lanes, const N: usize>(
    zero: V,
    sweep: &Sweep,
    sheets: Sheets<N>,
    buffer: &mut Buffer,
) {
    for row in sweep.span.with_halo().rows() {
        copy_row(zero, sweep, sheets, (row, sweep.span.columns()), buffer);
    }
}

/// The same for the columns between each row's first and last marks.
#[inline(always)]
pub(crate) fn marked<V: Lanes, const N: usize>(
    zero: V,
    sweep: &Sweep,
    sheets: Sheets<N>,
    marks: &Marks,
    buffer: &mut Buffer,
) {
    for row in sweep.span.with_halo().rows() {
        if let Some(columns) = marks.columns(row) {
            // The idle lanes of the last vector get true states too, which keeps them off slow paths.
            let end = sweep.span.columns().end.min(columns.end + V::COUNT as isize);
            copy_row(zero, sweep, sheets, (row, columns.start..end), buffer);
        }
    }
}

#[inline(always)]
fn copy_row<V: Lanes, const N: usize>(
    zero: V,
    sweep: &Sweep,
    sheets: Sheets<N>,
    (row, columns): (Row, Range<isize>),
    buffer: &mut Buffer,
) {
    let first = columns.start / RUN as isize * RUN as isize;
    let (width, first) =
        ((first..columns.end).len().next_multiple_of(RUN) + RUN, first + FIRST_COLUMN);
    let line = sheets.line(sweep.place(row, first), width);
    let targets = buffer.window_mut(row.site(first), 0..N, width);
    for (source, target) in line.rows.into_iter().zip(targets.chunks_mut(ROW)) {
        // The ends go on their own, so that the rest keeps to whole cache lines.
        let last = width - END;
        target[..END].copy_from_slice(&source[..END]);
        let vectors = source[END..last].chunks_exact(V::COUNT);
        for (source, target) in vectors.zip(target[END..].chunks_exact_mut(V::COUNT)) {
            zero.load(source).store(target);
        }
        target[last..][..END].copy_from_slice(&source[last..][..END]);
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
