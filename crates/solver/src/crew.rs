//! The threads that work on tiles.

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Unoptimised, each inlined call keeps its own locals. One pass of the sweep then takes up to 5 MB
/// of stack, where a thread has 2 MB by default.
const DEBUG_STACK_BYTES: usize = 64 << 20;

/// The current rayon pool or, in a debug build, as many threads with larger stacks.
pub(crate) struct Crew(Option<ThreadPool>);

impl Crew {
    pub(crate) fn new() -> Self {
        let roomy = || {
            let threads = rayon::current_num_threads();
            ThreadPoolBuilder::new().num_threads(threads).stack_size(DEBUG_STACK_BYTES).build().ok()
        };
        Self(if cfg!(debug_assertions) { roomy() } else { None })
    }

    /// Runs `work` on this many threads.
    pub(crate) fn run(&self, workers: usize, work: &(dyn Fn() + Sync)) {
        match &self.0 {
            Some(pool) => pool.install(|| fork(workers, work)),
            None => fork(workers, work),
        }
    }
}

/// Unlike a scope, `join` allocates nothing.
fn fork(workers: usize, work: &(dyn Fn() + Sync)) {
    if workers <= 1 {
        work();
    } else {
        rayon::join(|| fork(workers / 2, work), || fork(workers - workers / 2, work));
    }
}
