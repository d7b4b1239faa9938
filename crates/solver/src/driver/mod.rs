//! The stage, the step and the simulation.

mod builder;
mod checks;
mod equilibrium;
mod initial;
pub(crate) mod measure;
mod mesh;
mod refined;
mod simulation;
mod stage;
mod step;
mod surface;
mod trouble;

pub use builder::Builder;
pub use initial::Snapshot;
pub use simulation::Simulation;
