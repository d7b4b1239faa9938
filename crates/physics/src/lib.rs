//! Hyperbolic conservation laws u_t + div f(u) = 0: fluxes, eigensystems and equations of state.
//!
//! A [`Law`] describes a system along one axis, for `f64` and SIMD lanes alike. [`Advection`],
//! [`Burgers`] and [`Euler`] are provided; implement the trait to add your own.
//!
//! ```
//! use grp4_physics::{Euler, IdealGas, Law, Waves};
//!
//! let euler = Euler::new(IdealGas::new(1.4)?);
//! let state = euler.to_conserved([1.4, 2.0, 1.0]); // density, velocity, pressure
//!
//! let [slow, _, fast] = euler.waves(state).speeds();
//! assert!((slow - 1.0).abs() < 1e-14 && (fast - 3.0).abs() < 1e-14);
//! assert_eq!(euler.flux(state)[0], 2.8);
//! # Ok::<(), grp4_physics::PhysicsError>(())
//! ```

mod euler;
mod gas;
mod law;
mod scalar;
mod viscous;

pub use euler::Euler;
pub use gas::{EquationOfState, IdealGas, PhysicsError, StiffenedGas};
pub use grp4_lanes::{Mask, Real, each};
pub use law::{Eigenvectors, Law, Waves};
pub use scalar::{Advection, Burgers};
pub use viscous::viscous_flux;
