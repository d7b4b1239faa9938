//! `grp4 check`.

use grp4_run::text::{self, rounded};
use grp4_run::{Error, Ranks, Run};
use grp4_solver::StepLimit;
use indicatif::DecimalBytes;

use crate::arguments::CheckArguments;
use crate::console;

pub(crate) fn check(arguments: &CheckArguments, ranks: &Ranks) -> Result<(), Error> {
    let case = arguments.case.load(arguments.cells.as_deref(), ranks)?;
    console::warn(case.warnings(), ranks);
    // Only a full set-up finds every cell and boundary face with bad data.
    let run = Run::new(&case, ranks)?;
    console::warn(run.warnings(), ranks);

    let duration = case.end() - case.start();
    let first_step = run.simulation().stable_step().min(duration);
    let steps = (duration / first_step).ceil().max(case.output_times().len() as f64);
    let (limit, assumption) = match run.simulation().step_limit() {
        StepLimit::Diffusion => ("diffusion", "diffusion keeps its initial rate"),
        StepLimit::Source => ("a source", "the source stays as stiff"),
        _ => ("waves", "waves keep their initial speeds"),
    };
    let sooner = if case.steady().is_some() { ", or sooner if steady" } else { "" };
    let (mut cells, simulation) = (text::grid(&case.grid()), run.simulation());
    let mut memory = format!("about {}", DecimalBytes(case.memory_estimate() as u64));
    if let levels @ 1.. = simulation.levels() {
        let finest = text::grid(simulation.level_geometry(levels).grid());
        cells += &format!(", refined up to {finest}; {} at the start", simulation.cell_count());
        memory += &format!(
            " unrefined, to {} if all is refined",
            DecimalBytes(case.builder().greatest_memory() as u64)
        );
    }
    let rows = [
        ("cells", cells),
        ("scheme", format!("{} at CFL {}", case.scheme().name(), rounded(case.cfl(), 6))),
        ("end", format!("t = {}{sooner}", rounded(case.end(), 6))),
        ("frames", (case.output_times().len() + 1).to_string()),
        ("exact solution", if case.exact().is_some() { "yes" } else { "no" }.into()),
        ("memory", memory),
        ("first step", format!("{}, limited by {limit}", rounded(first_step, 3))),
        ("steps", format!("about {}, if {assumption}", rounded(steps, 3))),
    ];
    let table = console::table(&rows.map(|(label, value)| vec![format!("  {label}"), value]));
    ranks.on_first(|| console::print(&format!("{} is valid\n{table}", case.name())))
}
