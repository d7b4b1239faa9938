//! The ghost cells beyond the domain, and one file for each kind of side.

mod ghosts;
mod given;
mod inflow;
mod outflow;
mod periodic;
mod wall;

pub(crate) use ghosts::Ghosts;
pub(crate) use given::Moment;
