//! The blocks that this rank holds, their tiles and threads, and the ghosts between them.

mod balance;
mod block;
mod blocks;
mod moving;
mod pipeline;
mod sharing;
mod tiling;
mod workers;

pub(crate) use balance::Balance;
pub(crate) use block::{MeshBlock, Round, Slot};
pub(crate) use blocks::{Level, Run};
pub(crate) use pipeline::fill_ghosts;
pub(crate) use workers::{Homed, Workers};
