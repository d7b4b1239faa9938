//! A history that an editor or a spreadsheet has saved again.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::atomic::write_atomically;
use crate::csv::{SEPARATORS, finish_row, is_blank, split, write_names};
use crate::error::Error;
use crate::text::TextReader;

/// Writes the rows up to `last_step` in their own form again. If the file holds anything but rows
/// of the columns `names`, it is copied first, and the copy's path returned.
pub(super) fn restore(
    path: &Path,
    names: &[&str],
    last_step: u64,
) -> Result<Option<PathBuf>, Error> {
    let text = File::open(path).and_then(|file| TextReader::new(file).collect());
    let text: String = text.map_err(Error::reading(path))?;
    let (mut layout, mut rows, mut has_more) = (None, BTreeMap::new(), false);
    for line in text.lines().filter(|line| !is_blank(line)) {
        if let Some((step, values)) = layout.as_ref().and_then(|layout: &Layout| layout.row(line)) {
            has_more |= *rows.entry(step).or_insert_with(|| values.clone()) != values;
        } else if let Some(found) = Layout::of_header(line, names) {
            has_more |= found.width > names.len();
            layout = Some(found);
        } else {
            has_more = true;
        }
    }
    let backup = has_more.then(|| back_up(path)).transpose()?;
    write_atomically(path, |file| {
        write_names(file, names.iter().copied())?;
        rows.range(..=last_step).try_for_each(|(step, values)| {
            write!(file, "{step}")?;
            finish_row(file, values.iter().copied())
        })
    })?;
    Ok(backup)
}

/// Some columns in the order of their steps, from every row that is whole.
pub(super) fn read(path: &Path, columns: &[&str]) -> Result<Vec<Vec<f64>>, Error> {
    let names = [&["step"], columns].concat();
    let (mut layout, mut rows) = (None::<Layout>, Vec::new());
    for piece in TextReader::new(File::open(path).map_err(Error::reading(path))?) {
        // A line with no end may stop in the middle of a number.
        let piece = piece.map_err(Error::reading(path))?;
        for line in piece.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')) {
            match &layout {
                Some(layout) => rows.extend(layout.row(line)),
                None => layout = Layout::of_header(line, &names),
            }
        }
    }
    if layout.is_none() {
        let problem = format!("it lacks one of the columns {}", names.join(", "));
        return Err(Error::invalid(path, "history", problem));
    }
    rows.sort_by_key(|row| row.0);
    Ok((0..columns.len()).map(|column| rows.iter().map(|row| row.1[column]).collect()).collect())
}

/// Copies a file to the first of `NAME.1.bak`, `NAME.2.bak`, ... that is free.
fn back_up(path: &Path) -> Result<PathBuf, Error> {
    let mut backup = PathBuf::new();
    for number in 1.. {
        backup = path.with_added_extension(format!("{number}.bak"));
        if fs::symlink_metadata(&backup).is_err() {
            break;
        }
    }
    write_atomically(&backup, |file| io::copy(&mut File::open(path)?, file).map(drop))?;
    Ok(backup)
}

struct Layout {
    separator: char,
    /// The place of each of our columns among the file's.
    places: Vec<usize>,
    width: usize,
}

impl Layout {
    fn of_header(line: &str, names: &[&str]) -> Option<Self> {
        SEPARATORS.into_iter().find_map(|separator| {
            let headings = split(line, separator);
            let place = |name: &&str| {
                headings.iter().position(|h| h.replace([' ', '-'], "_").eq_ignore_ascii_case(name))
            };
            let places = names.iter().map(place).collect::<Option<_>>()?;
            Some(Self { separator, places, width: headings.len() })
        })
    }

    fn row(&self, line: &str) -> Option<(u64, Vec<f64>)> {
        let fields = Some(split(line, self.separator)).filter(|row| row.len() <= self.width)?;
        let number = |&place: &usize| fields.get(place)?.replace(',', ".").parse::<f64>().ok();
        let step = number(&self.places[0]).filter(|step| *step >= 0.0 && step.fract() == 0.0)?;
        Some((step as u64, self.places[1..].iter().map(number).collect::<Option<_>>()?))
    }
}
