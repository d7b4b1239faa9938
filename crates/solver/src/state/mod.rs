//! What a cell stores, and the numbers that sum it up.

mod extremes;
mod kind;
mod limits;
mod side;
pub(crate) mod sum;
mod variables;

pub(crate) use extremes::Extremes;
pub(crate) use kind::Kind;
pub(crate) use limits::Limits;
pub use limits::StepLimit;
pub use side::End;
pub use variables::Quantity;
pub(crate) use variables::{Variables, turned};
