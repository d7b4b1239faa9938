//! Files for fields on grids: NPZ, CSV, VTK, checkpoints, and a run's history and summary.
//!
//! Writers pull their values from a [`CellSource`] a chunk at a time, and readers can keep one
//! block of the grid, so neither needs a whole field in memory. A file appears whole or not at all.
//!
//! ```
//! use grp4_io::{Frame, NpzReader, write_npz};
//! use grp4_mesh::Grid;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("ramp.npz");
//! let grid = Grid::new(&[[0.0, 3.0], [0.0, 2.0]], &[3, 2])?;
//! let mut fields = vec![vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0]];
//! write_npz(&path, &Frame::new(grid, 0.25, ["density"]), &mut fields)?;
//!
//! let mut file = NpzReader::open(&path)?;
//! assert_eq!(file.read("x")?, [0.5, 1.5, 2.5]);
//! assert_eq!(file.shape("density")?, [2, 3]);
//! assert_eq!(file.read_block("density", [1, 1, 0], [2, 1, 1])?, [5.0, 6.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod atomic;
mod blocks;
mod checkpoint;
mod csv;
mod error;
mod frame;
mod history;
mod npz;
mod source;
mod summary;
mod table;
mod text;
mod vtk;

pub use array::Array;
pub use atomic::{PARTIAL_SUFFIX, write_atomically};
pub use blocks::write_vtu;
pub use checkpoint::{Checkpoint, CheckpointReader};
pub use csv::write_csv;
pub use error::Error;
pub use frame::Frame;
pub use history::History;
pub use npz::{NpzReader, write_npz};
pub use source::CellSource;
pub use summary::{ErrorNorms, Seconds, Status, Summary};
pub use table::Table;
pub use text::TextReader;
pub use vtk::{write_pvd, write_vti, write_vtr};
