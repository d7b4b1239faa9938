//! A run's files.

mod arrays;
mod surface;
mod tables;
mod writer;

pub(crate) use writer::Output;
