//! Remembering where a tile's stored states are uniform, so that idle cells need neither be read nor written again.

use std::ops::Range;

use super::span::VECTOR;

/// A bit for each vector of a tile's columns in which all cells of one state are known to be alike.
#[derive(Clone, Copy, Default)]
pub(crate) struct Calm(u32);

impl Calm {
    fn of(columns: &Range<usize>) -> u32 {
        (1 << columns.end.div_ceil(VECTOR)) - (1 << (columns.start / VECTOR))
    }

    pub(crate) fn include(&mut self, columns: &Range<usize>) {
        self.0 |= Self::of(columns);
    }

    pub(crate) fn exclude(&mut self, columns: &Range<usize>) {
        self.0 &= !Self::of(columns);
    }

    pub(crate) fn covers(self, columns: &Range<usize>) -> bool {
        Self::of(columns) & !self.0 == 0
    }

    /// How many columns it covers at each end of a tile.
    pub(super) fn ends(self, width: usize) -> [usize; 2] {
        let last_other = (Self::of(&(0..width)) & !self.0).checked_ilog2();
        [
            width.min(self.0.trailing_ones() as usize * VECTOR),
            width.saturating_sub(last_other.map_or(0, |last| (last as usize + 1) * VECTOR)),
        ]
    }
}
