//! What one thread needs to sweep a tile.

use std::cell::Cell;

use grp4_lanes::Lanes;
use grp4_riemann::Solution;

use super::sheet::{Marks, ROW, Sheet, Site};

/// The rows of the sheet in which sources are evaluated: three moments at each of eight Gauss points.
const SOURCE_ROWS: usize = 24;
const CACHE_LINE: usize = 64;

/// What the sweep along one axis leaves on its faces, as means over their Gauss points.
pub(super) struct Faces<'a, const N: usize> {
    pub(super) value: Sheet<'a, N>,
    pub(super) value_rate: Sheet<'a, N>,
    pub(super) flux: Sheet<'a, N>,
    pub(super) flux_rate: Sheet<'a, N>,
}

/// The state and the flux on a face, each with its time derivative.
#[derive(Clone, Copy)]
pub(super) struct FaceSolution<V, const N: usize> {
    pub(super) state: Solution<V, N>,
    pub(super) flux: Solution<V, N>,
}

impl<const N: usize> Faces<'_, N> {
    /// See [`Sheet::local`].
    #[inline(always)]
    pub(super) fn local(&mut self) -> Faces<'_, N> {
        Faces {
            value: self.value.local(),
            value_rate: self.value_rate.local(),
            flux: self.flux.local(),
            flux_rate: self.flux_rate.local(),
        }
    }

    #[inline(always)]
    pub(super) fn store_where<V: Lanes, const RATES: bool>(
        &mut self,
        mask: V::Mask,
        site: Site,
        face: FaceSolution<V, N>,
    ) {
        self.value.store_where(mask, site, face.state.value);
        self.flux.store_where(mask, site, face.flux.value);
        if RATES {
            self.value_rate.store_where(mask, site, face.state.rate);
            self.flux_rate.store_where(mask, site, face.flux.rate);
        }
    }
}

pub(super) struct Scratch<'a, const N: usize, const D: usize> {
    /// The averages and rises around the tile, in the frame of the axis being swept.
    pub(super) cells: Sheet<'a, N>,
    pub(super) rises: Sheet<'a, N>,
    /// The face averages of the state and its normal slope, on the left and on the right.
    /// Smooth faces need only one of each, and borrow the left ones.
    pub(super) states: [Sheet<'a, N>; 2],
    pub(super) slopes: [Sheet<'a, N>; 2],
    pub(super) faces: [Faces<'a, N>; D],
    /// The state at each Gauss point of a face, kept only for sources.
    pub(super) points: [Sheet<'a, N>; 4],
    pub(super) source_rows: Sheet<'a, N>,
    /// Cells whose faces are walls, those of them that hold no usable data, and cells that fell back to first order.
    pub(super) walls: Marks<'a>,
    pub(super) solids: Marks<'a>,
    pub(super) troubled: Marks<'a>,
    /// Faces that need the nonlinear scheme, and the faces that those read.
    pub(super) rough: Marks<'a>,
    pub(super) needed: Marks<'a>,
}

/// The memory behind a [`Scratch`]. It grows to the largest tile that its thread has met, and stays.
#[derive(Default)]
pub(super) struct Arena {
    numbers: Vec<f64>,
    marks: Vec<u128>,
}

thread_local! {
    static ARENA: Cell<Arena> = Cell::default();
}

impl Arena {
    /// Lends this thread's arena. A nested call, as from a source that uses rayon, gets a new one.
    pub(super) fn with<R>(work: impl FnOnce(&mut Self) -> R) -> R {
        let mut arena = ARENA.take();
        let result = work(&mut arena);
        ARENA.set(arena);
        result
    }

    /// Sheets of `rows` rows, with stale contents, and cleared marks.
    pub(super) fn scratch<const N: usize, const D: usize>(
        &mut self,
        rows: usize,
    ) -> Scratch<'_, N, D> {
        let (size, source_size) = (rows * N * ROW, SOURCE_ROWS * N * ROW);
        let needed = (10 + 4 * D) * size + source_size + CACHE_LINE;
        if self.numbers.len() < needed {
            self.numbers = vec![0.0; needed];
        }
        self.marks.clear();
        self.marks.resize(5 * rows, 0);

        let padding = self.numbers.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        let (source_rows, numbers) = self.numbers[padding..].split_at_mut(source_size);
        let (mut sheets, mut marks) =
            (numbers.chunks_exact_mut(size), self.marks.chunks_exact_mut(rows));
        let mut sheet = || Sheet(sheets.next().unwrap_or_default());
        let mut marks = || Marks(marks.next().unwrap_or_default());
        Scratch {
            cells: sheet(),
            rises: sheet(),
            states: [sheet(), sheet()],
            slopes: [sheet(), sheet()],
            faces: std::array::from_fn(|_| Faces {
                value: sheet(),
                value_rate: sheet(),
                flux: sheet(),
                flux_rate: sheet(),
            }),
            points: std::array::from_fn(|_| sheet()),
            source_rows: Sheet(source_rows),
            walls: marks(),
            solids: marks(),
            troubled: marks(),
            rough: marks(),
            needed: marks(),
        }
    }
}
