//! What a file of cell values describes.

use grp4_mesh::{Block, Geometry, Grid};

pub(crate) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// Named fields on a grid at one time. The values come from a [`CellSource`](crate::CellSource),
/// whose field numbers follow the order of the names.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) grid: Grid,
    pub(crate) geometry: Geometry,
    pub(crate) time: f64,
    pub(crate) names: Vec<String>,
    pub(crate) vectors: Vec<(String, Vec<usize>)>,
    /// Those of a refined mesh.
    pub(crate) levels: Vec<Geometry>,
    pub(crate) blocks: Vec<(usize, Block)>,
}

impl Frame {
    /// Describes the fields `names` on `grid` at `time`.
    pub fn new(grid: Grid, time: f64, names: impl IntoIterator<Item: Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        let (vectors, levels, blocks) = Default::default();
        Self { grid, geometry: Geometry::new(grid), time, names, vectors, levels, blocks }
    }

    /// Puts the fields on the cells of a geometry instead.
    #[must_use]
    pub fn with_geometry(self, geometry: Geometry) -> Self {
        Self { grid: *geometry.grid(), geometry, ..self }
    }

    /// Adds the blocks of a refined mesh, each with the number of its level among `levels`. The frame's own grid is one of those.
    ///
    /// An NPZ file lists them in `blocks/index`. It holds the cells of those that are finer than its
    /// arrays in `blocks/NAME`, from a second round of the source's fields.
    #[must_use]
    pub fn with_blocks(self, levels: Vec<Geometry>, blocks: Vec<(usize, Block)>) -> Self {
        Self { levels, blocks, ..self }
    }

    /// Also stores the fields numbered `components` as one vector, in formats that have vectors.
    #[must_use]
    pub fn with_vector(mut self, name: impl Into<String>, components: &[usize]) -> Self {
        self.vectors.push((name.into(), components.to_vec()));
        self
    }

    /// Cells along each axis in use, x first.
    pub(crate) fn cells(&self) -> Vec<usize> {
        self.grid.cells()[..self.grid.dimensions()].to_vec()
    }
}
