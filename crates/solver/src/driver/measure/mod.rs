//! Reading a simulation's state.

mod cells;
mod change;
mod gradients;
mod probe;
mod survey;

pub use cells::Norms;
pub use change::ChangeMeter;
pub use probe::Probe;
pub use survey::{CellRow, CellValue, Survey};
