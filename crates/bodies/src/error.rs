//! Why a shape or a cut is refused.

use thiserror::Error;

pub(crate) const MAX_BYTES: u64 = 1 << 30;

/// Why a shape cannot be made. Points, triangles and lines are counted from 1.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum ShapeError {
    /// The reader failed.
    #[error("cannot read the file: {0}")]
    Io(#[from] std::io::Error),
    /// The file is longer than [`Shape::MAX_BYTES`](crate::Shape::MAX_BYTES).
    #[error("the file is larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    /// The file is not of a kind that suits the number of dimensions.
    #[error("{0}")]
    Format(String),
    /// A line of a text file is wrong, or the file ends too soon.
    #[error("line {line}: {problem}")]
    Line {
        /// The line's number.
        line: usize,
        /// What is wrong there.
        problem: String,
    },
    /// A binary STL is shorter than its header says.
    #[error("the binary STL is truncated: it ends in triangle {triangle} of {expected}")]
    Truncated {
        /// The first triangle that is incomplete.
        triangle: usize,
        /// The count in the header.
        expected: usize,
    },
    /// A coordinate is NaN, infinite or too large to compute with.
    #[error("{item} {number} has a coordinate that is not a finite number below 1e50")]
    NotFinite {
        /// `"point"` or `"triangle"`.
        item: &'static str,
        /// Which one.
        number: usize,
    },
    /// The shape has no area or volume.
    #[error(
        "the shape encloses nothing: a polygon needs 3 points off one line, and a surface 4 off one plane"
    )]
    Empty,
    /// Two edges of a polygon meet.
    #[error(
        "the polygon crosses itself near {near:?}, where the edges from {item}s {first} and {second} meet"
    )]
    CrossesItself {
        /// `"point"`, or `"line"` if the polygon came from a file.
        item: &'static str,
        /// Where one edge starts.
        first: usize,
        /// Where the other starts.
        second: usize,
        /// The place.
        near: [f64; 2],
    },
    /// An edge of a surface has a triangle on one side only.
    #[error("the surface has a hole: the edge from {:?} to {:?} of triangle {triangle} has no partner", edge[0], edge[1])]
    Hole {
        /// The triangle beside the hole.
        triangle: usize,
        /// The ends of the edge.
        edge: [[f64; 3]; 2],
    },
    /// The triangles cannot be turned so that they agree on where the inside is.
    #[error("the surface has no clear inside at the edge from {:?} to {:?} of triangle {triangle}", edge[0], edge[1])]
    NoInside {
        /// One of the triangles that disagree.
        triangle: usize,
        /// The ends of the edge.
        edge: [[f64; 3]; 2],
    },
    /// The scale, angle or translation is unusable.
    #[error("{0}")]
    Placement(&'static str),
}

/// Why a grid cannot be cut.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum CutError {
    /// The grid has this many axes.
    #[error("bodies need a grid of 2 or 3 dimensions, not {0}")]
    Dimensions(usize),
    /// The faces along this axis are too few, out of order or apart by mere rounding.
    #[error("the faces along axis {0} must be two or more finite numbers that clearly increase")]
    Faces(usize),
    /// A polygon is on a 3-D grid, or a surface on a 2-D one.
    #[error("body {} is {dimensions}-D, but the grid is not", shape + 1)]
    ShapeDimensions {
        /// The index of the shape.
        shape: usize,
        /// Its number of dimensions.
        dimensions: usize,
    },
    /// Every cell is covered.
    #[error("the bodies fill the whole domain, and leave no fluid")]
    NoFluid,
}
