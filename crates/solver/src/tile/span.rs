//! Places within a tile.

use std::ops::Range;

use grp4_lanes::{Lanes, each};

/// The widest tile. With four cells on each side, a row of marks fills a `u128`.
pub(crate) const MOST_COLUMNS: usize = 120;
/// Tiles begin on multiples of this along x, so that no vector reaches into the next one.
pub(crate) const VECTOR: usize = 8;
/// The bit of column 0 in a row of marks.
pub(super) const FIRST_BIT: isize = 4;
/// The cells that a tile reads beyond its own.
pub(crate) const HALO: isize = grp4_mesh::GHOSTS as isize;

/// The sites in a strip: a tile's widest row of faces, in whole vectors.
pub(super) const LENGTH: usize = 128;

/// So many places from `first` on. As a 32-bit number that cannot overflow, which saves a check.
#[inline(always)]
pub(crate) fn stretch(first: usize, count: usize) -> Range<usize> {
    first as u32 as usize..first as u32 as usize + count
}

/// A cell of a tile, or the face below that cell along the axis being swept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) row: isize,
    pub(crate) column: isize,
}

/// The way from a site to its neighbour along one axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride {
    pub(super) rows: isize,
    pub(super) columns: isize,
}

impl Stride {
    /// To the next vector of the same row.
    pub(crate) const VECTOR: Self = Self { rows: 0, columns: VECTOR as isize };
}

impl Site {
    #[inline(always)]
    pub(crate) fn step(self, stride: Stride, count: isize) -> Self {
        Self { row: self.row + count * stride.rows, column: self.column + count * stride.columns }
    }
}

/// A row of sites.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) index: isize,
    pub(crate) y: isize,
    pub(crate) z: isize,
}

impl Row {
    #[inline(always)]
    pub(crate) fn site(self, column: isize) -> Site {
        Site { row: self.index, column }
    }
}

/// A box of sites.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    low: [isize; 3],
    high: [isize; 3],
    halo: [isize; 3],
    /// The rows in one layer of the buffer.
    layer: isize,
}

impl Span {
    /// A tile's own cells.
    #[inline]
    pub(crate) fn cells(dimensions: usize, cells: [usize; 3]) -> Self {
        let halo = each!(axis => if axis < dimensions { HALO } else { 0 });
        Self {
            low: [0; 3],
            high: each!(axis => cells[axis] as isize),
            halo,
            layer: cells[1] as isize + 2 * halo[1],
        }
    }

    /// The rows that a buffer needs for these cells.
    pub(crate) fn buffer_rows(self) -> usize {
        (self.layer * (self.high[2] + 2 * self.halo[2])) as usize
    }

    /// These cells and all that they read.
    #[inline]
    pub(crate) fn with_halo(self) -> Self {
        Self {
            low: each!(axis => -self.halo[axis]),
            high: each!(axis => self.high[axis] + self.halo[axis]),
            ..self
        }
    }

    /// The faces of these cells along `axis`, and `reach` more on each side along the other axes.
    #[inline]
    pub(crate) fn faces(self, axis: usize, reach: isize) -> Self {
        let grown: [isize; 3] = each!(k => if k != axis && self.halo[k] > 0 { reach } else { 0 });
        Self {
            low: each!(k => self.low[k] - grown[k]),
            high: each!(k => self.high[k] + grown[k] + isize::from(k == axis)),
            ..self
        }
    }

    /// These faces with only those columns of a row that the `solved` ones among them read, if any. A face
    /// reads along each tangent, and its four nearest diagonal neighbours.
    #[inline(always)]
    pub(crate) fn read_by(mut self, solved: Self, row: Row) -> Option<Self> {
        let beyond = |k: usize, at: isize| (solved.low[k] - at).max(at + 1 - solved.high[k]).max(0);
        let (y, z) = (beyond(1, row.y), beyond(2, row.z));
        if y + z > 0 {
            let reach = isize::from(self.low[0] < solved.low[0] && y + z == 1);
            (self.low[0], self.high[0]) = (solved.low[0] - reach, solved.high[0] + reach);
        }
        (y.min(z) == 0 || y.max(z) == 1).then_some(self)
    }

    #[inline(always)]
    pub(super) fn has_axis(self, axis: usize) -> bool {
        self.halo[axis] > 0
    }

    #[inline(always)]
    pub(crate) fn stride(self, axis: usize) -> Stride {
        Stride { rows: [0, 1, self.layer][axis], columns: isize::from(axis == 0) }
    }

    #[inline(always)]
    pub(crate) fn columns(self) -> Range<isize> {
        self.low[0]..self.high[0]
    }

    #[inline(always)]
    pub(crate) fn has_row(self, row: Row) -> bool {
        (self.low[1]..self.high[1]).contains(&row.y) && (self.low[2]..self.high[2]).contains(&row.z)
    }

    /// The columns, as a row of marks.
    #[inline(always)]
    pub(crate) fn column_bits(self) -> u128 {
        (u128::MAX >> (128 - (self.high[0] - self.low[0]))) << (self.low[0] + FIRST_BIT)
    }

    /// The first column of each vector in a row.
    #[inline(always)]
    pub(crate) fn vectors<V: Lanes>(self) -> impl Iterator<Item = isize> {
        let count = ((self.high[0] - self.low[0]) as usize).div_ceil(V::COUNT);
        (0..count).map(move |vector| self.low[0] + (vector * V::COUNT) as isize)
    }

    /// The place of each vector in a [strip](super::Strip) that begins with the first column.
    #[inline(always)]
    pub(crate) fn places<V: Lanes>(self) -> impl Iterator<Item = usize> {
        (0..self.width::<V>() / V::COUNT).map(|vector| vector * V::COUNT)
    }

    /// The same for sites with a halo. All vectors but the outer two begin on a cache line, and none reaches
    /// further than it must. So they may overlap.
    #[inline(always)]
    pub(crate) fn aligned_places<V: Lanes>(self) -> impl Iterator<Item = usize> {
        let count = (self.high[0] - self.low[0]) as usize;
        let (lead, last) = (
            self.low[0].rem_euclid(V::COUNT as isize) as usize,
            count.saturating_sub(V::COUNT).min(LENGTH - V::COUNT),
        );
        let (mut next, mut step) = (0, V::COUNT - lead);
        (0..(lead + count).div_ceil(V::COUNT)).map(move |_| {
            let place = next.min(last);
            (next, step) = (next + step, V::COUNT);
            place
        })
    }

    /// The columns, in whole vectors.
    #[inline(always)]
    pub(crate) fn width<V: Lanes>(self) -> usize {
        ((self.high[0] - self.low[0]) as usize).min(LENGTH).next_multiple_of(V::COUNT)
    }

    /// These sites and `reach` more on every side.
    #[inline]
    pub(crate) fn grown(mut self, reach: isize) -> Self {
        for axis in (0..3).filter(|&axis| self.halo[axis] > 0) {
            (self.low[axis], self.high[axis]) = (self.low[axis] - reach, self.high[axis] + reach);
        }
        self
    }

    /// One layer of these sites across an axis.
    pub(crate) fn slice(mut self, axis: usize, index: isize) -> Self {
        (self.low[axis], self.high[axis]) = (index, index + 1);
        self
    }

    /// The same, unless it lies outside.
    pub(crate) fn layer(self, axis: usize, index: isize) -> Option<Self> {
        (self.low[axis]..self.high[axis]).contains(&index).then(|| self.slice(axis, index))
    }

    /// Each of those, with its index.
    pub(crate) fn layers(self, axis: usize) -> impl Iterator<Item = (isize, Self)> {
        (self.low[axis]..self.high[axis]).map(move |index| (index, self.slice(axis, index)))
    }

    /// The site at a cell of the tile.
    pub(crate) fn site(self, [x, y, z]: [isize; 3]) -> Site {
        Site { row: y + self.halo[1] + (z + self.halo[2]) * self.layer, column: x }
    }

    /// The row with this index.
    pub(crate) fn row(self, index: isize) -> Row {
        Row { index, y: index % self.layer - self.halo[1], z: index / self.layer - self.halo[2] }
    }

    /// Every site, by its row and column.
    pub(crate) fn sites(self) -> impl Iterator<Item = (Row, isize)> {
        self.rows().flat_map(move |row| self.columns().map(move |column| (row, column)))
    }

    #[inline(always)]
    pub(crate) fn rows(self) -> impl Iterator<Item = Row> {
        let (mut y, mut z) = (self.low[1], self.low[2]);
        std::iter::from_fn(move || {
            let row = Row { index: y + self.halo[1] + (z + self.halo[2]) * self.layer, y, z };
            (y, z) = if y + 1 < self.high[1] { (y + 1, z) } else { (self.low[1], z + 1) };
            (row.z < self.high[2]).then_some(row)
        })
    }
}
