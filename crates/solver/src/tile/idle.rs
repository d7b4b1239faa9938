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
    for plane in sweep.inputs.input.planes() {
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
    let Some(corner) = sweep.span.rows().next().filter(|_| !columns.is_empty()) else { return };
    let variables = sweep.job.variables;
    let result = if sweep.job.stage.index == 0 { &mut targets.result[..] } else { &mut [] };
    for (number, plane) in targets.probe.iter_mut().enumerate().chain(result.iter_mut().enumerate())
    {
        let start = if number < variables.count {
            sweep.inputs.start.plane(number)[sweep.place(corner, columns.start as isize)]
        } else {
            0.0
        };
        let value = if start.abs() <= sweep.job.negligible_average(variables.of_plane(number).0) {
            0.0
        } else {
            start
        };
        for row in sweep.span.rows() {
            plane[sweep.place(row, 0) - targets.first..][columns.clone()].fill(value);
        }
    }
}

#[inline(always)]
fn differs<V: Lanes>(zero: V, cells: &[f64], value: f64) -> bool {
    zero.less((zero.load(cells) - value).abs()).any()
}

#[inline(always)]
fn leading_equal<V: Lanes>(zero: V, cells: &[f64], value: f64) -> usize {
    let mut count = 0;
    while count + V::COUNT <= cells.len() && !differs(zero, &cells[count..], value) {
        count += V::COUNT;
    }
    count + cells[count..].iter().take_while(|&&cell| cell == value).count()
}

#[inline(always)]
fn trailing_equal<V: Lanes>(zero: V, cells: &[f64], value: f64) -> usize {
    let mut rest = cells.len();
    while rest >= V::COUNT && !differs(zero, &cells[rest - V::COUNT..], value) {
        rest -= V::COUNT;
    }
    cells.len() - rest + cells[..rest].iter().rev().take_while(|&&cell| cell == value).count()
}
