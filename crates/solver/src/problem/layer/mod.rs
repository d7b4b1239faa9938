//! The wall layer: the cells that bodies cut, and those whose stencils reach them, as an unstructured mesh.
//!
//! Every rank holds all of it. It grows with the bodies' surface, not with the grid.

mod cells;
mod faces;
mod merging;
mod mesh;
mod stencils;
mod vector;

pub(crate) use mesh::{Cell, Face, Layer, Role, Volume, Wall};
pub(crate) use vector::{Vector, difference, dot, scaled, shifted};
