//! Time steps for du/dt = L(t, u), for any operator L.
//!
//! The two-stage step of Li and Du (SIAM J. Sci. Comput. 38, 2016, section 2) reaches fourth order
//! with two evaluations, by using the time derivative of L as well as L.
//!
//! Implement [`Ode`] for a state that can be added and scaled:
//!
//! ```
//! use grp4_time::{Integrator, Ode};
//!
//! struct Decay;
//!
//! impl Ode for Decay {
//!     type State = f64;
//!
//!     fn rate(&self, _time: f64, u: &f64) -> f64 {
//!         -u
//!     }
//!
//!     fn acceleration(&self, _time: f64, _u: &f64, rate: &f64) -> f64 {
//!         -rate
//!     }
//! }
//!
//! let mut u = 1.0;
//! for step in 0..10 {
//!     u = Integrator::TwoStage.advance(&Decay, 0.1 * f64::from(step), 0.1, &u);
//! }
//! assert!((u - f64::exp(-1.0)).abs() < 1e-6);
//! ```
//!
//! A large problem implements [`Operator`] instead, and updates its own storage stage by stage.

mod integrator;
mod ode;
mod stage;

pub use integrator::{Integrator, Operator};
pub use ode::Ode;
pub use stage::{Stage, Update};
