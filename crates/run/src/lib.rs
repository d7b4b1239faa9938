//! Runs a case: its set-up, the loop of steps, the output folder and its pictures.
//!
//! Nothing here prints, handles signals or starts MPI. Work goes to the current rayon pool.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use grp4_case::{Case, Overrides};
//! use grp4_run::{Destination, Ranks, Run};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path();
//! let case = Case::load("sod", &Overrides::new().cells("100"))?;
//! let mut run = Run::new(&case, &Ranks::single())?.writing_to(&Destination::new(path))?;
//!
//! // Own the loop, ...
//! while run.simulation().time() < 0.1 {
//!     run.step(0.1)?;
//! }
//! // ... or watch each step, with the right to stop.
//! let summary = run.complete(&mut |_simulation| ControlFlow::Continue(()))?;
//!
//! assert!(summary.errors["density"].mean < 0.005);
//! assert!(path.join("final.png").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod convergence;
mod error;
mod folder;
mod machine;
mod output;
mod picture;
mod ranks;
mod run;
mod setup;
mod steady;
mod summary;
pub mod text;

pub use convergence::{Reference, Study, StudyRow, converge};
pub use error::{Error, ErrorKind};
pub use folder::{Destination, Results};
pub use grp4_io::{Array, ErrorNorms, Summary, Table};
pub use machine::default_threads;
pub use picture::{Plot, draw_final};
pub use ranks::{Communicator, Ranks};
pub use run::{Observer, Run};
