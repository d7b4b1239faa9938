//! Uniform flow needs no solving. Where every cell that a face reads has the same value, so has every
//! flux, and the sweep would change nothing.

use std::ops::Range;

use grp4_lanes::{Lanes, Mask};
use grp4_riemann::Grp;

use super::Sweep;
use super::sheet::HALO;
use crate::tiling::{Targets, VECTOR};

impl<L: Grp<N>, const N: usize, const D: usize> Sweep<'_, L, N, D> {
    /// The tile's columns that have to be swept, in whole vectors. They include those that an
    /// `earlier` stage of this step swept, so that the others hold their start state throughout.
    #[inline(always)]
    pub(super) fn busy_columns<V: Lanes>(&self, zero: V, earlier: Range<usize>) -> Range<usize> {
        let width = self.span.columns().len();
        if self.near_walls || self.near_trouble || self.job.has_sources() {
            return 0..width;
        }
        // The uniform columns at each end, counted from the outer edge of the halo.
        let (reach, span) = (2 * HALO as usize, self.span.with_halo());
        let (mut leading, mut trailing) = (width + reach, width + reach);
        if !earlier.is_empty() {
            (leading, trailing) = (earlier.start + reach, width - earlier.end + reach);
        }
        for plane in self.job.input.planes() {
            let mut ends = None;
            for row in span.rows() {
                let cells = &plane[self.place(row, -HALO)..][..width + reach];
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
    pub(super) fn keep_columns(&self, columns: Range<usize>, targets: &mut Targets) {
        let Some(corner) = self.span.rows().next().filter(|_| !columns.is_empty()) else { return };
        let result = if self.job.stage.index == 0 { &mut targets.result[..] } else { &mut [] };
        for (number, plane) in
            targets.probe.iter_mut().enumerate().chain(result.iter_mut().enumerate())
        {
            let start = if number < N {
                self.job.start.plane(number)[self.place(corner, columns.start as isize)]
            } else {
                0.0
            };
            let value =
                if start.abs() <= self.negligible_average(number % N) { 0.0 } else { start };
            for row in self.span.rows() {
                plane[self.place(row, 0) - targets.first..][columns.clone()].fill(value);
            }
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
