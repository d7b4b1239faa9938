//! The planes that a tile writes.

use grp4_mesh::{Block, Grid, Layout};
use smallvec::SmallVec;

pub(crate) type Planes<'a> = SmallVec<[&'a mut [f64]; 20]>;

/// The stretch of the probe's and the result's planes that one slab may write.
pub(crate) struct Targets<'a> {
    /// The place in a whole plane at which the stretch begins.
    pub(crate) first: usize,
    pub(crate) probe: Planes<'a>,
    pub(crate) result: Planes<'a>,
}

impl<'a> Targets<'a> {
    /// Splits off the places before `end`.
    pub(crate) fn split_off(&mut self, end: usize) -> Self {
        let count = end - self.first;
        let take = |planes: &mut Planes<'a>| {
            planes.iter_mut().filter_map(|plane| plane.split_off_mut(..count)).collect()
        };
        let front = Self {
            first: self.first,
            probe: take(&mut self.probe),
            result: take(&mut self.result),
        };
        self.first = end;
        front
    }
}

/// A tile of the result, to read.
pub(crate) struct WrittenCells<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) layout: &'a Layout,
    pub(crate) tile: Block,
    /// The planes of the state, from place `first` on.
    pub(crate) planes: &'a [&'a mut [f64]],
    pub(crate) first: usize,
    /// The plane of cell kinds, if the tile may hold solids.
    pub(crate) kinds: Option<&'a [f64]>,
}
