//! A finite-volume solver for hyperbolic conservation laws in one to three dimensions: Li and Du's
//! two-stage fourth-order GRP scheme with HWENO5 reconstruction, on SIMD lanes and rayon's threads.
//!
//! Describe a problem to a [`Builder`], then step the [`Simulation`] and read it as you like:
//!
//! ```
//! use grp4_solver::{Boundary, Equations, Grid, IdealGas, Simulation};
//!
//! let equations = Equations::euler(IdealGas::new(1.4)?, 1)?;
//! let mut sod = Simulation::builder(equations, Grid::new(&[[0.0, 1.0]], &[200])?)
//!     .initial(|[x, _, _]: [f64; 3], _time: f64| if x < 0.5 { [1.0, 0.0, 1.0] } else { [0.125, 0.0, 0.1] })
//!     .boundaries(Boundary::outflow())
//!     .build()?;
//! sod.advance_to(0.2)?;
//!
//! let pressure = sod.values("pressure").unwrap();
//! assert!((pressure[150] - 0.30313).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! On one machine the result has the same bits for any number of threads or ranks.

// The layers, from the bottom. Each uses only those before it.
mod scheme;
mod state;
mod timings;

mod tile;

mod kernel;

mod problem;

mod boundary;
mod terms;

mod level;

mod refinement;

mod driver;

pub use driver::measure::*;
pub use driver::{Builder, Simulation, Snapshot};
pub use grp4_bodies::{Cut, CutError, Shape, ShapeError};
pub use grp4_lanes::InstructionSet;
pub use grp4_mesh::{Block, Exchange, Geometry, Grid, MeshError, Message, Partition, Serial};
pub use grp4_physics::{IdealGas, StiffenedGas};
pub use grp4_reconstruction::Weights;
pub use problem::body::Body;
pub use problem::boundary::{Boundary, Patch};
pub use problem::equations::Equations;
pub use problem::error::{ReadError, SetupError, State, StepError, StepFailure};
pub use problem::profile::{Profile, Region, Regularity};
pub use problem::refinement::{Leaf, Refinement};
pub use problem::source::{Source, SourceBatch};
pub use problem::viscosity::{NoSlip, Viscosity};
pub use scheme::{Contacts, FaceSolver, Scheme};
pub use state::{End, Quantity, StepLimit};
pub use terms::{Surface, SurfacePiece};
pub use timings::Timings;
