//! Errors and orders over several grids.

mod difference;
mod study;

pub use study::{Reference, Study, StudyRow, converge};
