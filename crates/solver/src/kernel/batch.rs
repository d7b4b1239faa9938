//! Eigensystems for several vectors of a row at once.
//!
//! Each is a chain of a root and two divisions. In a short loop of their own the chains overlap, but
//! in a long one the processor cannot look far enough ahead, and waits for each.

use std::ops::Range;

use grp4_lanes::Lanes;

const VECTORS: usize = 16;

pub(super) struct Batch<W>([W; VECTORS]);

impl<W: Copy> Batch<W> {
    #[inline(always)]
    pub(super) fn new(filler: W) -> Self {
        Self([filler; VECTORS])
    }

    /// What `find` gives for the first of a row's remaining `places`. Ask for every vector, in order.
    #[inline(always)]
    pub(super) fn at<V: Lanes>(&mut self, places: Range<usize>, find: impl Fn(usize) -> W) -> &W {
        let number = places.start / V::COUNT % VECTORS;
        if number == 0 {
            for (slot, at) in self.0.iter_mut().zip(places.step_by(V::COUNT)) {
                *slot = find(at);
            }
        }
        &self.0[number]
    }
}
