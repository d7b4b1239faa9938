//! Trial cuts, for checks and messages that come without a simulation.

use grp4_solver::{Cut, CutError, Geometry, Shape};

use super::body::Body;

/// The bodies on a coarser grid, which has the cells of a sample among its own.
pub(crate) struct SampledCut {
    faces: Vec<Vec<f64>>,
    /// Unless it has no fluid.
    cut: Option<Cut>,
}

impl SampledCut {
    pub(crate) fn new(bodies: &[Body], geometry: &Geometry, centres: &[[f64; 3]]) -> Self {
        let along = |axis: usize| {
            let cells = centres.iter().map(|centre| geometry.locate(axis, centre[axis]) as usize);
            let mut faces: Vec<usize> = cells.flat_map(|cell| [cell, cell + 1]).collect();
            faces.sort_unstable();
            faces.dedup();
            faces.into_iter().map(|face| geometry.face(axis, face)).collect()
        };
        let faces: Vec<_> = (0..geometry.grid().dimensions()).map(along).collect();
        let shapes: Option<Vec<_>> = bodies.iter().map(|body| body.shape.clone().ok()).collect();
        Self { cut: shapes.and_then(|shapes| cut(&faces, &shapes).ok()), faces }
    }

    /// Whether the cell with this centre holds nothing but fluid.
    pub(crate) fn is_clear(&self, centre: [f64; 3]) -> bool {
        let index = std::array::from_fn(|axis| {
            let faces = self.faces.get(axis);
            faces.map_or(0, |faces| faces.partition_point(|&face| face < centre[axis]).max(1) - 1)
        });
        self.cut.as_ref().is_some_and(|cut| cut.fluid_fraction(index) == 1.0)
    }

    /// Points on the walls, each with the number of its body.
    pub(crate) fn walls(&self) -> impl Iterator<Item = (usize, [f64; 3])> {
        let walls = self.cut.iter().flat_map(Cut::cells).flat_map(|cell| &cell.walls);
        walls.map(|wall| (wall.shape, wall.centroid))
    }
}

/// The first body that leaves no fluid by itself.
pub(crate) fn filling<'a>(bodies: &'a [Body], geometry: &Geometry) -> Option<&'a Body> {
    let grid = geometry.grid();
    let along = |axis| (0..=grid.cells()[axis]).map(|face| geometry.face(axis, face)).collect();
    let faces: Vec<_> = (0..grid.dimensions()).map(along).collect();
    let fills =
        |shape: &Shape| matches!(cut(&faces, std::slice::from_ref(shape)), Err(CutError::NoFluid));
    bodies.iter().find(|body| body.shape.as_ref().is_ok_and(fills))
}

fn cut(faces: &[Vec<f64>], shapes: &[Shape]) -> Result<Cut, CutError> {
    Cut::new(&faces.iter().map(Vec::as_slice).collect::<Vec<_>>(), [false; 3], shapes)
}
