//! `grp4 run` and `grp4 resume`.

use std::path::Path;

use grp4_run::text::rounded;
use grp4_run::{Destination, Error, Ranks, Run, Summary};

use crate::arguments::{ResumeArguments, RunArguments};
use crate::console::{self, counted};
use crate::{progress, signals};

pub(crate) fn run(arguments: &RunArguments, ranks: &Ranks) -> Result<(), Error> {
    let case = arguments.case.load(arguments.cells.as_deref(), ranks)?;
    console::warn(case.warnings(), ranks);
    let path = arguments.out.clone().unwrap_or_else(|| Path::new("runs").join(case.name()));
    let destination = Destination::new(&path).force(arguments.force);
    destination.check(&case, ranks)?;
    let run = Run::new(&case, ranks)?;
    // Until now there was nothing to save, so a signal could end the program at once.
    signals::listen();
    complete(run.writing_to(&destination)?, &path, arguments.execution.quiet, ranks)
}

pub(crate) fn resume(arguments: &ResumeArguments, ranks: &Ranks) -> Result<(), Error> {
    signals::listen();
    let run = Run::resume(&arguments.dir, &arguments.changes.overrides(), ranks)?;
    console::warn(run.case().warnings(), ranks);
    complete(run, &arguments.dir, arguments.execution.quiet, ranks)
}

fn complete(mut run: Run, path: &Path, quiet: bool, ranks: &Ranks) -> Result<(), Error> {
    let summary = progress::complete(&mut run, ranks, quiet)?;
    if quiet {
        return Ok(());
    }
    let first_variable = &run.case().equations().primitive_names()[0];
    ranks.on_first(|| console::print(&closing_lines(&summary, first_variable, path)))
}

fn closing_lines(summary: &Summary, variable: &str, path: &Path) -> String {
    let mut text = format!(
        "Finished at t = {}{}: {} in {}, {} million cell-steps a second\n",
        rounded(summary.time, 6),
        summary.steady.map_or("", |is_steady| if is_steady { ", steady" } else { ", not steady" }),
        counted(summary.steps, "step"),
        console::duration(summary.solve_seconds),
        rounded(summary.cell_steps_per_second / 1e6, 3),
    );
    if summary.fallback_cells > 0 {
        let cells = counted(summary.fallback_cells, "cell update");
        text += &format!("The positivity safeguards acted in {cells}\n");
    }
    if let Some(error) = summary.errors.get(variable) {
        text += &format!("Error in {variable}: mean {:.3e}, max {:.3e}\n", error.mean, error.max);
    }
    let picture = path.join("final.png");
    text + &format!("Results are in {}; the picture is {}\n", path.display(), picture.display())
}
