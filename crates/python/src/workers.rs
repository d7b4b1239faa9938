//! Work on threads of our own, while the caller waits without the GIL and looks out for Ctrl-C.
//!
//! So the solver never waits for the GIL, and does not depend on the stack of a Python thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use std::{mem, process};

use grp4_run::Error;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{RunError, exception, from_panic};

/// How often the caller wakes to run Python's signal handlers.
const TICK: Duration = Duration::from_millis(10);
/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Does a job that cannot be cut short.
pub(crate) fn work<T: Send>(
    py: Python,
    threads: usize,
    job: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    work_watched(py, threads, |_| job(), || Ok(()))
}

/// Does a job, and calls `watch` now and then. If that or a signal handler raises an exception, the
/// job's flag asks it to stop, and the exception is raised once it has.
pub(crate) fn work_watched<T: Send>(
    py: Python,
    threads: usize,
    job: impl FnOnce(&AtomicBool) -> Result<T, Error> + Send,
    mut watch: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let (pool, stop) = (take_pool(py, threads)?, &AtomicBool::new(false));
    let (sender, mut receiver) = mpsc::channel();
    let mut raised = None;
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            let outcome = catch_unwind(AssertUnwindSafe(|| job(stop)));
            let _ = sender.send(outcome.unwrap_or_else(|panic| Err(from_panic(panic))));
        });
        loop {
            let receiver = &mut receiver;
            if let Ok(outcome) = py.detach(move || receiver.recv_timeout(TICK)) {
                return outcome;
            }
            if raised.is_none() {
                raised = py.check_signals().and_then(|()| watch()).err();
                stop.store(raised.is_some(), Ordering::Relaxed);
            }
        }
    });
    idle_pools(py).push(pool);
    let Some(raised) = raised else { return outcome.map_err(exception) };
    if let Err(error) = outcome {
        // It says how to resume. Python 3.10 has no notes.
        let _ = raised.value(py).call_method1("add_note", (error.to_string(),));
    }
    Err(raised)
}

/// A pool for one job alone, so that the runs of several Python threads go on side by side.
fn take_pool(py: Python, threads: usize) -> PyResult<ThreadPool> {
    let mut idle = idle_pools(py);
    if let Some(index) = idle.iter().rposition(|pool| pool.current_num_threads() == threads) {
        return Ok(idle.remove(index));
    }
    // Otherwise a sweep over `threads` would leave a pool of every size behind.
    if threads > 1 {
        idle.retain(|pool| pool.current_num_threads() == 1);
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| {
        RunError::new_err(format!("cannot start {threads} threads: {error}; lower `threads`"))
    })
}

/// Only a thread with the GIL takes this lock, so `os.fork` never copies it locked.
fn idle_pools(_: Python) -> MutexGuard<'static, Vec<ThreadPool>> {
    static IDLE: Mutex<Vec<ThreadPool>> = Mutex::new(Vec::new());
    static OWNER: AtomicU32 = AtomicU32::new(0);

    let (mut idle, this) = (IDLE.lock().unwrap_or_else(PoisonError::into_inner), process::id());
    if OWNER.swap(this, Ordering::Relaxed) != this {
        // A forked child has its parent's pools without their threads: even dropping one may hang.
        mem::forget(mem::take(&mut *idle));
    }
    idle
}
