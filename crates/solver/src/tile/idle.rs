//! Uniform flow needs no solving. Where every cell that a face reads has the same value, so has every
//! flux, and the sweep would change nothing.

use std::ops::Range;

use grp4_lanes::{Lanes, Mask, on_lanes};

use super::span::{HALO, VECTOR};
use super::sweep::Sweep;
use super::targets::Targets;

/// The tile's columns that have to be swept, in whole vectors. They include those that an
/// `earlier` stage of this step swept, so that the others hold their start state throughout.
pub(crate) fn busy_columns(sweep: &Sweep, earlier: Range<usize>) -> Range<usize> {
    on_lanes!(sweep.job.method.instruction_set, |zero| find_busy(zero, sweep, earlier))
}

#[inline(always)]
fn find_busy<V: Lanes>(zero: V, sweep: &Sweep, earlier: Range<usize>) -> Range<usize> {
    let width = sweep.span.columns().len();
    // The uniform columns at each end, counted from the outer edge of the halo.
    let (reach, span) = (2 * HALO as usize, sweep.span.with_halo());
    let (mut leading, mut trailing) = (width + reach, width + reach);
    if !earlier.is_empty() {
        (leading, trailing) = (earlier.start + reach, width - earlier.end + reach);
    }
    let plain = sweep.inputs.input.planes().take_while(|_| sweep.job.metric.is_some());
    for plane in sweep.inputs.stored.planes().chain(plain) {
        let mut ends = None;
        for row in span.rows() {
            let cells = &plane[sweep.place(row, -HALO)..][..width + reach];
            let [first, last] = *ends.get_or_insert([cells[0], cells[cells.len() - 1]]);
            leading = leading_equal(zero, &cells[..leading], first);
            if leading < cells.len() || first != last {
                trailing = trailing_equal(zero, &cells[cells.len() - trailing..], last);
            }
            if leading.max(trailing) <= reach {
                return 0..width;
            }
        }
    }
    if leading == width + reach && earlier.is_empty() {
        return 0..0;
    }
    let start = leading.saturating_sub(reach) / VECTOR * VECTOR;
    start..(width - trailing.saturating_sub(reach)).next_multiple_of(VECTOR).min(width)
}

/// Writes what the sweep would have written in uniform `columns`.
pub(crate) fn keep_columns(sweep: &Sweep, columns: Range<usize>, targets: &mut Targets) {
    on_lanes!(sweep.job.method.instruction_set, |zero| keep(zero, sweep, columns, targets));
}

#[inline(always)]
fn keep<V: Lanes>(zero: V, sweep: &Sweep, columns: Range<usize>, targets: &mut Targets) {
    let Some(corner) = sweep.span.rows().next() else { return };
    let (count, first) = (sweep.job.variables.count, sweep.place(corner, columns.start as isize));
    // Only the last vector of a block's row is not full, and the row has room for it.
    let (width, [_, rows, layers]) = (columns.len().next_multiple_of(VECTOR), sweep.tile.cells());
    let [_, row_stride, layer_stride] = sweep.inputs.start.layout().strides();
    let result = if sweep.job.stage.index == 0 { &mut targets.result[..] } else { &mut [] };
    for planes in [&mut targets.probe[..], result] {
        for (number, plane) in planes.iter_mut().enumerate() {
            let start = (number < count).then(|| sweep.inputs.start.plane(number)[first]);
            let kept = start.filter(|start| !(start.abs() <= sweep.job.negligible_average(number)));
            let value = zero.constant(kept.unwrap_or(0.0));
            for layer in 0..layers {
                for row in 0..rows {
                    let place = first - targets.first + layer * layer_stride + row * row_stride;
                    for run in plane[place..place + width].as_chunks_mut::<VECTOR>().0 {
                        for lanes in run.chunks_exact_mut(V::COUNT) {
                            value.store(lanes);
                        }
                    }
                }
            }
        }
    }
}

/// The cells that are compared at a time.
const RUN: usize = 16;

#[inline(always)]
fn differs<V: Lanes>(zero: V, cells: &[f64], value: f64) -> bool {
    let mut largest = zero;
    for lanes in cells.chunks_exact(V::COUNT) {
        largest = (zero.load(lanes) - value).abs().max(largest);
    }
    largest.above_zero().any()
}

#[inline(always)]
fn leading_equal<V: Lanes>(zero: V, cells: &[f64], value: f64) -> usize {
    let mut count = 0;
    while count + RUN <= cells.len() && !differs(zero, &cells[count..count + RUN], value) {
        count += RUN;
    }
    // The last run may overlap the one before.
    if cells.len() >= RUN
        && count + RUN > cells.len()
        && !differs(zero, &cells[cells.len() - RUN..][..RUN], value)
    {
        return cells.len();
    }
    count + cells[count..].iter().take_while(|&&cell| cell == value).count()
}

#[inline(always)]
fn trailing_equal<V: Lanes>(zero: V, cells: &[f64], value: f64) -> usize {
    let mut rest = cells.len();
    while rest >= RUN && !differs(zero, &cells[rest - RUN..][..RUN], value) {
        rest -= RUN;
    }
    if cells.len() >= RUN && rest < RUN && !differs(zero, &cells[..RUN], value) {
        return cells.len();
    }
    cells.len() - rest + cells[..rest].iter().rev().take_while(|&&cell| cell == value).count()
}
