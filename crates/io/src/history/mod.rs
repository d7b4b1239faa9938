//! The table with one row a step.

mod resaved;

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::atomic::close;
use crate::csv::{finish_row, write_names};
use crate::error::Error;

/// A CSV file that grows by one row a step, and can be rewound to the step of a checkpoint.
#[derive(Debug)]
pub struct History {
    path: PathBuf,
    file: BufWriter<File>,
    last_step: Option<u64>,
    backup: Option<PathBuf>,
}

impl History {
    /// Opens or creates a history whose columns are `step` and then `columns`.
    ///
    /// Rows up to `step` are kept. Later rows, and one that a kill left unfinished, are dropped. A
    /// file that an editor or a spreadsheet has saved is put back in its own form, and one with
    /// other columns starts afresh. If that would lose anything, there is a [backup](Self::backup).
    pub fn open(path: impl AsRef<Path>, columns: &[String], step: u64) -> Result<Self, Error> {
        let path = path.as_ref();
        let names: Vec<&str> =
            ["step"].into_iter().chain(columns.iter().map(String::as_str)).collect();
        let mut backup = None;
        let mut kept = rows_to_keep(path, &names, step).map_err(Error::writing(path))?;
        if kept.is_none() {
            backup = resaved::restore(path, &names, step)?;
            kept = rows_to_keep(path, &names, step).map_err(Error::writing(path))?;
        }
        let (bytes, last_step) =
            kept.ok_or_else(|| Error::invalid(path, "history", "another program is changing it"))?;
        let file = cut_at(path, bytes, &names).map_err(Error::writing(path))?;
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file), last_step, backup })
    }

    /// Reads some columns of a history, which a run may still be writing or an editor have saved.
    pub fn read(path: impl AsRef<Path>, columns: &[&str]) -> Result<Vec<Vec<f64>>, Error> {
        resaved::read(path.as_ref(), columns)
    }

    /// The step of the last row, if there is one.
    pub fn last_step(&self) -> Option<u64> {
        self.last_step
    }

    /// The copy of the file as it was found, if it held something that could not be kept.
    pub fn backup(&self) -> Option<&Path> {
        self.backup.as_deref()
    }

    /// Appends a row. It reaches the file when the buffer fills, or on [`flush`](Self::flush).
    pub fn record(
        &mut self,
        step: u64,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<(), Error> {
        self.last_step = Some(step);
        write!(self.file, "{step}")
            .and_then(|()| finish_row(&mut self.file, values))
            .map_err(Error::writing(&self.path))
    }

    /// Passes all rows to the operating system, where they outlast a kill.
    pub fn flush(&mut self) -> Result<(), Error> {
        // Closing any handle makes a network file system report the writes that failed.
        let flushed = self.file.flush().and_then(|()| close(self.file.get_ref().try_clone()?));
        flushed.map_err(Error::writing(&self.path))
    }
}

fn cut_at(path: &Path, bytes: u64, names: &[&str]) -> io::Result<File> {
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    file.set_len(bytes)?;
    file.seek(SeekFrom::Start(bytes))?;
    if bytes == 0 {
        write_names(&mut file, names.iter().copied())?;
    }
    Ok(file)
}

/// The length of the header and the rows up to `step`, and the step of the last of them. `None` if
/// the file is not as a run leaves it.
fn rows_to_keep(path: &Path, names: &[&str], step: u64) -> io::Result<Option<(u64, Option<u64>)>> {
    let mut lines = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some((0, None))),
        file => BufReader::new(file?),
    };
    let (mut header, mut line) = (Vec::new(), Vec::new());
    write_names(&mut header, names.iter().copied())?;
    lines.read_until(b'\n', &mut line)?;
    if line != header {
        return Ok(header.starts_with(&line).then_some((0, None)));
    }
    let (mut bytes, mut last_kept, mut previous) = (line.len() as u64, None, None);
    loop {
        line.clear();
        lines.read_until(b'\n', &mut line)?;
        let Some(whole) = line.strip_suffix(b"\n") else {
            // A kill can cut a row short, but an editor may also leave off the last line's end.
            let is_kept = step_of(&line, names.len()).is_some_and(|row| row <= step);
            return Ok((!is_kept).then_some((bytes, last_kept)));
        };
        let row = step_of(whole, names.len());
        if row <= previous {
            return Ok(None);
        }
        previous = row;
        if row <= Some(step) {
            (bytes, last_kept) = (bytes + line.len() as u64, row);
        }
    }
}

/// The step of a row that has a complete number in each of its `columns`.
fn step_of(row: &[u8], columns: usize) -> Option<u64> {
    let row = str::from_utf8(row).ok().filter(|row| !row.ends_with('.'))?;
    let numbers =
        row.split(',').try_fold(0, |count, field| field.parse::<f64>().map(|_| count + 1));
    row.split(',').next()?.parse().ok().filter(|_| numbers == Ok(columns))
}
