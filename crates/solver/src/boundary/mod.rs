//! The ghost cells beyond the domain, and one file for each kind of side.

mod far_field;
mod ghosts;
mod given;
mod hydrostatic;
mod inflow;
mod inlet;
mod open;
mod outflow;
mod outlet;
mod periodic;
mod reservoir;
mod wall;
mod wave;

pub(crate) use ghosts::Ghosts;
pub(crate) use given::Moment;
pub(crate) use open::check_faces;
