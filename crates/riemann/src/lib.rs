//! Riemann problems, and generalised Riemann problems (GRP), whose data have slopes as well as a jump.
//!
//! A GRP solver gives the state on the face just after the jump breaks up, and its time derivative.
//!
//! ```
//! use grp4_physics::{Euler, IdealGas, Law};
//! use grp4_riemann::{Grp, Side};
//!
//! let euler = Euler::new(IdealGas::new(1.4)?);
//! let left = Side::new(euler.to_conserved([1.0, 0.0, 1.0]), [0.1, 0.0, 0.0]);
//! let right = Side::new(euler.to_conserved([0.125, 0.0, 0.1]), [0.0; 3]);
//!
//! let face = euler.solve(left, right)?;
//! let [_, velocity, pressure] = euler.to_primitive(face.value);
//! assert!((velocity - 0.92745).abs() < 1e-5 && (pressure - 0.30313).abs() < 1e-5);
//! assert!(face.rate[0] < 0.0); // lighter gas arrives from the left
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Grp::solve`] checks its input. The functions behind it do not, and run on SIMD lanes too.
//! [`multidimensional_grp`] takes slopes along the face as well.
//! [`ExactRiemann`] gives the whole exact solution for a gas.

mod acoustic;
mod exact;
mod face;
mod grp;
mod hll;
mod multidimensional;
mod nonlinear;
mod star;

pub use acoustic::{acoustic_grp, lean_upwind, upwind};
pub use exact::{ExactRiemann, Primitive, Star, Wave};
pub use face::{Side, Solution};
pub use grp::{Grp, RiemannError};
pub use hll::{hll, rusanov};
pub use multidimensional::{multidimensional_grp, upwind_tangential};
