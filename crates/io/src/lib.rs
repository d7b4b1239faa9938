//! Files for fields on Cartesian grids: NPZ, CSV, VTK, checkpoints, and a run's history and summary.

mod atomic;
mod checkpoint;
mod error;
mod npz;
mod source;
mod summary;

pub use atomic::{PARTIAL_SUFFIX, write_atomically};
pub use checkpoint::{Checkpoint, CheckpointReader};
pub use error::Error;
pub use npz::NpzReader;
pub use source::CellSource;
pub use summary::{ErrorNorms, Status, Summary};
