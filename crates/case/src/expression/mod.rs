//! Expressions in `x`, `y`, `z`, `t` and the state.
//!
//! [`syntax`] parses text. A [`Scope`] resolves its names into one graph, in which constants are
//! folded and equal terms shared. A [`Program`] is the part of that graph that some outputs need;
//! it runs on batches of points, or on intervals to find where the outputs may jump.

mod graph;
mod interval;
mod operation;
mod program;
mod scope;
mod state;
mod syntax;

pub(crate) use graph::{CONSERVED, DERIVATIVES, Id, TIME};
pub(crate) use operation::holds;
pub(crate) use program::Program;
pub(crate) use scope::{BUILT_IN, Scope};
pub(crate) use state::{DERIVED, Flow, Gas};
pub(crate) use syntax::is_name;
