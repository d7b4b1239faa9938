//! Asking for cells while the processor has other work, so that a later pass need not wait for memory.

use grp4_lanes::{Lanes, each};

use super::span::{Row, VECTOR};
use super::sweep::Sweep;

/// Planes are fetched so many at a time, and there are so many such batches at most.
const BATCH: usize = 4;
const MOST_BATCHES: usize = 7;

/// Some planes, each by the distance of its place 0 from the start state's. That may wrap and lead
/// outside the slice: a prefetch is only a hint, and reads nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ahead {
    distances: [[usize; BATCH]; MOST_BATCHES],
    count: usize,
}

/// The same for one row.
#[derive(Clone, Copy)]
pub(crate) struct RowAhead<'a> {
    row: &'a [f64],
    batches: &'a [[usize; BATCH]],
}

impl Ahead {
    /// Each plane comes as a stretch of it, with the place at which that begins.
    pub(crate) fn new<'a>(sweep: &Sweep, planes: impl Iterator<Item = (&'a [f64], usize)>) -> Self {
        let (mut ahead, origin) = (Self::default(), sweep.inputs.start.plane(0).as_ptr().addr());
        for (number, (plane, first)) in planes.take(BATCH * MOST_BATCHES).enumerate() {
            let distance = plane.as_ptr().addr().wrapping_sub(origin) / size_of::<f64>();
            ahead.distances[number / BATCH][number % BATCH..].fill(distance.wrapping_sub(first));
            ahead.count = number / BATCH + 1;
        }
        ahead
    }

    #[inline(always)]
    pub(crate) fn row<'a>(&'a self, sweep: &Sweep<'a>, row: Row) -> RowAhead<'a> {
        let row = &sweep.inputs.start.plane(0)[sweep.place(row, 0)..];
        RowAhead { row, batches: &self.distances[..self.count] }
    }
}

impl RowAhead<'_> {
    #[inline(always)]
    pub(crate) fn fetch<V: Lanes>(self, zero: V, at: usize) {
        if !at.is_multiple_of(VECTOR) {
            return;
        }
        for batch in self.batches {
            let _: [(); BATCH] = each!(k => zero.prefetch(self.row, at.wrapping_add(batch[k])));
        }
    }
}
