//! The processes that share a run.

mod communicator;
mod gather;
mod group;
mod mosaic;

pub use communicator::Communicator;
pub(crate) use gather::{Cells, Field, Values};
pub use group::Ranks;
pub(crate) use mosaic::Order;
