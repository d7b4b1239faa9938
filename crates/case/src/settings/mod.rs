//! The sections of a case file that hold plain settings.

mod domain;
mod method;
mod physics;
mod schedule;
mod values;

pub(crate) use domain::Domain;
pub(crate) use method::Method;
pub(crate) use physics::{Law, Physics};
pub(crate) use schedule::Schedule;
