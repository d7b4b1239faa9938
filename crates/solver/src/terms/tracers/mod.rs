//! Mass fractions Y that move with the gas: (ρY)_t + div(ρvY) = 0.
//!
//! A tracer's flux is the mass flux times Y from upwind, so a uniform one stays uniform
//! (Larrouturou, J. Comput. Phys. 95, 1991). It needs no waves and no rises.

mod carrier;
mod cells;
mod face;
mod fractions;
mod rough;
mod smooth;
mod term;

pub(super) use cells::add_face_sources;
pub(super) use face::Bounds;
pub(super) use term::Tracers;
