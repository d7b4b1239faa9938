//! Initial data as a table of values along one axis.

mod cell_means;
mod layout;
mod numbers;
mod reader;
mod rows;

pub(crate) use cell_means::CellMeans;
pub(crate) use reader::read;
pub(crate) use rows::Table;
