//! The threads that work on tiles.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};
use smallvec::{SmallVec, smallvec};

/// Unoptimised, each inlined call keeps its own locals. One pass of the sweep then takes up to 5 MB
/// of stack, where a thread has 2 MB by default.
const DEBUG_STACK_BYTES: usize = 64 << 20;
/// Below this many cells, waking another thread costs more than it saves.
const LEAST_CELLS_TO_SHARE: usize = 2000;
/// A thread without work stays awake this long. Waking it takes some 50 µs, and most waits are a few times that.
const PATIENCE: Duration = Duration::from_millis(1);
/// There is one for each thread, and one for all.
const QUEUES_ON_STACK: usize = 96;

/// A job, and where its data lie among those of all jobs: between 0 and 1.
pub(crate) struct Homed<J> {
    home: Option<f64>,
    job: Mutex<J>,
}

impl<J> Homed<J> {
    pub(crate) fn new(home: Option<f64>, job: J) -> Self {
        Self { home, job: Mutex::new(job) }
    }
}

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

    /// The same for jobs with homes. A thread takes those of its own stretch, whose data are still in its
    /// cache, then the last ones of the others, and then those without a home.
    pub(crate) fn for_each_at_home<J: Send>(
        &self,
        jobs: &[Homed<J>],
        work: &(dyn Fn(&mut J) + Sync),
    ) {
        self.share_by_home(jobs.len(), &|number| jobs[number].home, &|number| {
            work(&mut jobs[number].job.lock().unwrap_or_else(PoisonError::into_inner))
        });
    }

    fn share_by_home(
        &self,
        count: usize,
        home: &(dyn Fn(usize) -> Option<f64> + Sync),
        work: &(dyn Fn(usize) + Sync),
    ) {
        let threads = self.count();
        let queue_of = |number: usize| match home(number) {
            Some(home) => ((home * threads as f64) as usize).min(threads - 1),
            None => threads,
        };
        // A queue is the span in which its jobs lie, perhaps among others.
        let mut spans: SmallVec<[_; QUEUES_ON_STACK]> = smallvec![0..0; threads + 1];
        for number in 0..count {
            let span = &mut spans[queue_of(number)];
            *span = if span.end == 0 { number } else { span.start }..number + 1;
        }
        let spans: SmallVec<[_; QUEUES_ON_STACK]> = spans.into_iter().map(Mutex::new).collect();
        let span = |queue: usize| spans[queue].lock().unwrap_or_else(PoisonError::into_inner);
        let first = |queue: usize| span(queue).find(|&number| queue_of(number) == queue);
        let last = |queue: usize| span(queue).rfind(|&number| queue_of(number) == queue);
        self.run(count, &|| {
            let own = rayon::current_thread_index().unwrap_or(0) % threads;
            std::iter::from_fn(|| first(own)).for_each(work);
            for other in own + 1..own + threads {
                std::iter::from_fn(|| last(other % threads)).for_each(work);
            }
            std::iter::from_fn(|| first(threads)).for_each(work);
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
    use std::sync::Barrier;

    use super::*;

    fn on_threads(threads: usize, work: impl FnOnce(Workers) + Send) {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| work(Workers::new(usize::MAX)));
    }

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
        let run = || on_threads(threads, |workers| workers.for_each(20, 0..20, &work));
        catch_unwind(AssertUnwindSafe(run)).ok().map(|()| counts.map(AtomicUsize::into_inner))
    }

    /// What `work` leaves in jobs with these homes.
    fn outcomes<J: Default + Send>(
        threads: usize,
        homes: impl IntoIterator<Item = Option<f64>>,
        work: &(dyn Fn(&mut J) + Sync),
    ) -> Vec<J> {
        let jobs: Vec<_> = homes.into_iter().map(|home| Homed::new(home, J::default())).collect();
        on_threads(threads, |workers| workers.for_each_at_home(&jobs, work));
        jobs.into_iter().map(|homed| homed.job.into_inner().unwrap()).collect()
    }

    #[test]
    fn each_job_runs_once_wherever_its_home_is() {
        let spreads: [fn(usize) -> Option<f64>; 5] = [
            |job| Some(job as f64 / 19.0),
            |job| (job % 3 > 0).then_some((job * 7 % 20) as f64 / 19.0),
            |_| Some(0.0),
            |_| Some(1.0),
            |_| None,
        ];
        for (threads, home) in [1, 2, 7].into_iter().flat_map(|k| spreads.map(|home| (k, home))) {
            assert_eq!(outcomes(threads, (0..20).map(home), &|runs: &mut u8| *runs += 1), [1; 20]);
        }
    }

    #[test]
    fn threads_that_keep_pace_take_their_own_jobs_and_then_those_without_a_home() {
        let (pace, begun) = (Barrier::new(2), AtomicUsize::new(0));
        let homes = [None, Some(0.9), Some(0.1), Some(0.4), None, Some(0.6)];
        let jobs = outcomes(2, homes, &|(turn, thread): &mut (usize, Option<usize>)| {
            (*turn, *thread) = (begun.fetch_add(1, Relaxed) / 2, rayon::current_thread_index());
            pace.wait();
        });
        assert_eq!(jobs.iter().map(|job| job.0).collect::<Vec<_>>(), [2, 0, 0, 1, 2, 1]);
        assert_eq!([1, 2, 3, 5].map(|job| jobs[job].1), [1, 0, 0, 1].map(Some));
    }

    #[test]
    fn each_job_runs_once_and_a_panic_leaves_no_thread_waiting() {
        for threads in [1, 2, 7] {
            assert_eq!((runs(threads, false), runs(threads, true)), (Some([1; 20]), None));
        }
    }
}
