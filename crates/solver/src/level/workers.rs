//! The threads that work on tiles.

use std::sync::{Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Unoptimised, each inlined call keeps its own locals. One pass of the sweep then takes up to 5 MB
/// of stack, where a thread has 2 MB by default.
const DEBUG_STACK_BYTES: usize = 64 << 20;
/// Below this many cells, waking another thread costs more than it saves.
const LEAST_CELLS_TO_SHARE: usize = 2000;

/// The current rayon pool or, in a debug build, as many threads with larger stacks.
pub(crate) struct Workers {
    pool: Option<ThreadPool>,
    is_shared: bool,
}

impl Workers {
    pub(crate) fn new(cells: usize) -> Self {
        let roomy = || {
            let threads = rayon::current_num_threads();
            ThreadPoolBuilder::new().num_threads(threads).stack_size(DEBUG_STACK_BYTES).build().ok()
        };
        Self {
            pool: if cfg!(debug_assertions) { roomy() } else { None },
            is_shared: cells >= LEAST_CELLS_TO_SHARE,
        }
    }

    /// Makes them ready for another number of cells.
    pub(crate) fn expect(&mut self, cells: usize) {
        self.is_shared = cells >= LEAST_CELLS_TO_SHARE;
    }

    pub(super) fn count(&self) -> usize {
        if self.is_shared { rayon::current_num_threads() } else { 1 }
    }

    /// Runs `work` on so many `jobs`, in their order.
    pub(crate) fn for_each<J>(
        &self,
        count: usize,
        jobs: impl Iterator<Item = J> + Send,
        work: &(dyn Fn(J) + Sync),
    ) {
        let (threads, queue) = (self.count().min(count), Mutex::new(jobs));
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let take_jobs = || {
            while let Some(job) = next() {
                work(job);
            }
        };
        match &self.pool {
            Some(pool) => pool.install(|| fork(threads, &take_jobs)),
            None => fork(threads, &take_jobs),
        }
    }
}

/// Unlike a scope, `join` allocates nothing.
fn fork(threads: usize, work: &(dyn Fn() + Sync)) {
    if threads <= 1 {
        work();
    } else {
        rayon::join(|| fork(threads / 2, work), || fork(threads - threads / 2, work));
    }
}
