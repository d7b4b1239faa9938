//! What a cell stores, and the numbers that sum it up.

mod extremes;
mod kind;
mod side;
pub(crate) mod sum;
mod variables;

pub(crate) use extremes::Extremes;
pub(crate) use kind::Kind;
pub use side::End;
pub use variables::Quantity;
pub(crate) use variables::{Variables, turned};
