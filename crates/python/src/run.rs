//! A run, which Python steps and reads.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, TryLockError};

use grp4_case::{Case, Overrides};
use grp4_run::{Destination, Error, Ranks};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::arrays::{self, Named, Numbers, Shaped};
use crate::errors::exception;
use crate::workers::{work, work_watched};

/// A change to a case.
#[derive(FromPyObject)]
enum Change {
    /// As `--set` takes it.
    Set(String),
    /// A variable of `[initial]`, a shape, and the values.
    Array(String, Vec<usize>, PyBackedBytes),
}

fn overrides(cells: Option<&str>, changes: Vec<Change>) -> PyResult<Overrides> {
    let overrides = cells.into_iter().fold(Overrides::new(), Overrides::cells);
    changes.into_iter().try_fold(overrides, |overrides, change| match change {
        Change::Set(assignment) => Ok(overrides.set(&assignment)),
        Change::Array(variable, shape, bytes) => {
            Ok(overrides.initial_array(&variable, &shape, arrays::from_python(&bytes)?))
        }
    })
}

/// The time and the steps, where any thread can read them while the run goes on.
#[derive(Default)]
struct Clock {
    time_bits: AtomicU64,
    steps: AtomicU64,
}

impl Clock {
    fn set(&self, time: f64, steps: u64) {
        self.time_bits.store(time.to_bits(), Relaxed);
        self.steps.store(steps, Relaxed);
    }
}

/// A run with a folder, or else one that keeps its tables in memory.
#[pyclass(frozen, module = "grp4._native")]
pub(crate) struct Run {
    /// `None` once it is closed.
    run: Mutex<Option<grp4_run::Run>>,
    case: Case,
    clock: Clock,
    threads: usize,
    #[pyo3(get)]
    warnings: Vec<String>,
    #[pyo3(get)]
    names: Vec<String>,
}

impl Run {
    /// Waiting for the lock could take for ever: its holder may be a thread that a fork has left
    /// behind.
    fn locked<T>(
        &self,
        job: impl FnOnce(&mut grp4_run::Run) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut guard = self.run.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::failed("the simulation is in use by another thread"),
            TryLockError::Poisoned(_) => Error::failed("an earlier bug has spoilt the simulation"),
        })?;
        let run = guard.as_mut().ok_or_else(|| Error::failed("the simulation is closed"))?;
        let outcome = job(run);
        self.clock.set(run.simulation().time(), run.simulation().steps());
        outcome
    }
}

#[pymethods]
impl Run {
    /// Sets up the case of this `text`, or without one the built-in case or file `name`.
    #[new]
    fn new(
        py: Python,
        name: PathBuf,
        text: Option<&str>,
        cells: Option<&str>,
        changes: Vec<Change>,
        threads: Option<usize>,
        folder: Option<(PathBuf, bool)>,
    ) -> PyResult<Self> {
        let overrides = overrides(cells, changes)?;
        let threads = threads.unwrap_or_else(|| grp4_run::default_threads(&Ranks::single()));
        work(py, threads, || {
            let case = match text {
                Some(text) => Case::parse(&name.to_string_lossy(), text, &overrides)?,
                None => Case::load(&name, &overrides)?,
            };
            let ranks = Ranks::single();
            let run = match folder {
                Some((path, force)) => {
                    let destination = Destination::new(path).force(force);
                    destination.check(&case, &ranks)?;
                    grp4_run::Run::new(&case, &ranks)?.writing_to(&destination)?
                }
                None => grp4_run::Run::new(&case, &ranks)?.keeping_tables()?,
            };
            let (warnings, names) = ([case.warnings(), run.warnings()].concat(), run.array_names());
            let clock = Clock::default();
            clock.set(case.start(), 0);
            Ok(Self { run: Mutex::new(Some(run)), case, clock, threads, warnings, names })
        })
    }

    #[getter]
    fn name(&self) -> &str {
        self.case.name()
    }

    #[getter]
    fn end(&self) -> f64 {
        self.case.end()
    }

    #[getter]
    fn time(&self) -> f64 {
        f64::from_bits(self.clock.time_bits.load(Relaxed))
    }

    #[getter]
    fn steps(&self) -> u64 {
        self.clock.steps.load(Relaxed)
    }

    /// The case as `draw` takes it.
    fn stored_case(&self) -> Vec<u8> {
        self.case.to_bytes()
    }

    fn step(&self, py: Python, until: f64) -> PyResult<()> {
        work(py, self.threads, || self.locked(|run| run.step(until)))
    }

    /// Steps to `until`, or else to the case's end or steady state, and calls `watch` meanwhile.
    fn advance(&self, py: Python, until: Option<f64>, watch: &Bound<PyAny>) -> PyResult<()> {
        let job = |stop: &AtomicBool| {
            let observer: &mut grp4_run::Observer = &mut |simulation| {
                self.clock.set(simulation.time(), simulation.steps());
                if stop.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            self.locked(|run| match until {
                Some(until) => run.advance_to(until, observer),
                None => run.advance_to_end(observer),
            })
        };
        work_watched(py, self.threads, job, || watch.call0().map(drop))
    }

    /// Takes the current state as the result, and gives its summary as JSON.
    fn finish(&self, py: Python) -> PyResult<String> {
        let summary = work(py, self.threads, || self.locked(grp4_run::Run::finish))?;
        serde_json::to_string(&summary).map_err(|error| exception(Error::failed(error)))
    }

    fn array<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Shaped<'py>> {
        let array = work(py, self.threads, || self.locked(|run| run.array(name)))?;
        arrays::shaped(py, array.ok_or_else(|| PyKeyError::new_err(name.to_owned()))?)
    }

    fn tables<'py>(&self, py: Python<'py>) -> PyResult<Named<Named<Numbers<'py>>>> {
        arrays::columns(py, work(py, self.threads, || self.locked(|run| Ok(run.tables())))?)
    }

    /// Frees the cells and unlocks the folder, which a traceback could otherwise hold on to.
    fn close(&self) {
        match self.run.try_lock() {
            Ok(mut run) => *run = None,
            Err(TryLockError::Poisoned(spoilt)) => *spoilt.into_inner() = None,
            Err(TryLockError::WouldBlock) => {}
        }
    }
}
