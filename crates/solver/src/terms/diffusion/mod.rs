//! Viscosity, heat conduction and diffusion: u_t + div f(u) = div G(u, ∇u).
//!
//! The two-stage step needs the time derivative of every flux, and G's reads the neighbours' rates
//! of change. So a stage has two passes, with a filling of ghosts between:
//!
//! 1. In the [`first`], G joins the sweep's fluxes. Each cell stores V = div G and its whole rate L.
//! 2. In the [`second`], the fluxes' time derivatives gain f′(u) V − g_t, and the faces' own gain V.
//!
//! Here g is the compact flux of second order, and g_t its derivative along L. The two stages carry
//! g, and the midpoint rule the rest, G − g. That is of the order h², so the step keeps fourth order.

mod first;
mod held;
mod limit;
mod model;
mod numbers;
mod primitives;
mod second;
mod shape;
mod surface;
mod taken;
mod term;

pub(crate) use surface::SurfaceProbe;
pub use surface::{Surface, SurfacePiece};
pub(super) use term::Diffusion;
