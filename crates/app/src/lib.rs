//! The `grp4` program: arguments, progress and signals around [`grp4_run`].

mod arguments;
mod command_line;
mod commands;
mod console;
mod progress;
mod signals;
mod threads;

use std::ffi::OsString;

use clap::Parser;
use grp4_mpi::Job;
use grp4_run::{Error, ErrorKind};

use command_line::{Arguments, Command};

const FINISHED: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Runs the program, once in a process, and gives its exit status. It is public only for the
/// command that the Python package installs.
#[doc(hidden)]
pub fn main(command_line: Vec<OsString>) -> u8 {
    let job = match Job::join() {
        Ok(job) => job,
        Err(error) => return report(error),
    };
    match Arguments::try_parse_from(command_line) {
        Ok(arguments) => {
            let outcome = job.ranks().agree(execute(arguments.command, &job));
            outcome.map_or_else(report, |()| FINISHED)
        }
        Err(usage) => {
            if job.ranks().is_first() {
                let _ = usage.print();
            }
            if usage.use_stderr() { BAD_INPUT } else { FINISHED }
        }
    }
}

fn execute(command: Command, job: &Job) -> Result<(), Error> {
    let ranks = job.ranks();
    match command {
        Command::Run(arguments) => {
            job.refuse_copies()?;
            threads::start(arguments.execution.threads, job)?;
            commands::run(&arguments, ranks)
        }
        Command::Resume(arguments) => {
            job.refuse_copies()?;
            threads::start(arguments.execution.threads, job)?;
            commands::resume(&arguments, ranks)
        }
        Command::Converge(arguments) => {
            if arguments.out.is_some() {
                job.refuse_copies()?;
            }
            threads::start(arguments.execution.threads, job)?;
            commands::converge(&arguments, ranks)
        }
        Command::Check(arguments) => {
            threads::start(None, job)?;
            commands::check(&arguments, ranks)
        }
        Command::List => ranks.on_first(commands::list),
        Command::Show { name } => ranks.on_first(|| commands::show(&name)),
        Command::Plot(arguments) => ranks.on_first(|| commands::plot(arguments, ranks)),
        Command::Riemann(arguments) => ranks.on_first(|| commands::riemann(&arguments)),
    }
}

fn report(error: Error) -> u8 {
    let (label, status) = match error.kind() {
        ErrorKind::Interrupted => ("", INTERRUPTED),
        ErrorKind::BadInput => ("error: ", BAD_INPUT),
        _ => ("error: ", FAILED),
    };
    if let Some(message) = error.message() {
        console::note(format!("{label}{}", message.trim_end()));
    }
    status
}
