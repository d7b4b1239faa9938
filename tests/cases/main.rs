//! The built-in cases, run from their case files and held against known answers.
//!
//! Runs that take minutes are ignored; `cargo test -p grp4-tests -- --ignored` does them.

mod conservation;
mod contacts;
mod documentation;
mod faults;
mod hard;
mod refinement;
mod shocks;
mod smooth;
mod snapshots;
mod support;
mod symmetry;
