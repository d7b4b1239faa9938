//! Tables of cell values.

use std::io::{self, Write};
use std::path::Path;

use crate::atomic::write_atomically;
use crate::error::Error;
use crate::frame::{AXIS_NAMES, Frame};
use crate::source::{CHUNK_CELLS, CellSource};

/// What editors and spreadsheets may put between fields.
pub(crate) const SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];

/// Writes a frame as a table with one row a cell: its centre, then each field. The digits are the
/// fewest that read back to the same bits.
pub fn write_csv(
    path: impl AsRef<Path>,
    frame: &Frame,
    source: &mut impl CellSource,
) -> Result<(), Error> {
    write_atomically(path, |file| {
        let cells = frame.cells();
        let names = frame.names.iter().map(String::as_str);
        write_names(file, AXIS_NAMES[..cells.len()].iter().copied().chain(names))?;

        let cell_count = frame.grid.cell_count();
        let mut columns = vec![Vec::new(); frame.names.len()];
        for first_cell in (0..cell_count).step_by(CHUNK_CELLS) {
            let rows = CHUNK_CELLS.min(cell_count - first_cell);
            for (field, column) in columns.iter_mut().enumerate() {
                column.resize(rows, 0.0);
                source.read(field, first_cell, column)?;
            }
            for row in 0..rows {
                let mut rest = first_cell + row;
                for (axis, &count) in cells.iter().enumerate() {
                    let separator = if axis == 0 { "" } else { "," };
                    write!(file, "{separator}{:?}", frame.geometry.centre(axis, rest % count))?;
                    rest /= count;
                }
                finish_row(file, columns.iter().map(|column| column[row]))?;
            }
        }
        Ok(())
    })
}

/// Writes the row of column names, quoted where RFC 4180 asks for it.
pub(crate) fn write_names<'a>(
    file: &mut impl Write,
    names: impl Iterator<Item = &'a str>,
) -> io::Result<()> {
    let quoted = names.map(|name| match name.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", name.replace('"', "\"\"")),
        false => name.to_owned(),
    });
    writeln!(file, "{}", quoted.collect::<Vec<_>>().join(","))
}

/// Appends values to a row that has at least one, and ends it.
pub(crate) fn finish_row(
    file: &mut impl Write,
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    for value in values {
        write!(file, ",{value:?}")?;
    }
    writeln!(file)
}

/// Whether a line has no field with anything in it.
pub(crate) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c == '"' || SEPARATORS.contains(&c))
}

/// Splits at separators that are outside quotes, and drops the empty fields at the end.
pub(crate) fn split(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let fields = line.split(|c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    let fields = fields.filter(|field| separator != ' ' || !field.is_empty());
    let mut fields: Vec<_> = fields.map(|field| field.trim().trim_matches('"').trim()).collect();
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}
