//! Asking for cells while the processor has other work, so that a later pass need not wait for memory.

use grp4_lanes::Lanes;

use super::span::{Row, VECTOR};
use super::sweep::Sweep;

/// Up to three runs of planes. Each has its first plane, the place in that of the tile's first cell, and its length.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ahead<'a> {
    runs: [(&'a [f64], usize, usize); 3],
    plane_size: usize,
}

impl<'a> Ahead<'a> {
    /// Each run is a stretch of its first plane, which begins at some place of it, and how many planes follow each other from there.
    pub(crate) fn new(sweep: &Sweep, runs: [(&'a [f64], usize, usize); 3]) -> Self {
        let runs = runs.map(|(plane, first, count)| (plane, first.wrapping_neg(), count));
        Self { runs, plane_size: sweep.inputs.start.layout().plane_size() }
    }

    #[inline(always)]
    pub(crate) fn row(mut self, sweep: &Sweep, row: Row) -> Self {
        let place = sweep.place(row, 0);
        self.runs.iter_mut().for_each(|run| run.1 = run.1.wrapping_add(place));
        self
    }

    #[inline(always)]
    pub(crate) fn fetch<V: Lanes>(&self, zero: V, at: usize) {
        if !at.is_multiple_of(VECTOR) {
            return;
        }
        for (numbers, first, count) in self.runs {
            for plane in 0..count {
                zero.prefetch(numbers, first.wrapping_add(at + plane * self.plane_size));
            }
        }
    }
}
