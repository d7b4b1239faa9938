//! Regenerates the tables and figures in `docs/` from real runs.

mod convergence;
mod gallery;
mod paper;
mod performance;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use grp4_case::{Case, Overrides};
use grp4_solver::Simulation;

/// Regenerates the tables and figures in docs/ from real runs.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Runs the paper's Tables 1 to 4, and fails if a row is out of tolerance.
    Convergence {
        /// Checks all rows but the two finest of Table 4, and writes nothing.
        #[arg(long)]
        quick: bool,
    },
    /// Redraws the paper's figures.
    Gallery {
        /// The figures to draw. The default is all of them.
        names: Vec<String>,
    },
    /// Draws error against time from docs/error-time.csv.
    Performance,
    /// Runs the flows of docs/validation.md, and fails if one is out of tolerance.
    Validation {
        /// The flows to run; the others keep their results. The default is all of them.
        names: Vec<String>,
    },
}

fn main() -> Result<()> {
    // Inside the pool, a step hands nothing from one thread to another.
    rayon::scope(|_| match Task::parse() {
        Task::Convergence { quick } => convergence::run(quick),
        Task::Gallery { names } => gallery::run(&names),
        Task::Performance => performance::run(),
        Task::Validation { names } => xtask::validation::regenerate(&docs(""), &names),
    })
}

fn docs(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(file)
}

/// Runs a built-in case to its end.
fn solve(name: &str, overrides: &Overrides) -> Result<(Case, Simulation)> {
    let case = Case::load(name, overrides)?;
    let mut simulation = case.simulation()?;
    simulation.advance_to(case.end())?;
    Ok((case, simulation))
}
