//! The program's thread pool.

use grp4_mpi::Job;
use grp4_run::Error;

/// Starts the pool. The main thread is one of its workers, and so makes all MPI calls.
pub(crate) fn start(requested: Option<u16>, job: &Job) -> Result<(), Error> {
    let start = || {
        let threads = match (requested, job.allows_threads()) {
            (Some(2..), false) => {
                return Err(Error::bad_input(
                    "this MPI library does not support threads; use --threads 1 and more ranks",
                ));
            }
            (_, false) => 1,
            (Some(threads), true) => threads.into(),
            (None, true) => grp4_run::default_threads(job.ranks()),
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global().map_err(|error| {
            Error::failed(format!("cannot start {threads} threads: {error}; lower --threads"))
        })
    };
    job.ranks().agree(start())
}
