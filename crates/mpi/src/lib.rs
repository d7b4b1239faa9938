//! Joins the processes that `mpirun`, `mpiexec` or `srun` started into the [`grp4_run::Ranks`] of
//! one run.
//!
//! That takes the feature `mpi`, which needs an MPI library and libclang. Without it each process
//! stands alone, and can still tell that it is one of several.

mod job;
mod launcher;
#[cfg(feature = "mpi")]
mod world;

pub use job::Job;
