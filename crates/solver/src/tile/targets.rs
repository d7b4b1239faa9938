//! The planes that a tile writes.

use std::sync::{Mutex, MutexGuard, PoisonError};

use grp4_lanes::{Lanes, Mask, each};
use grp4_mesh::{Block, Geometry, Grid, Layout};
use grp4_time::Stage;
use smallvec::SmallVec;

use super::buffer::Buffer;
use super::metric::Metric;
use super::sweep::Sweep;

pub(crate) type Planes<'a> = SmallVec<[&'a mut [f64]; 20]>;

/// What a [`Tap`] is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flux {
    Value,
    Rate,
    /// An amount that passes in the result, and not in the probe.
    Passage,
}

/// Sees the fluxes through the faces along an axis, with their weight. Those of a second pass add to the first's.
pub(crate) type Tap<'a> = &'a mut (dyn FnMut(&Sweep, (Flux, f64), usize, &Buffer) + Send + 'a);

/// The stretch of the probe's and the result's planes that one slab may write.
#[derive(Default)]
pub(crate) struct Targets<'a> {
    /// The place in a whole plane at which the stretch begins.
    pub(crate) first: usize,
    pub(crate) probe: Planes<'a>,
    pub(crate) result: Planes<'a>,
    /// In the first of two passes: the planes for each cell's rates of change.
    pub(crate) rates: Planes<'a>,
    /// If the tile borders on another level.
    pub(crate) tap: Option<Tap<'a>>,
}

impl<'a> Targets<'a> {
    /// Some of its `planes`, for an [`Ahead`](super::Ahead).
    pub(crate) fn stretches<'b>(
        &self,
        planes: &'b [&mut [f64]],
    ) -> impl Iterator<Item = (&'b [f64], usize)> {
        planes.iter().map(|plane| (&**plane, self.first))
    }

    /// The planes of the latest state that a stage writes.
    #[inline(always)]
    pub(crate) fn newest(&mut self, stage: &Stage) -> &mut Planes<'a> {
        if stage.probe.is_some() { &mut self.probe } else { &mut self.result }
    }

    /// Splits off the places before `end`.
    pub(crate) fn split_off(&mut self, end: usize) -> Self {
        let count = end - self.first;
        let take = |front: &mut Planes<'a>, planes: &mut Planes<'a>| {
            front.extend(planes.iter_mut().filter_map(|plane| plane.split_off_mut(..count)));
        };
        let mut front = Self { first: self.first, ..Self::default() };
        take(&mut front.probe, &mut self.probe);
        take(&mut front.result, &mut self.result);
        take(&mut front.rates, &mut self.rates);
        self.first = end;
        front
    }
}

/// A slab's [`Targets`]. A tile needs them only after its faces are solved, so several threads can work on one slab.
pub(crate) struct SharedTargets<'a>(Mutex<Targets<'a>>);

impl<'a> SharedTargets<'a> {
    pub(crate) fn new(targets: Targets<'a>) -> Self {
        Self(Mutex::new(targets))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Targets<'a>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A tile of the result, to read.
pub(crate) struct WrittenCells<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) geometry: &'a Geometry,
    pub(crate) metric: Option<&'a Metric>,
    pub(crate) layout: &'a Layout,
    pub(crate) time: f64,
    /// The block within the grid, and the tile within the block.
    pub(crate) block: Block,
    pub(crate) tile: Block,
    /// The planes of the state, from place `first` on.
    pub(crate) planes: &'a [&'a mut [f64]],
    pub(crate) first: usize,
    /// The plane of cell kinds, if the tile may hold solids.
    pub(crate) kinds: Option<&'a [f64]>,
}

impl WrittenCells<'_> {
    /// The first cell of each row: its place in the planes, and its indices in the whole grid.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (usize, [isize; 3])> + use<> {
        let (start, cells) = (self.tile.start().map(|index| index as isize), self.tile.cells());
        let [x, y, z] = [0, 1, 2].map(|axis| start[axis] + self.block.start()[axis] as isize);
        let (end, mut next) = (y + cells[1] as isize, [x, y, z]);
        self.layout.rows(start, cells).map(move |place| {
            let cell = next;
            next = if cell[1] + 1 < end { [x, cell[1] + 1, cell[2]] } else { [x, y, cell[2] + 1] };
            (place, cell)
        })
    }

    #[inline(always)]
    pub(crate) fn get<V: Lanes>(&self, zero: V, variable: usize, place: usize) -> V {
        zero.load(&self.planes[variable][place - self.first..])
    }

    /// The lanes from `column` on that are fluid cells of the row at `place`.
    #[inline(always)]
    pub(crate) fn fluid<V: Lanes>(&self, zero: V, place: usize, column: usize) -> u64 {
        let inside = (1 << (self.tile.cells()[0] - column).min(V::COUNT)) - 1;
        match self.kinds {
            Some(kinds) => inside & zero.load(&kinds[place + column..]).at_most(zero).bits(),
            None => inside,
        }
    }
}

/// One row of each of the first `N` planes.
#[inline(always)]
pub(crate) fn rows<'a, const N: usize>(
    planes: &'a mut [&mut [f64]],
    place: usize,
    width: usize,
) -> [&'a mut [f64]; N] {
    turned_rows(planes, [0; 2], place, width)
}

/// The same, with two of them swapped.
#[inline(always)]
pub(crate) fn turned_rows<'a, const N: usize>(
    planes: &'a mut [&mut [f64]],
    [first, second]: [usize; 2],
    place: usize,
    width: usize,
) -> [&'a mut [f64]; N] {
    let mut rows: [&mut [f64]; N] = std::array::from_fn(|_| Default::default());
    let mut planes = planes[..N].iter_mut();
    let _: [(); N] = each!(k => if let Some(plane) = planes.next() { rows[k] = plane });
    rows.swap(first, second);
    // Cut last, they are known to be equally long, and share their bounds checks.
    let _: [(); N] = each!(k => rows[k] = &mut std::mem::take(&mut rows[k])[place..][..width]);
    rows
}
