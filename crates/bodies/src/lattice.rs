//! The grid, and the lines along which shapes are probed.

use std::array::from_fn;

use crate::CutError;
use crate::vector::{Vector, across};

/// How far the lines lie off the faces, in roundings. The ratios avoid the slopes that people draw.
const SHIFTS: Vector = [3.0, 7.1, 5.3];
/// Distances under this many roundings count as zero.
const TOLERANCE: f64 = 16.0;

/// A grid of two or three dimensions. In two, it is one cell of unit depth with one layer of lines.
pub(crate) struct Lattice {
    pub(crate) dimensions: usize,
    pub(crate) faces: [Vec<f64>; 3],
    /// The faces, moved by a few roundings and never out of the domain, so that a surface that
    /// lies on a face is clearly on one side of the lines.
    pub(crate) lines: [Vec<f64>; 3],
    /// The rounding error of the largest coordinate along each axis.
    pub(crate) rounding: Vector,
}

impl Lattice {
    pub(crate) fn new(faces: &[&[f64]]) -> Result<Self, CutError> {
        if !(2..=3).contains(&faces.len()) {
            return Err(CutError::Dimensions(faces.len()));
        }
        let mut lattice = Self {
            dimensions: faces.len(),
            faces: from_fn(|_| vec![0.0, 1.0]),
            lines: from_fn(|_| vec![0.0]),
            rounding: [0.0; 3],
        };
        for (axis, faces) in faces.iter().enumerate() {
            let rounding = f64::EPSILON * faces.iter().fold(0.0, |most, x| x.abs().max(most));
            let increase =
                faces.windows(2).all(|pair| pair[1] - pair[0] > 8.0 * TOLERANCE * rounding);
            if faces.len() < 2 || !increase {
                return Err(CutError::Faces(axis));
            }
            let shift = |node| if node + 1 == faces.len() { -SHIFTS[axis] } else { SHIFTS[axis] };
            lattice.lines[axis] =
                faces.iter().enumerate().map(|(i, x)| x + shift(i) * rounding).collect();
            lattice.faces[axis] = faces.to_vec();
            lattice.rounding[axis] = rounding;
        }
        Ok(lattice)
    }

    pub(crate) fn cells(&self) -> [usize; 3] {
        from_fn(|axis| self.faces[axis].len() - 1)
    }

    pub(crate) fn width(&self, axis: usize, cell: usize) -> f64 {
        self.faces[axis][cell + 1] - self.faces[axis][cell]
    }

    pub(crate) fn widths(&self, cell: [usize; 3]) -> Vector {
        from_fn(|axis| self.width(axis, cell[axis]))
    }

    /// The cell along `axis` that holds a coordinate, or else the nearest. A line belongs to the cell below it.
    pub(crate) fn cell_at(&self, axis: usize, x: f64) -> usize {
        self.lines[axis].partition_point(|&line| line < x).clamp(1, self.faces[axis].len() - 1) - 1
    }

    pub(crate) fn tolerance(&self, axis: usize) -> f64 {
        TOLERANCE * self.rounding[axis]
    }

    /// A coordinate as a share of a cell's width: exactly 0 or 1 within `tolerance` of a face.
    pub(crate) fn share(&self, axis: usize, cell: usize, x: f64, tolerance: f64) -> f64 {
        let (below, above) = (x - self.faces[axis][cell], self.faces[axis][cell + 1] - x);
        match (below.min(above) <= tolerance, below < above) {
            (true, true) => 0.0,
            (true, false) => 1.0,
            (false, _) => below / self.width(axis, cell),
        }
    }

    /// The point at the given shares of a cell's widths.
    pub(crate) fn point(&self, cell: [usize; 3], shares: Vector) -> Vector {
        from_fn(|axis| {
            let (low, high) = (self.faces[axis][cell[axis]], self.faces[axis][cell[axis] + 1]);
            match shares[axis] {
                _ if axis >= self.dimensions => 0.0,
                1.0.. => high,
                share => low + share.max(0.0) * (high - low),
            }
        })
    }

    pub(crate) fn line_count(&self, axis: usize) -> usize {
        across(axis).iter().map(|&other| self.lines[other].len()).product()
    }

    /// The number of the line along `axis` through a node.
    pub(crate) fn line_through(&self, axis: usize, node: [usize; 3]) -> usize {
        let [u, v] = across(axis);
        node[u] + self.lines[u].len() * node[v]
    }

    pub(crate) fn first_node(&self, axis: usize, line: usize) -> [usize; 3] {
        let [u, v] = across(axis);
        let mut node = [0; 3];
        (node[u], node[v]) = (line % self.lines[u].len(), line / self.lines[u].len());
        node
    }

    pub(crate) fn point_on_line(&self, axis: usize, line: usize, position: f64) -> Vector {
        let node = self.first_node(axis, line);
        from_fn(|a| if a == axis { position } else { self.lines[a][node[a]] })
    }
}

/// An index with one entry replaced.
pub(crate) fn with(mut index: [usize; 3], axis: usize, value: usize) -> [usize; 3] {
    index[axis] = value;
    index
}

/// The key that sorts cells by z, then y, then x.
pub(crate) fn order([x, y, z]: [usize; 3]) -> [usize; 3] {
    [z, y, x]
}
