//! Fifth-order reconstruction from cell averages on a uniform row of cells.
//!
//! HWENO5 (Du and Li, arXiv:1801.00270) also reads each cell's *rise*: the value on its upper face
//! less that on its lower face. WENO5 reads two more cells instead. Slopes are per cell width.
//!
//! [`hweno5`] and [`weno5`] reconstruct a whole slice:
//!
//! ```
//! use grp4_reconstruction::{Weights, weno5};
//!
//! let averages = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];
//! let faces: Vec<_> = weno5(&averages, Weights::Z)?.collect();
//!
//! // The jump stays sharp, with no overshoot on either side.
//! assert!(faces[1].left.abs() < 1e-12 && (faces[1].right - 1.0).abs() < 1e-12);
//! # Ok::<(), grp4_reconstruction::RowError>(())
//! ```
//!
//! [`FaceStencil`] and [`GaussStencil`] are the formulas behind them, for `f64` and SIMD lanes alike.

mod face;
mod gauss;
mod row;
mod weights;

pub use face::{Face, FaceStencil};
pub use gauss::{GAUSS_OFFSET, GaussPoints, GaussStencil};
pub use row::{RowError, hweno5, weno5};
pub use weights::{Weighting, Weights};
