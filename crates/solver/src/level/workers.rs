//! The threads that work on tiles.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// Unoptimised, each inlined call keeps its own locals. One pass of the sweep then takes up to 5 MB
/// of stack, where a thread has 2 MB by default.
const DEBUG_STACK_BYTES: usize = 64 << 20;
/// Below this many cells, waking another thread costs more than it saves.
const LEAST_CELLS_TO_SHARE: usize = 2000;
/// A thread without work stays awake this long. Waking it takes some 50 µs, and most waits are a few times that.
const PATIENCE: Duration = Duration::from_millis(1);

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
        let queue = Mutex::new(jobs);
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.run(count, &|| std::iter::from_fn(next).for_each(work));
    }

    /// The same for jobs that each have a home between 0 and 1. A thread takes those of its own stretch,
    /// whose data are still in its cache, and then the last ones of the others.
    pub(crate) fn for_each_at_home<J: Send>(
        &self,
        jobs: impl Iterator<Item = (f64, J)>,
        work: &(dyn Fn(J) + Sync),
    ) {
        let threads = self.count();
        let mut queues: Vec<_> = (0..threads).map(|_| VecDeque::new()).collect();
        for (home, job) in jobs {
            queues[((home * threads as f64) as usize).min(threads - 1)].push_back(job);
        }
        let count = queues.iter().map(VecDeque::len).sum();
        let queues: Vec<_> = queues.into_iter().map(Mutex::new).collect();
        let queue = |k: usize| queues[k % threads].lock().unwrap_or_else(PoisonError::into_inner);
        self.run(count, &|| {
            let own = rayon::current_thread_index().unwrap_or(0);
            std::iter::from_fn(|| queue(own).pop_front()).for_each(work);
            for other in own + 1..own + threads {
                std::iter::from_fn(|| queue(other).pop_back()).for_each(work);
            }
        });
    }

    /// Has the threads `drain` a queue of so many jobs.
    fn run(&self, count: usize, drain: &(dyn Fn() + Sync)) {
        let (threads, working) = (self.count().min(count), AtomicUsize::new(0));
        let take_jobs = || {
            if threads <= 1 {
                return drain();
            }
            working.fetch_add(1, Relaxed);
            drain();
            working.fetch_sub(1, Relaxed);
            help_until(|| working.load(Relaxed) == 0);
        };
        match &self.pool {
            Some(pool) => pool.install(|| fork(threads, &take_jobs)),
            None => fork(threads, &take_jobs),
        }
    }
}

/// Does what other threads offer, and stays awake between offers, until all `is_done` or its patience ends.
pub(super) fn help_until(is_done: impl Fn() -> bool) {
    let mut idle_since = None;
    while !is_done() {
        if rayon::yield_now() == Some(Yield::Executed) {
            idle_since = None;
        } else if idle_since.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
            // There may be more threads than cores.
            std::thread::yield_now();
        } else {
            return;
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

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;

    /// How often each of 20 jobs runs on so many threads. The first outlasts their patience, and may then fail.
    fn runs(threads: usize, fails: bool) -> Option<[usize; 20]> {
        let counts = [const { AtomicUsize::new(0) }; 20];
        let work = |job: usize| {
            if job == 0 {
                std::thread::sleep(5 * PATIENCE);
                assert!(!fails, "this job fails");
            }
            counts[job].fetch_add(1, Relaxed);
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let run = || pool.install(|| Workers::new(usize::MAX).for_each(20, 0..20, &work));
        catch_unwind(AssertUnwindSafe(run)).ok().map(|()| counts.map(AtomicUsize::into_inner))
    }

    #[test]
    fn each_job_runs_once_wherever_its_home_is() {
        let spreads: [fn(usize) -> f64; 3] = [|job| job as f64 / 19.0, |_| 0.0, |_| 1.0];
        for (threads, home) in [1, 2, 7].into_iter().flat_map(|k| spreads.map(|home| (k, home))) {
            let counts = [const { AtomicUsize::new(0) }; 20];
            let jobs = (0..20).map(|job| (home(job), job));
            let work = |job: usize| _ = counts[job].fetch_add(1, Relaxed);
            let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Workers::new(usize::MAX).for_each_at_home(jobs, &work));
            assert_eq!(counts.map(AtomicUsize::into_inner), [1; 20]);
        }
    }

    #[test]
    fn each_job_runs_once_and_a_panic_leaves_no_thread_waiting() {
        for threads in [1, 2, 7] {
            assert_eq!((runs(threads, false), runs(threads, true)), (Some([1; 20]), None));
        }
    }
}
