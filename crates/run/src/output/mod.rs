//! A run's files.

mod arrays;
pub(crate) mod memory;
pub(crate) mod surface;
mod tables;
mod writer;

pub(crate) use writer::Output;
