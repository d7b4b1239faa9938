//! The `[boundary]` section, and the walls of solids.

mod kind;
mod no_slip;
mod side;

pub(crate) use kind::Kind;
pub(crate) use no_slip::Wall;
pub(crate) use side::{Side, UNCOVERED_HELP, read};
