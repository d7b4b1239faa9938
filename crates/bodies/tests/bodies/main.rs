//! Cuts and files, against exact geometry.

mod accuracy;
mod files;
mod grid;
mod invariants;
mod shapes;
mod solids;
mod thin;
