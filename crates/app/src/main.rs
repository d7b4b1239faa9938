//! The `grp4` program: arguments, progress and wiring around the library crates.

mod arguments;
mod commands;
mod console;
mod failure;
mod machine;
mod picture;
mod ranks;
mod run;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use failure::Failure;
use ranks::Ranks;

fn main() -> ExitCode {
    let ranks = match Ranks::join() {
        Ok(ranks) => ranks,
        Err(failure) => return failure.report(),
    };
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => execute(arguments.command, &ranks),
        Err(usage) => {
            if ranks.is_first() {
                let _ = usage.print();
            }
            if usage.use_stderr() { Err(Failure::bad_input("").silenced()) } else { Ok(()) }
        }
    };
    ranks.agree(outcome).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn execute(command: Command, ranks: &Ranks) -> Result<(), Failure> {
    match command {
        Command::Run(arguments) => commands::run(&arguments, ranks),
        Command::Resume(arguments) => commands::resume(&arguments, ranks),
        Command::Converge(arguments) => commands::converge(&arguments, ranks),
        Command::Check(arguments) => commands::check(&arguments, ranks),
        Command::List => ranks.on_first(commands::list),
        Command::Show { name } => ranks.on_first(|| commands::show(&name)),
        Command::Plot(arguments) => ranks.on_first(|| commands::plot(&arguments)),
        Command::Riemann(arguments) => ranks.on_first(|| commands::riemann(&arguments)),
    }
}
