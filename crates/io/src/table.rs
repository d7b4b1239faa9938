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

    /// Reads a CSV file, which an editor or a spreadsheet may have saved again.
    ///
    /// If it `may_be_growing`, a last line with no end is left out: it may stop within a number.
    pub fn read(path: impl AsRef<Path>, may_be_growing: bool) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = File::open(path).and_then(|file| TextReader::new(file).collect());
        let text: String = text.map_err(Error::reading(path))?;
        let lines = (1..).zip(text.split_inclusive('\n'));
        let mut lines = lines
            .filter(|(_, line)| line.ends_with('\n') || !may_be_growing)
            .filter(|(_, line)| !is_blank(line.trim()) && !line.starts_with('#'));

        let Some((_, header)) = lines.next() else { return Ok(Self::new([""; 0])) };
        let separator = SEPARATORS.into_iter().find(|&mark| split(header, mark).len() > 1);
        let separator = separator.unwrap_or(SEPARATORS[0]);
        let mut table = Self::new(split(header, separator));
        for (line_number, line) in lines {
            let row = table.parse_row(line, separator).map_err(|problem| {
                Error::invalid(path, "table", format!("line {line_number} {problem}"))
            })?;
            table.push(row);
        }
        Ok(table)
    }

    fn parse_row(&self, line: &str, separator: char) -> Result<Vec<f64>, String> {
        let (fields, width) = (split(line, separator), self.names.len());
        if fields.len() != width {
            return Err(format!("has {} fields, but the header has {width}", fields.len()));
        }
        let number = |(field, name): (&&str, &String)| {
            // Among commas, a comma within a number may as well group thousands.
            let spelt = if separator == ',' { (*field).into() } else { field.replace(',', ".") };
            spelt.parse().map_err(|_| format!("has `{field}` for `{name}`, which is not a number"))
        };
        fields.iter().zip(&self.names).map(number).collect()
    }
}
