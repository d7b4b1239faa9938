use std::ops::Range;
use std::sync::Arc;

use grp4_bodies::Cut;

use super::vector::Vector;

/// Sizes and areas are those of the whole ring on a cylindrical grid.
pub(crate) struct Layer {
    pub(crate) cut: Arc<Cut>,
    /// In order of z, y and x.
    pub(crate) cells: Vec<Cell>,
    /// The first of them in each row of the grid, and then their count.
    pub(super) row_starts: Vec<usize>,
    pub(super) counts: [usize; 3],
    pub(crate) volumes: Vec<Volume>,
    pub(crate) faces: Vec<Face>,
    /// In order of their cells.
    pub(crate) walls: Vec<Wall>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Cut,
    /// A whole cell whose stencils reach a cut one.
    Near,
    /// Just outside the layer, and only read.
    Rim,
}

pub(crate) struct Cell {
    pub(crate) index: [usize; 3],
    pub(crate) role: Role,
    /// The size of its fluid part, and that as a share of the whole cell's.
    pub(crate) size: f64,
    pub(crate) fraction: f64,
    pub(crate) centroid: Vector,
    pub(crate) volume: usize,
    /// From that volume's centroid to its own.
    pub(crate) offset: Vector,
    /// Its open faces toward the layer's cells and the sides, at both ends of each axis.
    pub(crate) faces: [[Option<u32>; 2]; 3],
}

/// One cell, or several that are merged so that the step need not shrink.
#[derive(Default)]
pub(crate) struct Volume {
    /// The largest first.
    pub(crate) members: Vec<usize>,
    /// Whether it is cut or merged. The sweep updates the others, from the layer's fluxes.
    pub(crate) is_irregular: bool,
    pub(crate) size: f64,
    pub(crate) centroid: Vector,
    /// Each face that leads out of it, and the side of that face on which it lies.
    pub(crate) faces: Vec<(usize, usize)>,
    pub(crate) walls: Vec<usize>,
    pub(crate) stencil: Vec<Neighbour>,
    /// The share of its speed with which gas strikes the walls. In a narrow gap all of it would be too stiff.
    pub(crate) impact: f64,
    /// For the same reason, shear and heat flux take a wall to be at least this far away.
    pub(crate) least_distance: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Neighbour {
    pub(crate) volume: usize,
    /// To its centroid.
    pub(crate) way: Vector,
    /// A gradient is the sum of these, each times the step to that volume.
    pub(crate) weight: Vector,
}

pub(crate) struct Face {
    pub(crate) axis: usize,
    pub(crate) area: f64,
    pub(crate) centroid: Vector,
    /// The volumes below and above. Beyond a side there is none.
    pub(crate) sides: [Option<usize>; 2],
    /// From their centroids to its own.
    pub(crate) arms: [Vector; 2],
    /// The distance between them along the axis, but at least half a cell.
    pub(crate) spacing: f64,
    /// Whether the sweep solves it, because it leads to the rim.
    pub(crate) is_swept: bool,
}

pub(crate) struct Wall {
    pub(crate) body: usize,
    pub(crate) cell: usize,
    pub(crate) area: f64,
    /// Into the gas.
    pub(crate) normal: Vector,
    pub(crate) centroid: Vector,
    /// From its volume's centroid.
    pub(crate) arm: Vector,
}

impl Layer {
    /// The numbers of the cells among `count` from this one on along x. It must lie in the grid.
    pub(crate) fn run(&self, [x, y, z]: [usize; 3], count: usize) -> Range<usize> {
        let row = y + self.counts[1] * z;
        let (first, end) = (self.row_starts[row], self.row_starts[row + 1]);
        let before = |x: usize| self.cells[first..end].partition_point(|cell| cell.index[0] < x);
        first + before(x)..first + before(x + count)
    }

    pub(super) fn find(&self, index: [usize; 3]) -> Option<usize> {
        self.run(index, 1).next()
    }

    fn inside(&self, cell: [isize; 3]) -> Option<[usize; 3]> {
        let index = cell.map(|index| index as usize);
        (0..3).all(|axis| index[axis] < self.counts[axis]).then_some(index)
    }

    pub(crate) fn cut_cell(&self, cell: [isize; 3]) -> Option<&Cell> {
        Some(&self.cells[self.find(self.inside(cell)?)?]).filter(|cell| cell.role == Role::Cut)
    }

    /// Multiplies the values of the cut cells from this one on along x by their fluid fractions.
    pub(crate) fn weigh(&self, first: [isize; 3], values: &mut [f64]) {
        for cell in &self.cells[self.run(first.map(|index| index as usize), values.len())] {
            values[cell.index[0] - first[0] as usize] *= cell.fraction;
        }
    }

    pub(crate) fn is_covered(&self, cell: [isize; 3]) -> bool {
        self.inside(cell).is_some_and(|index| self.cut.is_covered(index))
    }
}
