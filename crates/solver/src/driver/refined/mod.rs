//! The set-up, the stage and the step on a refined mesh.

mod adapt;
mod setup;
mod stage;

pub(crate) use adapt::Refined;
pub(super) use setup::build;
pub(super) use stage::{attempt, evaluate, visit_wall_layer};
