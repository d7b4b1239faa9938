//! Rows of a buffer's first `N` variables, cut to a width so that a loop along them needs no bounds checks.

use grp4_lanes::{Lanes, each};

use crate::tile::{Buffer, ROW, Site};

#[derive(Clone, Copy)]
pub(super) struct Rows<'a, const N: usize>(&'a [f64]);

pub(super) struct RowsMut<'a, const N: usize>(&'a mut [f64]);

/// More than the widest tile's faces, in whole vectors.
const WIDTH: usize = 128;

/// Where each vector of a row begins.
#[inline(always)]
pub(super) fn places<V: Lanes>(columns: usize) -> impl Iterator<Item = usize> {
    (0..columns.div_ceil(V::COUNT)).map(|vector| (vector * V::COUNT).min(WIDTH - V::COUNT))
}

impl<'a, const N: usize> Rows<'a, N> {
    #[inline(always)]
    pub(super) fn new(buffer: &'a Buffer, site: Site) -> Self {
        Self(&buffer.window(site, 0..N, WIDTH)[..(N - 1) * ROW + WIDTH])
    }

    #[inline(always)]
    pub(super) fn load<V: Lanes>(self, zero: V, at: usize) -> [V; N] {
        each!(k => zero.load(&self.0[k * ROW + at..]))
    }
}

impl<'a, const N: usize> RowsMut<'a, N> {
    #[inline(always)]
    pub(super) fn new(buffer: &'a mut Buffer, site: Site) -> Self {
        Self(&mut buffer.window_mut(site, 0..N, WIDTH)[..(N - 1) * ROW + WIDTH])
    }

    #[inline(always)]
    pub(super) fn load<V: Lanes>(&self, zero: V, at: usize) -> [V; N] {
        Rows(self.0).load(zero, at)
    }

    #[inline(always)]
    pub(super) fn store<V: Lanes>(&mut self, at: usize, values: [V; N]) {
        let _: [(); N] = each!(k => values[k].store(&mut self.0[k * ROW + at..]));
    }
}
