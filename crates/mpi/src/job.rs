//! This process's place among those that a launcher started.

use grp4_run::{Error, Ranks};

use crate::launcher::Launch;
#[cfg(feature = "mpi")]
use crate::world::Runtime;

/// The processes that were started together. Keep it on the main thread while they run.
///
/// Dropping it ends MPI. If a panic drops it, all ranks are aborted.
pub struct Job {
    ranks: Ranks,
    launch: Launch,
    allows_threads: bool,
    #[cfg(feature = "mpi")]
    _runtime: Option<Runtime>,
}

impl Job {
    /// Joins the other processes that a launcher started, if any. Call it once.
    pub fn join() -> Result<Self, Error> {
        let launch = Launch::detect();
        // MPI is slow to start, so a lone process does without.
        #[cfg(feature = "mpi")]
        if launch != Launch::Alone {
            let runtime = Runtime::start()?;
            let (ranks, allows_threads) = (runtime.ranks(), runtime.allows_threads);
            return Ok(Self { ranks, launch, allows_threads, _runtime: Some(runtime) });
        }
        Ok(Self {
            ranks: Ranks::single(),
            launch,
            allows_threads: true,
            #[cfg(feature = "mpi")]
            _runtime: None,
        })
    }

    /// The processes that are connected.
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// Whether the MPI library lets a rank have threads besides the one that calls it.
    pub fn allows_threads(&self) -> bool {
        self.allows_threads
    }

    /// Refuses to be one of several copies that know nothing of each other. Call it before
    /// filling a folder.
    pub fn refuse_copies(&self) -> Result<(), Error> {
        if self.launch != Launch::Several || self.ranks.count() > 1 {
            return Ok(());
        }
        let reason = if cfg!(feature = "mpi") {
            "MPI did not connect them. Use the launcher of the MPI library that grp4 was built \
             with, or `srun --mpi=pmix`"
        } else {
            "this grp4 was built without MPI. Build it with `--features mpi`, or start one copy \
             and use --threads"
        };
        Err(Error::bad_input(format!(
            "mpirun or srun started several copies that would overwrite each other's results: \
             {reason}"
        )))
    }
}
