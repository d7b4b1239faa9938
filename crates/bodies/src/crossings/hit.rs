//! Where a line meets a surface.

use crate::vector::Vector;

/// A place where a line enters or leaves one shape. It may be outside the domain.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) line: usize,
    pub(super) position: f64,
    pub(super) enters: bool,
    pub(super) surface: Tangent,
}

/// What is known of a surface at a point.
#[derive(Clone, Copy)]
pub(crate) struct Tangent {
    pub(crate) shape: usize,
    /// Of unit length, into the fluid; zero if unknown.
    pub(crate) normal: Vector,
    /// Which edge, if the shape is a polygon.
    pub(crate) polygon_edge: Option<usize>,
}

/// A place where an edge of the grid passes between fluid and solid.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    /// The cell along the line.
    pub(super) cell: usize,
    /// How far along the edge, from 0 to 1.
    pub(crate) share: f64,
    pub(crate) surface: Tangent,
}
