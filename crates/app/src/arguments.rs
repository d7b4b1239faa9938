//! The options of the commands that take a case. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use grp4_case::{Case, Overrides};
use grp4_run::{Error, Ranks};

const MOST_THREADS: i64 = 4096;

/// A case and changes to it, apart from its grid.
#[derive(Args)]
pub(crate) struct CaseArguments {
    /// A built-in name from `grp4 list`, or the path of a case file
    case: PathBuf,
    /// grp4-hweno5, grp4-weno5, grp2-hweno5 or rk4-weno5
    #[arg(long, value_name = "NAME")]
    scheme: Option<String>,
    /// The CFL number
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    cfl: Option<String>,
    #[command(flatten)]
    changes: Changes,
}

impl CaseArguments {
    pub(crate) fn load(&self, cells: Option<&str>, ranks: &Ranks) -> Result<Case, Error> {
        let mut overrides = self.changes.overrides();
        overrides = cells.into_iter().fold(overrides, Overrides::cells);
        overrides = self.scheme.as_deref().into_iter().fold(overrides, Overrides::scheme);
        overrides = self.cfl.as_deref().into_iter().fold(overrides, Overrides::cfl);
        ranks.agree(Case::load(&self.case, &overrides))
    }
}

/// The changes that `resume` takes as well.
#[derive(Args)]
pub(crate) struct Changes {
    /// The end time, such as 0.2 or 1/pi
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    end: Option<String>,
    /// Change a key of the case, such as output.every=0.01; may be repeated
    #[arg(long, value_name = "SECTION.KEY=VALUE")]
    set: Vec<String>,
}

impl Changes {
    pub(crate) fn overrides(&self) -> Overrides {
        let overrides = self.set.iter().map(String::as_str).fold(Overrides::new(), Overrides::set);
        self.end.as_deref().into_iter().fold(overrides, Overrides::end)
    }
}

#[derive(Args)]
pub(crate) struct Execution {
    /// Threads in each process [default: one a core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MOST_THREADS))]
    pub(crate) threads: Option<u16>,
    /// Print no progress and no closing summary
    #[arg(long, short)]
    pub(crate) quiet: bool,
}

#[derive(Args)]
pub(crate) struct RunArguments {
    /// The grid, such as 400, 960x240 or 64x64x64
    #[arg(long)]
    pub(crate) cells: Option<String>,
    #[command(flatten)]
    pub(crate) case: CaseArguments,
    /// The output folder [default: runs/NAME, after the case]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// Replace the results already in the output folder
    #[arg(long)]
    pub(crate) force: bool,
    #[command(flatten)]
    pub(crate) execution: Execution,
}

#[derive(Args)]
pub(crate) struct ResumeArguments {
    /// The output folder of an earlier run
    pub(crate) dir: PathBuf,
    #[command(flatten)]
    pub(crate) changes: Changes,
    #[command(flatten)]
    pub(crate) execution: Execution,
}

#[derive(Args)]
pub(crate) struct ConvergeArguments {
    /// The grids from coarse to fine, such as 40,80,160 or 40x10,80x20
    #[arg(long, required = true, value_delimiter = ',')]
    pub(crate) cells: Vec<String>,
    /// Print JSON instead of a table
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) case: CaseArguments,
    /// Keep each grid's results in a subfolder of this folder [default: write nothing]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// Replace the results already in those subfolders
    #[arg(long)]
    pub(crate) force: bool,
    #[command(flatten)]
    pub(crate) execution: Execution,
}

#[derive(Args)]
pub(crate) struct CheckArguments {
    /// The grid, such as 400, 960x240 or 64x64x64
    #[arg(long)]
    pub(crate) cells: Option<String>,
    #[command(flatten)]
    pub(crate) case: CaseArguments,
}
