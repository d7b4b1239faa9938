//! Text for the user. Unlike `println!`, nothing here panics when a stream is closed.

use std::io::{self, Write};

use grp4_solver::Grid;

use crate::failure::Failure;

/// Writes a result to standard output. A reader that has left, as `head` does, is no error.
pub(crate) fn print(text: &str) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error in one piece, so that lines of several processes do not mix.
pub(crate) fn note(line: String) {
    // A run outlives its terminal.
    let _ = io::stderr().write_all((line + "\n").as_bytes());
}

/// A number rounded to `digits` significant digits, with an exponent only if it is far from 1.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    // Adding 0 turns -0 into 0.
    let value = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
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

/// Cells along each axis in use.
pub(crate) fn axis_cells(grid: &Grid) -> Vec<usize> {
    grid.cells()[..grid.dimensions()].to_vec()
}

/// Cells as `--cells` takes them, such as `960x240`.
pub(crate) fn cells(cells: &[usize]) -> String {
    cells.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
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
