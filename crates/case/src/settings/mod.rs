//! The sections of a case file that hold plain settings.

mod domain;
mod geometry;
pub(crate) mod levels;
mod method;
mod physics;
mod schedule;
mod transport;
mod values;

pub(crate) use domain::Domain;
pub(crate) use geometry::abrupt_spacing;
pub(crate) use method::Method;
pub(crate) use physics::{Law, Physics};
pub(crate) use schedule::Schedule;
pub(crate) use transport::Transport;
pub(crate) use values::{per_axis, positive};
