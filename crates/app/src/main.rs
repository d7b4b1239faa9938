//! The `grp4` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    grp4::main(std::env::args_os().collect()).into()
}
