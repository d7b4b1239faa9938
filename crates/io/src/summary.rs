//! The JSON summary of a run.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::atomic::write_atomically;
use crate::error::Error;

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It reached its end time, or a steady state.
    #[default]
    Finished,
    /// It could not go on.
    Failed,
    /// A signal stopped it, and it can be resumed.
    Interrupted,
}

/// The size of one variable's error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ErrorNorms {
    /// The integral of the error's magnitude.
    pub l1: f64,
    /// `l1` over the size of the domain.
    pub mean: f64,
    /// The largest magnitude in any cell.
    pub max: f64,
}

impl ErrorNorms {
    /// Gathers the three norms.
    pub fn new(l1: f64, mean: f64, max: f64) -> Self {
        Self { l1, mean, max }
    }
}

/// Where a run's wall time went, on the first rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Seconds {
    /// Filling ghost cells.
    pub ghosts: f64,
    /// Reconstruction and fluxes.
    pub faces: f64,
    /// Sources, gravity and the other terms.
    pub terms: f64,
    /// Writing and checking the new cells.
    pub update: f64,
    /// Talking to other ranks, and waiting for them.
    pub exchange: f64,
    /// Choosing a refined mesh anew, and moving the state onto it.
    pub regrid: f64,
    /// Frames, history, checkpoints and pictures.
    pub output: f64,
}

/// The outcome of a run in a few figures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// How the run ended.
    pub status: Status,
    /// Why it failed, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// Whether the flow has stopped changing, if the case asks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steady: Option<bool>,
    /// The case's name.
    pub case: String,
    /// The time reached.
    pub time: f64,
    /// Steps taken.
    pub steps: u64,
    /// Cells along each axis in use.
    pub cells: Vec<usize>,
    /// The scheme's name.
    pub scheme: String,
    /// The CFL number.
    pub cfl: f64,
    /// Threads in each rank.
    pub threads: usize,
    /// MPI ranks.
    pub ranks: usize,
    /// The instruction set that the kernels ran on.
    pub simd: String,
    /// Seconds spent stepping, without set-up and output.
    pub solve_seconds: f64,
    /// Where the time went.
    pub seconds: Seconds,
    /// The cells that were advanced, summed over all steps.
    pub cell_steps: u64,
    /// The most cells in any step.
    pub peak_cells: u64,
    /// `cell_steps` over `solve_seconds`.
    pub cell_steps_per_second: f64,
    /// How often the positivity safeguards acted on a cell.
    pub fallback_cells: u64,
    /// Each variable's error against the exact solution, if one is known.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub errors: BTreeMap<String, ErrorNorms>,
}

impl Summary {
    /// Reads a summary from a JSON file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let json = std::fs::read(path).map_err(Error::reading(path))?;
        serde_json::from_slice(&json).map_err(|error| Error::invalid(path, "summary", error))
    }

    /// Writes the summary as JSON.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path, |file| {
            serde_json::to_writer_pretty(&mut *file, self)?;
            writeln!(file)
        })
    }
}
