//! A tile's scratch storage. Its fixed row length turns most addressing and bounds checks into constants.

use std::ops::Range;

use grp4_lanes::{Lanes, each};

/// The widest tile. With four cells on each side, a row of marks fills a `u128`.
pub(crate) const MOST_COLUMNS: usize = 120;
/// The numbers in one variable's row: room for the stencils, and for a last vector that runs over.
pub(crate) const ROW: usize = 144;
/// The place of column 0 in a row.
const MARGIN: isize = 8;
/// The bit of column 0 in a row of marks.
const FIRST_BIT: isize = 4;
/// The cells that a tile reads beyond its own.
pub(super) const HALO: isize = grp4_mesh::GHOSTS as isize;

/// A cell of a tile, or the face below that cell along the axis being swept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) row: isize,
    pub(super) column: isize,
}

/// The way from a site to its neighbour along one axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    rows: isize,
    columns: isize,
}

impl Site {
    #[inline(always)]
    pub(super) fn step(self, stride: Stride, count: isize) -> Self {
        Self { row: self.row + count * stride.rows, column: self.column + count * stride.columns }
    }
}

/// A row of sites.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub(super) index: isize,
    pub(super) y: isize,
    pub(super) z: isize,
}

impl Row {
    #[inline(always)]
    pub(super) fn site(self, column: isize) -> Site {
        Site { row: self.index, column }
    }
}

/// A box of sites.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    low: [isize; 3],
    high: [isize; 3],
    halo: [isize; 3],
    /// The rows in one layer of the sheet.
    layer: isize,
}

impl Span {
    /// A tile's own cells.
    pub(super) fn cells(dimensions: usize, cells: [usize; 3]) -> Self {
        let halo = [0, 1, 2].map(|axis| if axis < dimensions { HALO } else { 0 });
        Self {
            low: [0; 3],
            high: cells.map(|count| count as isize),
            halo,
            layer: cells[1] as isize + 2 * halo[1],
        }
    }

    /// The rows that a sheet needs for these cells.
    pub(super) fn sheet_rows(self) -> usize {
        (self.layer * (self.high[2] + 2 * self.halo[2])) as usize
    }

    /// These cells and all that they read.
    pub(super) fn with_halo(self) -> Self {
        Self {
            low: self.halo.map(|halo| -halo),
            high: each!(axis => self.high[axis] + self.halo[axis]),
            ..self
        }
    }

    /// The faces of these cells along `axis`, and `reach` more on each side along the other axes.
    pub(super) fn faces(mut self, axis: usize, reach: isize) -> Self {
        self.high[axis] += 1;
        for other in (0..3).filter(|&other| other != axis && self.halo[other] > 0) {
            self.low[other] -= reach;
            self.high[other] += reach;
        }
        self
    }

    #[inline(always)]
    pub(super) fn stride(self, axis: usize) -> Stride {
        Stride { rows: [0, 1, self.layer][axis], columns: isize::from(axis == 0) }
    }

    #[inline(always)]
    pub(super) fn columns(self) -> Range<isize> {
        self.low[0]..self.high[0]
    }

    /// The columns, as a row of marks.
    #[inline(always)]
    pub(super) fn column_bits(self) -> u128 {
        (u128::MAX >> (128 - (self.high[0] - self.low[0]))) << (self.low[0] + FIRST_BIT)
    }

    /// The first column of each vector in a row.
    #[inline(always)]
    pub(super) fn vectors<V: Lanes>(self) -> impl Iterator<Item = isize> {
        let count = ((self.high[0] - self.low[0]) as usize).div_ceil(V::COUNT);
        (0..count).map(move |vector| self.low[0] + (vector * V::COUNT) as isize)
    }

    #[inline(always)]
    pub(super) fn rows(self) -> impl Iterator<Item = Row> {
        let (mut y, mut z) = (self.low[1], self.low[2]);
        std::iter::from_fn(move || {
            let row = Row { index: y + self.halo[1] + (z + self.halo[2]) * self.layer, y, z };
            (y, z) = if y + 1 < self.high[1] { (y + 1, z) } else { (self.low[1], z + 1) };
            (row.z < self.high[2]).then_some(row)
        })
    }
}

/// `N` numbers for each site.
pub(super) struct Sheet<'a, const N: usize>(pub(super) &'a mut [f64]);

impl<const N: usize> Sheet<'_, N> {
    /// A copy of the reference. As a local it stays in registers, whatever is stored through others.
    #[inline(always)]
    pub(super) fn local(&mut self) -> Sheet<'_, N> {
        Sheet(self.0)
    }

    /// Through `u32`, adding a width cannot overflow, which halves the bounds checks.
    #[inline(always)]
    pub(super) fn places(site: Site, width: usize) -> Range<usize> {
        let first = (site.row * (N * ROW) as isize + MARGIN + site.column) as u32 as usize;
        first..first + (N - 1) * ROW + width
    }

    /// All variables from `site` on, each [`ROW`] numbers after the one before.
    #[inline(always)]
    pub(super) fn window(&self, site: Site, width: usize) -> &[f64] {
        &self.0[Self::places(site, width)]
    }

    #[inline(always)]
    pub(super) fn window_mut(&mut self, site: Site, width: usize) -> &mut [f64] {
        &mut self.0[Self::places(site, width)]
    }

    #[inline(always)]
    pub(super) fn load<V: Lanes>(&self, zero: V, site: Site) -> [V; N] {
        let window = self.window(site, V::COUNT);
        each!(k => zero.load(&window[k * ROW..]))
    }

    #[inline(always)]
    pub(super) fn store<V: Lanes>(&mut self, site: Site, state: [V; N]) {
        let window = self.window_mut(site, V::COUNT);
        for k in 0..N {
            state[k].store(&mut window[k * ROW..]);
        }
    }

    /// Stores only the lanes of `mask`.
    #[inline(always)]
    pub(super) fn store_where<V: Lanes>(&mut self, mask: V::Mask, site: Site, state: [V; N]) {
        let old = self.load(state[0], site);
        // `max` keeps the compiler from making this a masked store, which is slow on AMD processors.
        self.store(site, each!(k => V::select(mask, state[k], old[k].max(old[k]))));
    }

    /// The value one stride on, less the value here.
    #[inline(always)]
    pub(super) fn rise<V: Lanes>(&self, zero: V, site: Site, stride: Stride) -> [V; N] {
        let (here, next) = (self.load(zero, site), self.load(zero, site.step(stride, 1)));
        each!(k => next[k] - here[k])
    }
}

/// One bit for each site.
pub(super) struct Marks<'a>(pub(super) &'a mut [u128]);

impl Marks<'_> {
    /// The bit of a column, and of the lanes from there on.
    #[inline(always)]
    pub(super) fn place(column: isize, lanes: u64) -> u128 {
        u128::from(lanes) << (column + FIRST_BIT)
    }

    /// The marks of the sites that lie `count` strides beyond those of a row.
    #[inline(always)]
    pub(super) fn beyond(&self, row: isize, stride: Stride, count: isize) -> u128 {
        let (bits, shift) = (self.0[(row + count * stride.rows) as usize], count * stride.columns);
        if shift >= 0 { bits >> shift } else { bits << -shift }
    }

    /// The sites of a row that have a mark within `counts` strides.
    #[inline(always)]
    pub(super) fn near(&self, row: isize, stride: Stride, counts: Range<isize>) -> u128 {
        counts.fold(0, |bits, count| bits | self.beyond(row, stride, count))
    }

    /// Adds a row of marks, moved so that its column 0 lies at `site`.
    #[inline(always)]
    pub(super) fn include(&mut self, site: Site, bits: u128) {
        self.0[site.row as usize] |=
            if site.column >= 0 { bits << site.column } else { bits >> -site.column };
    }

    /// The marks from `site` on, one for each lane.
    #[inline(always)]
    pub(super) fn lanes<V: Lanes>(&self, site: Site) -> u64 {
        lanes_of::<V>(self.0[site.row as usize], site.column)
    }
}

/// The bits of a row from `column` on, one for each lane.
#[inline(always)]
pub(super) fn lanes_of<V: Lanes>(bits: u128, column: isize) -> u64 {
    (bits >> (column + FIRST_BIT)) as u64 & ((1 << V::COUNT) - 1)
}

/// Covers the marked sites of a row with as few vectors as possible: the first column and marked lanes of each.
#[inline(always)]
pub(super) fn marked_vectors<V: Lanes>(mut bits: u128) -> impl Iterator<Item = (isize, u64)> {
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
