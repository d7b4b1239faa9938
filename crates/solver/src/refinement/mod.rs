//! A refined mesh: levels whose cells halve in size, and which all take the same step.
//!
//! Each level is a set of small [bricks](lattice), stored without ghosts. A cell that the next level
//! covers holds the mean of its children. The others are leaves. They are merged into [patches](patch),
//! and a thread takes one patch at a time through a stage, as a block like any other.

mod atlas;
mod averages;
mod border;
mod cells;
mod criterion;
mod footprint;
mod forest;
mod halving;
mod hierarchy;
mod interpolation;
mod lattice;
mod marks;
mod numbers;
mod parcel;
mod patch;
mod piece;
mod reflux;
mod regions;
mod regrid;
mod restriction;
mod routes;
mod seams;
mod shares;
mod shuffles;
mod spread;
mod store;
mod window;
mod written;
mod zone;

pub(crate) use atlas::{Atlas, Excerpt};
pub(crate) use criterion::Criterion;
pub(crate) use forest::Keys;
pub(crate) use hierarchy::Hierarchy;
pub(crate) use patch::Patch;
pub(crate) use regrid::{Excess, bytes_per_cell};
pub(crate) use routes::gather_all;
pub(crate) use store::Shelf;
pub(crate) use written::Written;
pub(crate) use zone::Zone;
