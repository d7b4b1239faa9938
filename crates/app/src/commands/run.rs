//! `grp4 run` and `grp4 resume`.

use std::path::Path;

use grp4_io::Summary;

use crate::arguments::{ResumeArguments, RunArguments};
use crate::console::{self, counted, rounded};
use crate::failure::Failure;
use crate::machine;
use crate::ranks::Ranks;
use crate::run::folder::{self, Lock};
use crate::run::{Run, setup};

pub(crate) fn run(arguments: &RunArguments, ranks: &Ranks) -> Result<(), Failure> {
    let overrides = arguments.case.overrides(arguments.cells.as_deref());
    let case = setup::load(&arguments.case.case, &overrides, ranks)?;
    let path = arguments.out.clone().unwrap_or_else(|| Path::new("runs").join(case.name()));
    if !arguments.force {
        // Asked again when the folder is claimed, but set-up can take a while.
        ranks.on_first(|| folder::check_unused(&path))?;
    }
    machine::start_threads(arguments.execution.threads, ranks)?;
    let simulation = setup::start(&case, ranks)?;
    let run = Run::new(&case, simulation, ranks).writing_to(&path, arguments.force)?;
    complete(run, &path, arguments.execution.quiet, ranks)
}

pub(crate) fn resume(arguments: &ResumeArguments, ranks: &Ranks) -> Result<(), Failure> {
    let path = &arguments.dir;
    let checkpoint = path.join(folder::CHECKPOINT);
    let lock = ranks.is_first().then(|| match checkpoint.try_exists() {
        Ok(false) => Err(Failure::bad_input(format!(
            "there is no checkpoint to resume: {} does not exist\n\
             help: name the output folder of a run, such as runs/sod",
            checkpoint.display()
        ))),
        _ => Lock::take(path),
    });
    let lock = ranks.agree(lock.transpose())?;
    machine::start_threads(arguments.execution.threads, ranks)?;
    let (case, simulation, saved) =
        setup::restore(&checkpoint, &arguments.changes.overrides(), ranks)?;
    let run = Run::new(&case, simulation, ranks).continuing_in(path, lock, saved)?;
    complete(run, path, arguments.execution.quiet, ranks)
}

fn complete(run: Run, path: &Path, quiet: bool, ranks: &Ranks) -> Result<(), Failure> {
    let (simulation, summary) = run.complete(quiet)?;
    if quiet {
        return Ok(());
    }
    let first_variable = &simulation.equations().primitive_names()[0];
    ranks.on_first(|| console::print(&closing_lines(&summary, first_variable, path)))
}

fn closing_lines(summary: &Summary, variable: &str, path: &Path) -> String {
    let mut text = format!(
        "Finished at t = {}: {} in {}, {} million cell-steps a second\n",
        rounded(summary.time, 6),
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
    let picture = path.join(folder::FINAL_PICTURE);
    text + &format!("Results are in {}; the picture is {}\n", path.display(), picture.display())
}
