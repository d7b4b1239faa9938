/// The layers of ghost cells on each side of a block.
pub const GHOSTS: usize = 3;

/// Rows are padded to whole vectors of this many numbers, so SIMD code needs no remainder loop.
const VECTOR: usize = 8;
/// The numbers before a row's first cell, and the least after its last vector.
const MARGIN: usize = 4;

/// Where each cell of a block, ghosts included, lies in a plane of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    cells: [usize; 3],
    ghosts: [usize; 3],
    strides: [usize; 3],
    plane_size: usize,
}

impl Layout {
    /// The layout of a block of `cells`, with ghosts along its first `dimensions` axes.
    pub fn new(dimensions: usize, cells: [usize; 3]) -> Self {
        let ghosts = [0, 1, 2].map(|axis| if axis < dimensions { GHOSTS } else { 0 });
        let row = cells[0].next_multiple_of(VECTOR) + 2 * MARGIN;
        let strides = [1, row, row * (cells[1] + 2 * ghosts[1])];
        // An odd number of cache lines keeps the planes out of each other's cache sets.
        let plane_size = (strides[2] * (cells[2] + 2 * ghosts[2]) + VECTOR) | VECTOR;
        Self { cells, ghosts, strides, plane_size }
    }

    /// The number of cells along each axis, without ghosts.
    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    /// The layers of ghosts along each axis.
    pub fn ghosts(&self) -> [usize; 3] {
        self.ghosts
    }

    /// The distance between neighbours along each axis.
    pub fn strides(&self) -> [usize; 3] {
        self.strides
    }

    /// The numbers in one plane.
    pub fn plane_size(&self) -> usize {
        self.plane_size
    }

    /// The place of a cell, counted from the block's start. Ghosts below it have negative indices.
    ///
    /// A row may be read or written from 4 before its first cell to 4 after its cells are rounded up to 8.
    /// The 8 numbers after those are in the plane too, but may belong to the next row.
    #[inline]
    pub fn index(&self, [x, y, z]: [isize; 3]) -> usize {
        MARGIN.wrapping_add_signed(x)
            + self.ghosts[1].wrapping_add_signed(y) * self.strides[1]
            + self.ghosts[2].wrapping_add_signed(z) * self.strides[2]
    }

    /// The place of the first cell of each row of a box.
    pub fn rows(
        &self,
        start: [isize; 3],
        cells: [usize; 3],
    ) -> impl Iterator<Item = usize> + use<> {
        let (first, strides) = (self.index(start), self.strides);
        (0..cells[2])
            .flat_map(move |z| (0..cells[1]).map(move |y| first + y * strides[1] + z * strides[2]))
    }
}

/// Several numbers for each cell of a block, one whole plane after another.
#[derive(Clone, Debug)]
pub struct Field {
    layout: Layout,
    data: Vec<f64>,
    /// Where the planes begin in `data`. Each row's first cell begins a cache line, so that no vector straddles two.
    first: usize,
    planes: usize,
}

impl Field {
    /// `planes` planes of zeros. The system lends the memory only once it is written.
    pub fn new(layout: Layout, planes: usize) -> Self {
        let data = vec![0.0; planes * layout.plane_size + VECTOR - 1];
        let first = data[MARGIN..].as_ptr().align_offset(VECTOR * size_of::<f64>()) % VECTOR;
        Self { layout, first, data, planes }
    }

    /// Gives it another shape, in the same memory if that is enough. Its numbers then mean nothing.
    pub fn reshape(&mut self, layout: Layout, planes: usize) {
        if self.data.len() < self.first + planes * layout.plane_size {
            // A field that has grown once is likely to grow again.
            let spare = if self.planes > 0 { planes.div_ceil(4) } else { 0 };
            *self = Self::new(layout, planes + spare);
        }
        (self.layout, self.planes) = (layout, planes);
    }

    /// Where its cells lie.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The numbers for each cell.
    pub fn plane_count(&self) -> usize {
        self.planes
    }

    /// One plane.
    #[inline]
    pub fn plane(&self, index: usize) -> &[f64] {
        &self.data[self.first + index * self.layout.plane_size..][..self.layout.plane_size]
    }

    /// One plane, to write.
    #[inline]
    pub fn plane_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.data[self.first + index * self.layout.plane_size..][..self.layout.plane_size]
    }

    /// All planes.
    #[inline]
    pub fn planes(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        let size = self.layout.plane_size;
        self.data[self.first..][..self.planes * size].chunks_exact(size)
    }

    /// All planes as one slice, to write.
    #[inline]
    pub fn numbers_mut(&mut self) -> &mut [f64] {
        &mut self.data[self.first..][..self.planes * self.layout.plane_size]
    }

    /// All planes, to write.
    #[inline]
    pub fn planes_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f64]> {
        let size = self.layout.plane_size;
        self.numbers_mut().chunks_exact_mut(size)
    }
}
