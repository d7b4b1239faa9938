//! `grp4 check`.

use grp4_run::text::{self, rounded};
use grp4_run::{Error, Ranks, Run};
use grp4_solver::Simulation;
use indicatif::DecimalBytes;

use crate::arguments::CheckArguments;
use crate::console;

pub(crate) fn check(arguments: &CheckArguments, ranks: &Ranks) -> Result<(), Error> {
    let case = arguments.case.load(arguments.cells.as_deref(), ranks)?;
    console::warn(case.warnings(), ranks);
    // Only a full set-up finds every cell and boundary face with bad data.
    let run = Run::new(&case, ranks)?;

    let memory = Simulation::memory_estimate(case.equations(), &case.grid(), case.scheme());
    let first_step = run.simulation().stable_step().min(case.end());
    let steps = (case.end() / first_step).ceil().max(case.output_times().len() as f64);
    let rows = [
        ("cells", text::grid(&case.grid())),
        ("scheme", format!("{} at CFL {}", case.scheme().name(), rounded(case.cfl(), 6))),
        ("end", format!("t = {}", rounded(case.end(), 6))),
        ("frames", (case.output_times().len() + 1).to_string()),
        ("exact solution", if case.exact().is_some() { "yes" } else { "no" }.into()),
        ("memory", format!("about {}", DecimalBytes(memory as u64))),
        ("steps", format!("about {}, if waves keep their initial speeds", rounded(steps, 3))),
    ];
    let table = console::table(&rows.map(|(label, value)| vec![format!("  {label}"), value]));
    ranks.on_first(|| console::print(&format!("{} is valid\n{table}", case.name())))
}
