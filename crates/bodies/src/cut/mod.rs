//! The cells that shapes cut from a grid.

mod cut_cell;
mod fractions;
mod neighbours;
mod walls;

pub use cut_cell::{Aperture, CutCell, Wall};
use fractions::Fractions;
use neighbours::Neighbours;

use crate::cell::Touched;
use crate::crossings::Crossings;
use crate::lattice::Lattice;
use crate::{CutError, Shape};

/// A grid with the union of some shapes taken out. A cell is covered, cut, or whole with every face open.
#[derive(Clone, Debug)]
pub struct Cut {
    cells: Vec<CutCell>,
    fractions: Fractions,
    unseen: Vec<usize>,
    outline: Vec<[[f64; 2]; 2]>,
}

impl Cut {
    /// Cuts the grid that has the given coordinates of faces along each of 2 or 3 axes.
    ///
    /// Where a cell's fluid is split, all but the largest part becomes solid. So does fluid under
    /// 1e-14 of a cell, or with no open face. Shapes are not repeated along a periodic axis: its two
    /// ends are one face, with the lesser of their openings.
    ///
    /// # Errors
    /// If the faces are no grid, a shape has other dimensions than the grid, or no fluid is left.
    pub fn new(faces: &[&[f64]], periodic: [bool; 3], shapes: &[Shape]) -> Result<Self, CutError> {
        let lattice = Lattice::new(faces)?;
        for (shape, dimensions) in shapes.iter().map(Shape::dimensions).enumerate() {
            if let Some(dimensions) =
                dimensions.filter(|&dimensions| dimensions != lattice.dimensions)
            {
                return Err(CutError::ShapeDimensions { shape, dimensions });
            }
        }
        let crossings = Crossings::new(&lattice, shapes);
        let mut outline = Vec::new();
        let touched: Vec<Touched> = crossings
            .touched_cells()
            .into_iter()
            .map(|index| Touched::new(&crossings, index, &mut outline))
            .collect();
        let neighbours = Neighbours::new(&crossings, &touched, periodic);
        let (mut cells, mut settled) = (Vec::new(), Vec::new());
        for index in neighbours.candidates() {
            let cell = neighbours.settle(index);
            settled.push((index, cell.as_ref().map_or(0.0, |cell| cell.fraction)));
            cells.extend(cell.filter(|cell| !is_whole(cell)));
        }
        let fractions =
            Fractions::new(lattice.cells(), &settled, |index| crossings.solid_at(index).is_some());
        if !fractions.has_fluid() {
            return Err(CutError::NoFluid);
        }
        let mut has_wall = vec![false; shapes.len()];
        cells.iter().flat_map(|cell| &cell.walls).for_each(|wall| has_wall[wall.shape] = true);
        let unseen = (0..shapes.len())
            .filter(|&shape| !has_wall[shape] || crossings.is_small(shape))
            .collect();
        Ok(Self { cells, fractions, unseen, outline })
    }

    /// The cut cells, sorted by z, then y, then x. A whole cell with a wall on a face is among them.
    pub fn cells(&self) -> &[CutCell] {
        &self.cells
    }

    /// Whether a cell has no fluid.
    ///
    /// # Panics
    /// If the cell is not in the grid.
    pub fn is_covered(&self, index: [usize; 3]) -> bool {
        self.fluid_fraction(index) == 0.0
    }

    /// The fluid's share of any cell.
    ///
    /// # Panics
    /// If the cell is not in the grid.
    pub fn fluid_fraction(&self, index: [usize; 3]) -> f64 {
        self.fractions.get(index)
    }

    /// The indices of the shapes that left no wall, or are smaller than about a cell.
    pub fn unseen(&self) -> &[usize] {
        &self.unseen
    }

    /// In 2-D, the segments of the union's outline within the domain, with the fluid on their left.
    /// Thin plates have their true thickness. In 3-D it is empty.
    pub fn outline(&self) -> Vec<[[f64; 2]; 2]> {
        self.outline.clone()
    }
}

fn is_whole(cell: &CutCell) -> bool {
    cell.walls.is_empty()
        && cell.apertures.as_flattened().iter().all(|aperture| aperture.fraction == 1.0)
}
