//! `grp4 list` and `grp4 show`.

use grp4_run::Error;

use crate::console;

pub(crate) fn list() -> Result<(), Error> {
    let cases = grp4_case::builtins().iter();
    let rows: Vec<_> = cases.map(|case| vec![case.name().into(), case.summary().into()]).collect();
    console::print(&console::table(&rows))
}

pub(crate) fn show(name: &str) -> Result<(), Error> {
    console::print(grp4_case::builtin(name)?.text())
}
