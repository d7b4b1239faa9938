//! Text for the user. Unlike `println!`, nothing here panics when a stream is closed.

use std::io::{self, Write};

use grp4_run::text::rounded;
use grp4_run::{Error, Ranks};

/// Writes a result to standard output. A reader that has left, as `head` does, is no error.
pub(crate) fn print(text: &str) -> Result<(), Error> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error in one piece, so that lines of several processes do not mix.
pub(crate) fn note(line: String) {
    // A run outlives its terminal.
    let _ = io::stderr().write_all((line + "\n").as_bytes());
}

/// Writes warnings once for all ranks, even in a quiet run.
pub(crate) fn warn<'a>(warnings: impl IntoIterator<Item = &'a String>, ranks: &Ranks) {
    let mut seen = Vec::new();
    for warning in warnings {
        if ranks.is_first() && !seen.contains(&warning) {
            note(format!("warning: {warning}"));
            seen.push(warning);
        }
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("{} s", rounded(seconds, 2)),
        ..6000.0 => format!("{} min", rounded(seconds / 60.0, 2)),
        _ => format!("{} h", rounded(seconds / 3600.0, 2)),
    }
}

/// A count with its noun, such as `1 thread` or `2 threads`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Lines with their columns aligned.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|text| text.chars().count()).max()
    };
    let line = |row: &Vec<String>| {
        let padded = (row.iter().enumerate())
            .map(|(column, text)| format!("{text:width$}  ", width = width(column).unwrap_or(0)));
        format!("{}\n", padded.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}
