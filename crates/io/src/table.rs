//! Named columns of numbers, and their CSV files.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use crate::atomic::write_atomically;
use crate::csv::{SEPARATORS, finish_row, is_blank, split, write_names};
use crate::error::Error;
use crate::text::TextReader;

/// Named columns of numbers, all of one length.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
}

impl Table {
    /// A table with no rows.
    pub fn new(names: impl IntoIterator<Item: Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        Self { columns: vec![Vec::new(); names.len()], names }
    }

    /// Appends a row. A column that it does not reach gets NaN.
    pub fn push(&mut self, row: impl IntoIterator<Item = f64>) {
        let mut row = row.into_iter();
        self.columns.iter_mut().for_each(|column| column.push(row.next().unwrap_or(f64::NAN)));
    }

    /// Each column's name and values.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.names.iter().map(String::as_str).zip(self.columns.iter().map(Vec::as_slice))
    }

    /// Writes a CSV file whose digits read back to the same bits.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path, |file| {
            write_names(file, self.names.iter().map(String::as_str))?;
            let Some((first, others)) = self.columns.split_first() else { return Ok(()) };
            first.iter().enumerate().try_for_each(|(row, value)| {
                write!(file, "{value:?}")?;
                finish_row(file, others.iter().map(|column| column[row]))
            })
        })
    }

    /// Reads a CSV file, which an editor or a spreadsheet may have saved again. A column that has
    /// no number in any row, such as one of notes, is left out.
    ///
    /// If it `may_be_growing`, so is a last line with no end: it may stop within a number.
    pub fn read(path: impl AsRef<Path>, may_be_growing: bool) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = File::open(path).and_then(|file| TextReader::new(file).collect());
        let text: String = text.map_err(Error::reading(path))?;
        let lines = (1..).zip(text.split_inclusive('\n'));
        let lines = lines
            .filter(|(_, line)| line.ends_with('\n') || !may_be_growing)
            .filter(|(_, line)| !is_blank(line.trim()) && !line.starts_with("# "));
        match lines.clone().next() {
            None if may_be_growing => Ok(Self::new([""; 0])),
            None => Err("it is empty".to_owned()),
            Some(header) => Self::parse(header, lines.skip(1)),
        }
        .map_err(|problem| Error::invalid(path, "table", problem))
    }

    fn parse<'a>(
        (header_number, header): Line,
        rows: impl Iterator<Item = Line<'a>> + Clone,
    ) -> Result<Self, String> {
        let separator = SEPARATORS.into_iter().find(|&mark| split(header, mark).len() > 1);
        let separator = separator.unwrap_or(SEPARATORS[0]);
        let names = split(header, separator);
        let rows = rows.map(|(line_number, line)| (line_number, split(line, separator)));
        let has_numbers = |&column: &usize| {
            let is_number = |field: &&str| number(field, separator).is_some();
            rows.clone().any(|(_, fields)| fields.get(column).is_some_and(is_number))
        };
        let mut kept: Vec<usize> = (0..names.len()).filter(has_numbers).collect();
        if kept.is_empty() {
            kept.extend(0..names.len());
        }

        let mut table = Self::new(kept.iter().map(|&column| names[column]));
        for (line, fields) in rows {
            if fields.len() > names.len() {
                return Err(format!(
                    "line {line} has more fields than the header, line {header_number}"
                ));
            }
            for (values, &column) in table.columns.iter_mut().zip(&kept) {
                let (field, name) = (fields.get(column).unwrap_or(&""), names[column]);
                let problem = || format!("line {line} has `{field}` for `{name}`, not a number");
                values.push(number(field, separator).ok_or_else(problem)?);
            }
        }
        Ok(table)
    }
}

/// A line's number and text.
type Line<'a> = (usize, &'a str);

fn number(field: &str, separator: char) -> Option<f64> {
    // Among commas, a comma within a number may as well group thousands.
    let is_decimal_comma = separator != ',' && field.contains(',');
    if is_decimal_comma { field.replace(',', ".").parse().ok() } else { field.parse().ok() }
}
