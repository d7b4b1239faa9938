//! The output folder.

pub(crate) mod columns;
mod destination;
pub(crate) mod files;
mod lock;
mod results;

pub use destination::Destination;
pub(crate) use lock::Lock;
pub use results::Results;
