//! Reading a simulation's state.

mod cells;
mod change;
mod diagnostics;
mod gradients;
mod probe;
mod rows;

pub use cells::Norms;
pub use change::ChangeMeter;
pub use diagnostics::{CellRow, CellValue, Diagnostics};
pub use probe::Probe;
