//! The solver's promises, through its public API.

mod accuracy;
mod bodies;
mod boundaries;
mod equilibrium;
mod errors;
mod grids;
mod invariance;
mod material;
mod open;
mod post;
mod ranks;
mod robustness;
mod sources;
mod support;
mod tracers;
mod viscous;
mod walls;
