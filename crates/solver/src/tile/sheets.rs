//! Rows of a block's planes, read where they lie. Waiting for them then overlaps the arithmetic.

use grp4_lanes::{Lanes, each};
use grp4_mesh::Field;

use super::span::VECTOR;
use super::sweep::Sweep;
use crate::state::turned;

/// `N` whole planes of a field.
#[derive(Clone, Copy)]
pub(crate) struct Sheets<'a, const N: usize> {
    planes: [&'a [f64]; N],
    /// The distance between two rows.
    pitch: usize,
}

/// A stretch of a row in each.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a, const N: usize> {
    pub(super) rows: [&'a [f64]; N],
    pitch: usize,
}

impl<'a, const N: usize> Sheets<'a, N> {
    #[inline(always)]
    pub(crate) fn new(field: &'a Field, planes: [usize; N]) -> Self {
        Self { planes: each!(k => field.plane(planes[k])), pitch: field.layout().strides()[1] }
    }

    /// Those from number `first` on, with the momentum along `axis` swapped into first place.
    #[inline(always)]
    pub(crate) fn turned(sweep: &Sweep, field: &'a Field, first: usize, axis: usize) -> Self {
        Self::new(field, each!(k => first + turned(sweep.job.variables.momentum, axis, k)))
    }

    #[inline(always)]
    pub(crate) fn line(&self, place: usize, width: usize) -> Line<'a, N> {
        Line { rows: each!(k => &self.planes[k][place..][..width]), pitch: self.pitch }
    }

    /// `COUNT` lines a `stride` apart, of which the upper half begins at `place`.
    #[inline(always)]
    pub(crate) fn around<const COUNT: usize>(
        &self,
        place: usize,
        stride: usize,
        width: usize,
    ) -> [Line<'a, N>; COUNT] {
        each!(k => self.line(place + k * stride - COUNT / 2 * stride, width))
    }

    #[inline(always)]
    pub(crate) fn get<V: Lanes>(&self, zero: V, place: usize, plane: usize) -> V {
        // Without its top bit the place cannot overflow, which saves a check.
        let place = place & usize::MAX >> 1;
        zero.load(&self.planes[plane][place..place + V::COUNT])
    }
}

impl<const N: usize> Line<'_, N> {
    #[inline(always)]
    pub(crate) fn get<V: Lanes>(&self, zero: V, at: usize, plane: usize) -> V {
        zero.load(&self.rows[plane][at..])
    }

    #[inline(always)]
    pub(crate) fn load<V: Lanes>(&self, zero: V, at: usize) -> [V; N] {
        each!(k => self.get(zero, at, k))
    }

    /// Asks for the same place of the next row.
    #[inline(always)]
    pub(crate) fn fetch_next<V: Lanes>(&self, zero: V, at: usize) {
        fetch_next_row(zero, &self.rows, at, self.pitch);
    }
}

/// Rows are too short, and too many at once, for the processor to foresee them.
#[inline(always)]
pub(crate) fn fetch_next_row<V: Lanes, const N: usize>(
    zero: V,
    rows: &[impl AsRef<[f64]>; N],
    at: usize,
    pitch: usize,
) {
    if at.is_multiple_of(VECTOR) {
        let _: [(); N] = each!(k => zero.prefetch(rows[k].as_ref(), at + pitch));
    }
}
