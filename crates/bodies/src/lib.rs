//! Solid shapes, and the cells that they cut from a Cartesian grid. This crate knows nothing of flow.
//!
//! ```
//! use grp4_bodies::{Cut, Shape};
//!
//! let wedge = Shape::polygon(&[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0]])?;
//! let cut = Cut::new(&[&[0.0, 1.0, 2.0], &[0.0, 1.0, 2.0]], [false; 3], &[wedge])?;
//! assert!((cut.fluid_fraction([0, 0, 0]) - 0.75).abs() < 1e-12);
//! assert_eq!(cut.cells().len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Method
//!
//! 1. `crossings` finds where each [`Shape`] crosses the grid's lines, and its normal there. Along a
//!    line, the union of the shapes is a union of intervals.
//! 2. `cell` joins the crossings round each face, and then round each cell, into parts of fluid.
//!    The normals restore corners and edges, as in extended marching cubes.
//!    An edge may be crossed any number of times, so thin plates and gaps are seen.
//! 3. `cut` keeps each cell's largest part, and opens a face only where both its cells have fluid.
//!
//! # Accuracy
//!
//! Planes are cut exactly. So is a polygon, in cells that no other shape's corner shares. Curved
//! surfaces are cut to second order or better.
//!
//! What crosses no grid line is not seen: a body within one cell, or in 3-D a rod or spike that
//! passes between the lines. Unless it is a polygon, a blunt plate thinner than a cell ends at the
//! last line that it crosses. Plates of polygons or triangles seal at any thickness above rounding;
//! for conditions see [`Shape::condition`].

mod cell;
mod crossings;
mod cut;
mod error;
mod groups;
mod lattice;
mod read;
mod shape;
mod vector;

pub use cut::{Aperture, Cut, CutCell, Wall};
pub use error::{CutError, ShapeError};
pub use shape::Shape;
