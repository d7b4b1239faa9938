//! What the user states, and what can be wrong with it.

pub(crate) mod averaging;
pub(crate) mod body;
pub(crate) mod boundary;
pub(crate) mod condition;
mod description;
pub(crate) mod equations;
pub(crate) mod error;
pub(crate) mod fault;
pub(crate) mod layer;
pub(crate) mod opening;
pub(crate) mod profile;
pub(crate) mod refinement;
pub(crate) mod source;
pub(crate) mod steadiness;
pub(crate) mod viscosity;

pub(crate) use description::{Problem, Relaxation};
