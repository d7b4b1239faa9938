//! One row of a buffer, for a loop along it. Its length is a constant, so the loop needs no bounds checks.

use std::ops::Range;

use grp4_lanes::{Lanes, each};

use super::buffer::{Buffer, ROW};
use super::span::{LENGTH, Site};

/// `N` variables, from one site on.
#[derive(Clone, Copy)]
pub(crate) struct Strip<'a, const N: usize>(&'a [f64]);

pub(crate) struct StripMut<'a, const N: usize>(&'a mut [f64]);

/// All variables, however many. A buffer's bands are equally long, so they share their bounds checks.
#[derive(Clone, Copy)]
pub(crate) struct Band<'a>(&'a [f64]);

pub(crate) struct BandMut<'a>(&'a mut [f64]);

/// No loop reaches the bound. It only tells the compiler that the vector fits.
#[inline(always)]
fn place<V: Lanes>(at: usize, variable: usize) -> usize {
    variable * ROW + at.min(LENGTH - V::COUNT)
}

impl Buffer<'_> {
    /// The variables from number `first` on.
    #[inline(always)]
    pub(crate) fn strip<const N: usize>(&self, site: Site, first: usize) -> Strip<'_, N> {
        Strip(&self.window(site, first..first + N, LENGTH)[..(N - 1) * ROW + LENGTH])
    }

    #[inline(always)]
    pub(crate) fn strip_mut<const N: usize>(&mut self, site: Site) -> StripMut<'_, N> {
        StripMut(self.window_mut(site, 0..N, LENGTH))
    }

    /// From a site near the start of its row.
    #[inline(always)]
    pub(crate) fn band(&self, site: Site) -> Band<'_> {
        Band(self.run(site, self.pitch() - (ROW - LENGTH)))
    }

    #[inline(always)]
    pub(crate) fn band_mut(&mut self, site: Site) -> BandMut<'_> {
        BandMut(self.run_mut(site, self.pitch() - (ROW - LENGTH)))
    }

    /// The first variable to read, and a later one to write.
    #[inline(always)]
    pub(crate) fn strip_pair(
        &mut self,
        site: Site,
        variable: usize,
    ) -> (Strip<'_, 1>, StripMut<'_, 1>) {
        let (first, later) =
            self.window_mut(site, 0..variable + 1, LENGTH).split_at_mut(variable * ROW);
        (Strip(&first[..LENGTH]), StripMut(&mut later[..LENGTH]))
    }
}

/// The numbers of `N` variables from number `first` on.
#[inline(always)]
fn variables<const N: usize>(first: usize) -> Range<usize> {
    let start = first as u32 as usize * ROW;
    start..start + (N - 1) * ROW + LENGTH
}

impl<'a> Band<'a> {
    #[inline(always)]
    pub(crate) fn strip<const N: usize>(self, first: usize) -> Strip<'a, N> {
        Strip(&self.0[variables::<N>(first)])
    }
}

impl<'a> BandMut<'a> {
    /// The first `count` variables. If that is a constant, they need no further checks.
    #[inline(always)]
    pub(crate) fn front(self, count: usize) -> Self {
        Self(&mut self.0[..(count - 1) * ROW + LENGTH])
    }

    #[inline(always)]
    pub(crate) fn strip_mut<const N: usize>(&mut self, first: usize) -> StripMut<'_, N> {
        StripMut(&mut self.0[variables::<N>(first)])
    }

    #[inline(always)]
    pub(crate) fn set<V: Lanes>(&mut self, at: usize, variable: usize, value: V) {
        self.strip_mut::<1>(variable).set(at, 0, value);
    }
}

impl<'a, const N: usize> Strip<'a, N> {
    #[inline(always)]
    pub(super) fn new(numbers: &'a [f64]) -> Self {
        Self(&numbers[variables::<N>(0)])
    }

    #[inline(always)]
    pub(crate) fn get<V: Lanes>(self, zero: V, at: usize, variable: usize) -> V {
        zero.load(&self.0[place::<V>(at, variable)..])
    }

    #[inline(always)]
    pub(crate) fn load<V: Lanes>(self, zero: V, at: usize) -> [V; N] {
        each!(k => self.get(zero, at, k))
    }
}

impl<'a, const N: usize> StripMut<'a, N> {
    #[inline(always)]
    pub(super) fn new(numbers: &'a mut [f64]) -> Self {
        Self(&mut numbers[variables::<N>(0)])
    }

    /// One from place `first` on in each of some `parts`.
    #[inline(always)]
    pub(super) fn each<const COUNT: usize>(
        parts: [&'a mut [f64]; COUNT],
        first: usize,
    ) -> [Self; COUNT] {
        let strips = parts.map(|part| Self::new(&mut part[first..]));
        // The compiler loses sight of this in `map`.
        let _: [(); COUNT] = each!(k => assert!(strips[k].0.len() == variables::<N>(0).end));
        strips
    }

    #[inline(always)]
    pub(crate) fn set<V: Lanes>(&mut self, at: usize, variable: usize, value: V) {
        value.store(&mut self.0[place::<V>(at, variable)..]);
    }

    #[inline(always)]
    pub(crate) fn store<V: Lanes>(&mut self, at: usize, state: [V; N]) {
        let _: [(); N] = each!(k => self.set(at, k, state[k]));
    }

    #[inline(always)]
    pub(crate) fn load<V: Lanes>(&self, zero: V, at: usize) -> [V; N] {
        Strip(self.0).load(zero, at)
    }
}
