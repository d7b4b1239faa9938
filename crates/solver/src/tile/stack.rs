//! Numbers for each site of a tile, one variable after another. Unlike a [`Buffer`]'s, the distance
//! between its rows does not depend on how many variables there are, so stencils have constant offsets.

use grp4_lanes::{Lanes, each};

use super::buffer::{Buffer, MARGIN, ROW};
use super::span::{HALO, LENGTH, Site, Span};
use super::strip::{Strip, StripMut};

/// Each variable has `N` parts.
pub(crate) struct Stack<'a, const N: usize> {
    numbers: &'a mut [f64],
    /// The rows of one variable, and of one layer.
    rows: isize,
    layer: isize,
    /// The tile's row that is stored first. Earlier ones lie a `period` further on.
    origin: isize,
    period: isize,
}

/// One variable around a row.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a, const N: usize> {
    /// From the second below on.
    layers: [&'a [f64]; 5],
    reach: [usize; 3],
}

impl<'a, const N: usize> Stack<'a, N> {
    /// Takes the room for the `variables` of a tile off the front of `numbers`.
    pub(crate) fn take(numbers: &mut &'a mut [f64], tile: Span, variables: usize) -> Self {
        let rows = tile.buffer_rows();
        let (front, rest) = std::mem::take(numbers).split_at_mut(variables * rows * N * ROW);
        *numbers = rest;
        Self {
            numbers: front,
            rows: rows as isize,
            layer: tile.stride(2).rows,
            origin: 0,
            period: 0,
        }
    }

    /// Makes ready for the layer with this `index` across an axis, in the room of an earlier one, so
    /// that a pass stays in the cache. It `keeps` so many layers, this one among them: along y only one.
    pub(crate) fn recycle(&mut self, tile: Span, (axis, index): (usize, isize), keeps: isize) {
        let rows = tile.stride(axis).rows;
        (self.origin, self.period) = ((index + HALO) / keeps * keeps * rows, keeps * rows);
    }

    /// The first variable.
    pub(crate) fn first(&mut self) -> Buffer<'_> {
        Buffer::take(&mut &mut *self.numbers, self.rows as usize, N)
    }

    #[inline(always)]
    fn place(&self, site: Site, variable: usize) -> usize {
        let wrap = if site.row < self.origin { self.period } else { 0 };
        let row = variable as isize * self.rows + site.row - self.origin + wrap;
        (row * (N * ROW) as isize + MARGIN + site.column) as u32 as usize
    }

    #[inline(always)]
    pub(crate) fn get<V: Lanes>(&self, zero: V, site: Site, variable: usize, part: usize) -> V {
        let first = self.place(site, variable) + part * ROW;
        zero.load(&self.numbers[first..first + V::COUNT])
    }

    #[inline(always)]
    pub(crate) fn strip(&self, site: Site, variable: usize) -> Strip<'_, N> {
        Strip::new(&self.numbers[self.place(site, variable)..])
    }

    #[inline(always)]
    pub(crate) fn strip_mut(&mut self, site: Site, variable: usize) -> StripMut<'_, N> {
        let first = self.place(site, variable);
        StripMut::new(&mut self.numbers[first..])
    }

    /// Those of the first variable, and of the next `COUNT`.
    #[inline(always)]
    pub(crate) fn strips_mut<const COUNT: usize>(
        &mut self,
        site: Site,
    ) -> (StripMut<'_, N>, [StripMut<'_, N>; COUNT]) {
        let (first, size) = (self.place(site, 0), self.rows as usize * N * ROW);
        let (own, mut rest) = self.numbers.split_at_mut(size);
        let mut parts: [&mut [f64]; COUNT] = std::array::from_fn(|_| Default::default());
        let _: [(); COUNT] =
            each!(k => (parts[k], rest) = std::mem::take(&mut rest).split_at_mut(size));
        let others = StripMut::each(parts, first);
        (StripMut::new(&mut own[first..]), others)
    }

    /// From one site on. Its `reach` along each axis is at most 2, and should be a constant.
    #[inline(always)]
    pub(crate) fn window(&self, site: Site, variable: usize, reach: [usize; 3]) -> Window<'_, N> {
        let corner =
            Site { row: site.row - reach[1] as isize, column: site.column - reach[0] as isize };
        let length = (2 * reach[1] * N + N - 1) * ROW + LENGTH + 2 * reach[0];
        let layers = each!(k => {
            let z = if k.abs_diff(2) <= reach[2] { k as isize - 2 } else { 0 };
            let first = self.place(Site { row: corner.row + z * self.layer, ..corner }, variable);
            &self.numbers[first..first + length]
        });
        Window { layers, reach }
    }
}

impl<const N: usize> Window<'_, N> {
    /// One part, some way off the sites `at` a place of the row.
    #[inline(always)]
    pub(crate) fn get<V: Lanes>(
        &self,
        zero: V,
        at: usize,
        [x, y, z]: [isize; 3],
        part: usize,
    ) -> V {
        let (column, row) =
            (self.reach[0].wrapping_add_signed(x), self.reach[1].wrapping_add_signed(y));
        let first = (row * N + part) * ROW + column + at.min(LENGTH - V::COUNT);
        zero.load(&self.layers[(z + 2) as usize][first..])
    }
}
