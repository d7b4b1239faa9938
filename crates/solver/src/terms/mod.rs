//! What is added to the law: one file or folder for each term.

mod bodies;
mod diffusion;
mod divergence;
mod equilibrium;
mod face;
mod geometry;
mod gravity;
mod list;
mod open;
mod solids;
mod sources;
mod sponge;
mod stiffness;
mod term;
mod tracers;

pub(crate) use bodies::Part;
pub(crate) use diffusion::SurfaceProbe;
pub use diffusion::{Surface, SurfacePiece};
pub(crate) use equilibrium::{Recorder, Residual};
pub(crate) use geometry::write_plain_averages;
pub(crate) use list::Terms;
pub(crate) use term::Term;
