//! Numbers for each site of a tile. The fixed row length turns most addressing and bounds checks into constants.

use std::ops::Range;

use grp4_lanes::{Lanes, each};

use super::span::{Site, Stride};

/// The numbers in one variable's row: room for the stencils, and for a last vector that runs over.
pub(crate) const ROW: usize = 144;
/// The place of column 0 in a row.
pub(super) const MARGIN: isize = 8;

/// Several variables for each site: a row of each, and then the next row.
#[derive(Default)]
pub(crate) struct Buffer<'a> {
    numbers: &'a mut [f64],
    /// The distance between two rows of a variable.
    pitch: isize,
}

impl<'a> Buffer<'a> {
    /// Takes the room for `rows` rows of `variables` off the front of `numbers`.
    #[inline(always)]
    pub(crate) fn take(numbers: &mut &'a mut [f64], rows: usize, variables: usize) -> Self {
        let (front, rest) = std::mem::take(numbers).split_at_mut(rows * variables * ROW);
        *numbers = rest;
        Self { numbers: front, pitch: (variables * ROW) as isize }
    }

    /// A copy of the reference, for a buffer of just `N` variables. Its addressing then has constants only.
    #[inline(always)]
    pub(crate) fn fixed<const N: usize>(&mut self) -> Buffer<'_> {
        Buffer { numbers: self.numbers, pitch: (N * ROW) as isize }
    }

    #[inline(always)]
    pub(super) fn pitch(&self) -> usize {
        self.pitch as u32 as usize
    }

    /// From a site's place in the first variable, `count` numbers.
    #[inline(always)]
    pub(super) fn run(&self, site: Site, count: usize) -> &[f64] {
        &self.numbers[self.places(site, 0..1, 0).start..][..count]
    }

    #[inline(always)]
    pub(super) fn run_mut(&mut self, site: Site, count: usize) -> &mut [f64] {
        let first = self.places(site, 0..1, 0).start;
        &mut self.numbers[first..][..count]
    }

    /// Through `u32`, adding a width cannot overflow, which halves the bounds checks.
    #[inline(always)]
    fn places(&self, site: Site, variables: Range<usize>, width: usize) -> Range<usize> {
        let first = site.row * self.pitch + (variables.start * ROW) as isize + MARGIN + site.column;
        let first = first as u32 as usize;
        first..first + (variables.end - variables.start - 1) * ROW + width
    }

    /// `width` sites of some variables, each [`ROW`] numbers after the one before.
    #[inline(always)]
    pub(crate) fn window(&self, site: Site, variables: Range<usize>, width: usize) -> &[f64] {
        &self.numbers[self.places(site, variables, width)]
    }

    #[inline(always)]
    pub(crate) fn window_mut(
        &mut self,
        site: Site,
        variables: Range<usize>,
        width: usize,
    ) -> &mut [f64] {
        let places = self.places(site, variables, width);
        &mut self.numbers[places]
    }

    /// One variable.
    #[inline(always)]
    pub(crate) fn get<V: Lanes>(&self, zero: V, site: Site, variable: usize) -> V {
        zero.load(self.window(site, variable..variable + 1, V::COUNT))
    }

    #[inline(always)]
    pub(crate) fn set<V: Lanes>(&mut self, site: Site, variable: usize, value: V) {
        value.store(self.window_mut(site, variable..variable + 1, V::COUNT));
    }

    /// The first `N` variables.
    #[inline(always)]
    pub(crate) fn load<V: Lanes, const N: usize>(&self, zero: V, site: Site) -> [V; N] {
        let window = self.window(site, 0..N, V::COUNT);
        each!(k => zero.load(&window[k * ROW..]))
    }

    #[inline(always)]
    pub(crate) fn store<V: Lanes, const N: usize>(&mut self, site: Site, state: [V; N]) {
        let window = self.window_mut(site, 0..N, V::COUNT);
        let _: [(); N] = each!(k => state[k].store(&mut window[k * ROW..]));
    }

    /// Stores only the lanes of `mask`.
    #[inline(always)]
    pub(crate) fn store_where<V: Lanes, const N: usize>(
        &mut self,
        mask: V::Mask,
        site: Site,
        state: [V; N],
    ) {
        let old: [V; N] = self.load(state[0], site);
        // `max` keeps the compiler from making this a masked store, which is slow on AMD processors.
        self.store::<V, N>(site, each!(k => V::select(mask, state[k], old[k].max(old[k]))));
    }

    /// The sites from `first` on, a `stride` apart.
    #[inline(always)]
    pub(crate) fn trail(&self, first: Site, stride: Stride) -> Trail<'_> {
        let step = (stride.rows * self.pitch + stride.columns) as u32;
        Trail { numbers: &self.numbers[self.places(first, 0..1, 0).start..], step }
    }

    /// The same for the variables from number `variable` on.
    #[inline(always)]
    pub(crate) fn trail_of(&self, variable: usize, first: Site, stride: Stride) -> Trail<'_> {
        self.trail(Site { column: first.column + (variable * ROW) as isize, ..first }, stride)
    }

    /// A variable's value one stride on, less its value here.
    #[inline(always)]
    pub(crate) fn rise_of<V: Lanes>(
        &self,
        zero: V,
        site: Site,
        stride: Stride,
        variable: usize,
    ) -> V {
        self.get(zero, site.step(stride, 1), variable) - self.get(zero, site, variable)
    }
}

/// Evenly spaced sites of a buffer. A stencil loads each where it needs it, for there are too few registers to hold them all.
#[derive(Clone, Copy)]
pub(crate) struct Trail<'a> {
    numbers: &'a [f64],
    step: u32,
}

impl Trail<'_> {
    /// The first `N` variables at the site with this number.
    #[inline(always)]
    pub(crate) fn load<V: Lanes, const N: usize>(self, zero: V, site: usize) -> [V; N] {
        let first = site * self.step as usize;
        let window = &self.numbers[first..first + (N - 1) * ROW + V::COUNT];
        each!(k => zero.load(&window[k * ROW..]))
    }
}
