//! Viscosity, heat conduction and diffusion: u_t + div f(u) = div G(u, ∇u).
//!
//! The two-stage step needs the time derivative of every flux, and G's reads the neighbours' rates
//! of change. So a stage has two passes, with a filling of ghosts between:
//!
//! 1. With the sweep, G joins the fluxes. Each cell stores V = div G and its whole rate L.
//! 2. The fluxes' time derivatives gain f′(u) V − G_t, where G_t is G's derivative along L, and the
//!    faces' own time derivatives gain V.
//!
//! Both passes run the same steps, the second on numbers that carry their time derivative:
//! [`primitives`] in the cells, their [`means`] on the faces, and the [`fluxes`] there. A curved grid
//! adds the force of the [`hoop`] stress to div G.

mod faces;
mod fluxes;
mod hoop;
mod limit;
mod means;
mod model;
mod numbers;
mod primitives;
mod shape;
mod stencil;
mod surface;
mod term;
mod update;
mod walls;

pub(crate) use surface::SurfaceProbe;
pub use surface::{Surface, SurfacePiece};
pub(super) use term::Diffusion;
