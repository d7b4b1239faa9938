//! Bodies: a scheme of second order on the [wall layer](crate::problem::layer), where the sweep's stencils do not fit.
//!
//! Before the tiles of a stage, every rank gathers the layer's cells and solves all of it: the [`flow`]
//! in each volume, the fluxes on the [`faces`], and the [`update`] of the cut and merged volumes. The
//! tiles then take those fluxes in place of their own, so everything is conserved.
//!
//! The layer has no GRP. In the two-stage step it follows the midpoint rule: its time derivatives are
//! zero in the first stage, and in the second they are what turns the first flux into the second.

mod faces;
mod flow;
mod gas;
mod records;
mod setting;
mod slopes;
mod solution;
mod term;
mod update;
mod viscous;
mod walls;

pub(crate) use flow::Part;
pub(crate) use solution::Bodies;
