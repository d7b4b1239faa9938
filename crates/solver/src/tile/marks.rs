//! Sets of sites, as a row of bits for each row of a tile.

use std::ops::Range;

use grp4_lanes::Lanes;

use super::span::{FIRST_BIT, HALO, Row, Site, Span, Stride};

/// One bit for each site.
pub(crate) struct Marks<'a>(pub(crate) &'a mut [u128]);

impl Marks<'_> {
    /// From a row's first mark to its last.
    #[inline(always)]
    pub(crate) fn columns(&self, row: Row) -> Option<Range<isize>> {
        let bits = self.0[row.index as usize];
        let last = bits.checked_ilog2()? as isize;
        Some(bits.trailing_zeros() as isize - FIRST_BIT..last + 1 - FIRST_BIT)
    }

    /// The bit of a column, and of the lanes from there on.
    #[inline(always)]
    pub(crate) fn place(column: isize, lanes: u64) -> u128 {
        u128::from(lanes) << (column + FIRST_BIT)
    }

    /// The marks of the sites that lie `count` strides beyond those of a row.
    #[inline(always)]
    pub(crate) fn beyond(&self, row: isize, stride: Stride, count: isize) -> u128 {
        let (bits, shift) = (self.0[(row + count * stride.rows) as usize], count * stride.columns);
        if shift >= 0 { bits >> shift } else { bits << -shift }
    }

    /// The sites of a row that have a mark within `counts` strides.
    #[inline(always)]
    pub(crate) fn near(&self, row: isize, stride: Stride, counts: Range<isize>) -> u128 {
        counts.fold(0, |bits, count| bits | self.beyond(row, stride, count))
    }

    /// The faces of a row that may read a marked cell, along any axis.
    pub(super) fn in_reach(&self, span: Span, row: Row) -> InReach {
        let [ys, zs] = [1, 2].map(|axis| if span.has_axis(axis) { -HALO..HALO } else { 0..1 });
        let mut bits = 0;
        for z in zs {
            let own = row.index + z * span.stride(2).rows;
            let rows = &self.0[(own + ys.start) as usize..(own + ys.end) as usize];
            bits = rows.iter().fold(bits, |any, row| any | row);
        }
        InReach((1..=HALO).fold(bits, |near, count| near | bits << count | bits >> count))
    }

    /// The faces of a row that lie between two marked cells.
    #[inline(always)]
    pub(crate) fn between(&self, row: isize, stride: Stride) -> u128 {
        self.beyond(row, stride, -1) & self.beyond(row, stride, 0)
    }

    /// Adds a row of marks, moved so that its column 0 lies at `site`.
    #[inline(always)]
    pub(crate) fn include(&mut self, site: Site, bits: u128) {
        self.0[site.row as usize] |=
            if site.column >= 0 { bits << site.column } else { bits >> -site.column };
    }

    /// A row of marks, moved so that `site` lies in column 0.
    #[inline(always)]
    pub(crate) fn row_from(&self, site: Site) -> u128 {
        let bits = self.0[site.row as usize];
        if site.column >= 0 { bits >> site.column } else { bits << -site.column }
    }

    /// The marks from `site` on, one for each lane.
    #[inline(always)]
    pub(crate) fn lanes<V: Lanes>(&self, site: Site) -> u64 {
        lanes_of::<V>(self.0[site.row as usize], site.column)
    }
}

/// The sites of a row that lie near marked cells.
#[derive(Clone, Copy, Default)]
pub(crate) struct InReach(u128);

impl InReach {
    /// Whether the vector from `column` on has any.
    #[inline(always)]
    pub(crate) fn meets<V: Lanes>(self, column: isize) -> bool {
        self.0 != 0 && lanes_of::<V>(self.0, column) != 0
    }
}

/// The bits of a row from `column` on, one for each lane.
#[inline(always)]
pub(crate) fn lanes_of<V: Lanes>(bits: u128, column: isize) -> u64 {
    (bits >> (column + FIRST_BIT)) as u64 & ((1 << V::COUNT) - 1)
}

/// Covers the marked sites of a row with as few vectors as possible: the first column and marked lanes of each.
#[inline(always)]
pub(crate) fn marked_vectors<V: Lanes>(mut bits: u128) -> impl Iterator<Item = (isize, u64)> {
    std::iter::from_fn(move || {
        (bits != 0).then(|| {
            let column = bits.trailing_zeros() as isize - FIRST_BIT;
            let lanes = lanes_of::<V>(bits, column);
            bits ^= Marks::place(column, lanes);
            (column, lanes)
        })
    })
}

/// The columns that a row of marks holds.
pub(crate) fn marked_columns(bits: u128) -> impl Iterator<Item = isize> {
    marked_vectors::<f64>(bits).map(|(column, _)| column)
}
