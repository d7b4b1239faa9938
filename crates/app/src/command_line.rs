//! The commands. The doc comments here are the text of `--help`.

use clap::{Parser, Subcommand};

use crate::arguments::{CheckArguments, ConvergeArguments, ResumeArguments, RunArguments};
use crate::commands::{PlotArguments, RiemannArguments};

/// Solves the Euler and Navier-Stokes equations and other laws in 1-D, 2-D and 3-D, at fourth order.
#[derive(Parser)]
#[command(
    name = "grp4",
    version,
    after_help = "\
Examples:
  grp4 run sod
  grp4 run double-mach --cells 480x120
  grp4 show sod > mine.toml && grp4 run mine.toml

Exit status: 0 finished, 1 the run failed, 2 bad input, 130 interrupted and resumable."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a case, and write its data and a picture
    Run(RunArguments),
    /// Continue a run from its checkpoint, or extend a finished one
    Resume(ResumeArguments),
    /// Run a case on several grids, and print its errors and orders
    Converge(ConvergeArguments),
    /// Validate a case, and estimate its memory and steps
    Check(CheckArguments),
    /// List the built-in cases
    List,
    /// Print a built-in case's file, to copy and edit
    Show {
        /// A name from `grp4 list`
        name: String,
    },
    /// Draw a run or its history, or overlay several 1-D runs
    Plot(PlotArguments),
    /// Print the exact star state and waves of a Riemann problem
    Riemann(RiemannArguments),
}
