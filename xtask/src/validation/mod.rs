//! Flows with known answers, each run from a case file alone.

mod bodies;
mod flow;
mod grids;
mod manufactured;
mod open_sides;
mod page;
mod refinement;
mod round_shocks;
mod row;
mod rows;
mod sources;
mod tracers;
mod viscous;
mod viscous_benchmarks;

pub use page::regenerate;
pub use row::Check;
pub use rows::run_small;
