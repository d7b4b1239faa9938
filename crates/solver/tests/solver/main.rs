//! The solver's promises, through its public API.

mod accuracy;
mod boundaries;
mod errors;
mod invariance;
mod material;
mod ranks;
mod robustness;
mod sources;
mod support;
