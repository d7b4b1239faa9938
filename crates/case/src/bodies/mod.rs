//! The `[[body]]` tables.

mod body;
mod cut;
mod file;

pub(crate) use body::{Body, read};
pub(crate) use cut::{SampledCut, filling};
