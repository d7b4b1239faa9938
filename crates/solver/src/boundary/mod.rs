//! The ghost cells beyond the domain, and one file for each kind of side.

mod data;
mod extrapolated;
mod far_field;
mod ghosts;
mod given;
mod hydrostatic;
mod inflow;
mod inlet;
mod no_slip;
mod open;
mod outflow;
mod outlet;
mod periodic;
mod reservoir;
mod stretches;
mod wall;
mod wave;

pub(crate) use data::{check_body_walls, check_faces, check_solid_wall};
pub(crate) use ghosts::Ghosts;
pub(crate) use given::{GivenGhosts, Moment};
