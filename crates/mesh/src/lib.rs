//! Grids of one to three dimensions, and the storage on them.
//!
//! A [`Geometry`] stretches a grid's cells, or makes them rings, shells or slices of a duct.
//! A [`Grid`] is cut by a [`Partition`] into one [`Block`] for each process, and by a [`BlockList`]
//! into any number. A [`Field`] holds a block's numbers with ghost cells around them, and a
//! [`Transfer`] fills those from the neighbouring blocks through an [`Exchange`]. [`Halo`] does so
//! for one block a process.
//!
//! ```
//! use grp4_mesh::{Grid, Partition};
//!
//! let grid = Grid::new(&[[0.0, 4.0], [0.0, 1.0]], &[40, 10])?;
//! assert_eq!(grid.centre(0, 0), 0.05);
//!
//! let partition = Partition::new(&grid, 2)?;
//! assert_eq!(partition.block(1).start(), [20, 0, 0]);
//! # Ok::<(), grp4_mesh::MeshError>(())
//! ```
//!
//! Axes are numbered 0, 1 and 2. A grid has one cell along each axis that it does not use.
//! A [`Field`] is raw storage: like a slice, it panics if it is indexed beyond its end.

mod block;
mod block_list;
mod exchange;
mod field;
mod geometry;
mod grid;
mod halo;
mod partition;
mod spacing;
mod stretching;
mod transfer;

pub use block::Block;
pub use block_list::BlockList;
pub use exchange::{Exchange, Message, Serial};
pub use field::{Field, GHOSTS, Layout};
pub use geometry::Geometry;
pub use grid::{Grid, MeshError};
pub use halo::{Halo, redistribute};
pub use partition::Partition;
pub use transfer::Transfer;
