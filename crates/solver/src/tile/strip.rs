//! One row of a buffer, for a loop along it. Its length is a constant, so the loop needs no bounds checks.

use grp4_lanes::{Lanes, each};

use super::buffer::{Buffer, ROW};
use super::span::{LENGTH, Site};

/// `N` variables, from one site on.
#[derive(Clone, Copy)]
pub(crate) struct Strip<'a, const N: usize>(&'a [f64]);

pub(crate) struct StripMut<'a, const N: usize>(&'a mut [f64]);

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

impl<const N: usize> Strip<'_, N> {
    #[inline(always)]
    pub(crate) fn get<V: Lanes>(self, zero: V, at: usize, variable: usize) -> V {
        zero.load(&self.0[place::<V>(at, variable)..])
    }

    #[inline(always)]
    pub(crate) fn load<V: Lanes>(self, zero: V, at: usize) -> [V; N] {
        each!(k => self.get(zero, at, k))
    }
}

impl<const N: usize> StripMut<'_, N> {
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
