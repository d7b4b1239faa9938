//! The passes over a tile that depend on the law: the only code that is compiled for each law,
//! dimension and instruction set. [`Kernel`] hides their types from all that lies above.
//!
//! Whatever is decided for a face depends on that face's stencil alone, never on its vector or tile.

mod batch;
mod centres;
mod compiled;
mod extremes;
mod fallback;
mod frame;
mod gauss_points;
mod images;
mod limiters;
mod monotone;
mod point;
mod polynomial;
mod rates;
mod rough;
mod scalar;
mod sides;
mod slow_shocks;
mod smooth;
mod spreading;
mod steepening;
mod tangents;
mod tolerance;
mod update;

pub(crate) use compiled::{Compiled, Kernel};
pub(crate) use scalar::Scalar;
pub(crate) use steepening::{lenient, steepened};
pub(crate) use update::KEPT_SHARE;
