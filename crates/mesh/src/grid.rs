/// Why a grid cannot be made or shared out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The bounds and cell counts do not describe one to three axes.
    #[error(
        "a grid needs bounds and a cell count for each of 1 to 3 axes, but has {bounds} bounds and {cells} counts"
    )]
    Dimensions {
        /// How many pairs of bounds were given.
        bounds: usize,
        /// How many cell counts were given.
        cells: usize,
    },
    /// An axis does not run upward between finite bounds.
    #[error("{} must run from a lower to a higher finite bound, but runs from {} to {}", AXES[(*axis).min(2)], bounds[0], bounds[1])]
    Bounds {
        /// The axis.
        axis: usize,
        /// Its bounds.
        bounds: [f64; 2],
    },
    /// An axis has no cells, or so many that their positions cannot be told apart.
    #[error("{} cannot have {cells} cells: it needs at least one, each wide enough for its position to be resolved", AXES[(*axis).min(2)])]
    Cells {
        /// The axis.
        axis: usize,
        /// Its cell count.
        cells: usize,
    },
    /// The number of cells is beyond any machine.
    #[error("a grid of {cells:?} cells is too large")]
    TooLarge {
        /// The cells along each axis.
        cells: Vec<usize>,
    },
    /// No way of cutting the grid gives every rank enough cells.
    #[error(
        "a grid of {cells:?} cells cannot feed {ranks} ranks: each needs at least {least} cells along every axis that \
         is cut; use fewer ranks or more cells"
    )]
    TooManyRanks {
        /// The cells along each axis.
        cells: Vec<usize>,
        /// How many ranks there are.
        ranks: usize,
        /// The least width of a block.
        least: usize,
    },
    /// A geometry does not exist in this many dimensions.
    #[error("a {dimensions}-D grid cannot have {name}")]
    Geometry {
        /// What was asked for.
        name: &'static str,
        /// Those of the grid.
        dimensions: usize,
    },
    /// The radius starts below zero.
    #[error("the radius cannot be negative, but {} starts at {low}", AXES[(*axis).min(2)])]
    Radius {
        /// The axis that is the radius.
        axis: usize,
        /// Its lower bound.
        low: f64,
    },
    /// A spacing is not positive and finite.
    #[error("the spacing must be positive and finite, but is {value} at {} = {position}", AXES[(*axis).min(2)])]
    Spacing {
        /// Its axis.
        axis: usize,
        /// Where it is not.
        position: f64,
        /// Its value there.
        value: f64,
    },
    /// A duct's area is not positive and finite.
    #[error("the area must be positive and finite, but is {value} at x = {position}")]
    Area {
        /// Where it is not.
        position: f64,
        /// Its value there.
        value: f64,
    },
}

const AXES: [char; 3] = ['x', 'y', 'z'];
const UNUSED: [f64; 2] = [-0.5, 0.5];
const MOST_CELLS: f64 = 1e15;
/// The narrowest cell, as a share of its distance from the origin.
pub(crate) const RESOLUTION: f64 = 1e-13;

/// A box cut into cells. They are equal, unless a [`Geometry`](crate::Geometry) says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    dimensions: usize,
    bounds: [[f64; 2]; 3],
    cells: [usize; 3],
}

impl Grid {
    /// The grid with these `bounds` and numbers of `cells` along x, then y, then z.
    pub fn new(bounds: &[[f64; 2]], cells: &[usize]) -> Result<Self, MeshError> {
        if bounds.len() != cells.len() || !(1..=3).contains(&cells.len()) {
            return Err(MeshError::Dimensions { bounds: bounds.len(), cells: cells.len() });
        }
        if cells.iter().map(|&count| count as f64).product::<f64>() > MOST_CELLS {
            return Err(MeshError::TooLarge { cells: cells.to_vec() });
        }
        let mut grid = Self { dimensions: cells.len(), bounds: [UNUSED; 3], cells: [1; 3] };
        for (axis, (&[low, high], &count)) in bounds.iter().zip(cells).enumerate() {
            if !(low < high && (high - low).is_finite()) {
                return Err(MeshError::Bounds { axis, bounds: [low, high] });
            }
            let spacing = (high - low) / count as f64;
            if !spacing.is_normal() || spacing < RESOLUTION * low.abs().max(high.abs()) {
                return Err(MeshError::Cells { axis, cells: count });
            }
            (grid.bounds[axis], grid.cells[axis]) = ([low, high], count);
        }
        Ok(grid)
    }

    /// 1, 2 or 3.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The number of cells along each axis.
    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    /// The number of cells in all.
    pub fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    /// The lower and upper end of an axis. An unused axis has unit length around zero.
    pub fn bounds(&self, axis: usize) -> [f64; 2] {
        self.bounds.get(axis).copied().unwrap_or(UNUSED)
    }

    pub(crate) fn count(&self, axis: usize) -> f64 {
        self.cells.get(axis).map_or(1.0, |&count| count as f64)
    }

    /// The width of a cell along an axis.
    pub fn spacing(&self, axis: usize) -> f64 {
        let [low, high] = self.bounds(axis);
        (high - low) / self.count(axis)
    }

    /// A cell's length, area or volume.
    pub fn cell_volume(&self) -> f64 {
        (0..3).map(|axis| self.spacing(axis)).product()
    }

    /// The coordinate of a cell's centre.
    pub fn centre(&self, axis: usize, index: usize) -> f64 {
        let [low, high] = self.bounds(axis);
        low + (high - low) * (index as f64 + 0.5) / self.count(axis)
    }

    /// The coordinate `offset` cell widths above the centre of a cell, which may lie outside the grid.
    ///
    /// Mirror-image points get coordinates whose distances from the middle of the axis are equal to
    /// the bit, so that data which are symmetric about it are sampled symmetrically.
    pub fn position(&self, axis: usize, index: isize, offset: f64) -> f64 {
        let [low, high] = self.bounds(axis);
        let middle = 0.5 * low + 0.5 * high;
        let shift = ((index as f64 + 0.5 - 0.5 * self.count(axis)) + offset) * self.spacing(axis);
        // Round the distance as the point farther from the origin must.
        let distance = (middle.abs() + shift.abs()) - middle.abs();
        middle + distance.copysign(shift)
    }
}
