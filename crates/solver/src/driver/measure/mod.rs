//! Reading a simulation's state.

mod cells;

pub use cells::Norms;
