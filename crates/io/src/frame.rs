//! What a file of cell values describes.

use grp4_mesh::{Geometry, Grid};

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
}

impl Frame {
    /// Describes the fields `names` on `grid` at `time`.
    pub fn new(grid: Grid, time: f64, names: impl IntoIterator<Item: Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self { grid, geometry: Geometry::new(grid), time, names, vectors: Vec::new() }
    }

    /// Puts the fields on the cells of a geometry instead.
    #[must_use]
    pub fn with_geometry(self, geometry: Geometry) -> Self {
        Self { grid: *geometry.grid(), geometry, ..self }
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
