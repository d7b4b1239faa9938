//! Keeping a steady state to round-off, by taking away what the scheme itself makes of it
//! (Berberich, Chandrashekar and Klingenberg, Comput. Fluids 219, 2021).
//!
//! That residual is recorded once for every cell. It is a difference of fluxes and the error of
//! the sources, so taking it away conserves mass.

mod correction;
mod interfaces;
mod recorder;
mod residual;

pub(super) use correction::Equilibrium;
pub(super) use interfaces::Interfaces;
pub(crate) use recorder::Recorder;
pub(crate) use residual::Residual;
