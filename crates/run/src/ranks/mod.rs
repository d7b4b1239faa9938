//! The processes that share a run.

mod communicator;
mod gather;
mod group;

pub use communicator::Communicator;
pub(crate) use gather::{Cells, Field};
pub use group::Ranks;
