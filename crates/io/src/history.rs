//! The table with one row a step.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::csv::{finish_row, write_names};

/// A CSV file that grows by one row a step, and can be rewound to the step of a checkpoint.
#[derive(Debug)]
pub struct History {
    path: PathBuf,
    file: BufWriter<File>,
    last_step: Option<u64>,
}

impl History {
    /// Opens or creates a history whose columns are `step` and then `columns`.
    ///
    /// Rows up to `step` are kept. Later rows, and one that a kill left unfinished, are dropped. A
    /// file with other columns starts afresh.
    pub fn open(path: impl AsRef<Path>, columns: &[String], step: u64) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::rewind(path, columns, step).map_err(Error::writing(path))
    }

    fn rewind(path: &Path, columns: &[String], step: u64) -> io::Result<Self> {
        let mut header = Vec::new();
        write_names(&mut header, ["step"].into_iter().chain(columns.iter().map(String::as_str)))?;

        let mut file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let (kept_bytes, last_step) = rows_to_keep(&file, &header, step)?;
        file.set_len(kept_bytes)?;
        file.seek(SeekFrom::Start(kept_bytes))?;
        if kept_bytes == 0 {
            file.write_all(&header)?;
        }
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file), last_step })
    }

    /// The step of the last row, if there is one.
    pub fn last_step(&self) -> Option<u64> {
        self.last_step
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
        self.file.flush().map_err(Error::writing(&self.path))
    }
}

/// The length of the header and the whole rows up to `step`, and the step of the last of them.
fn rows_to_keep(file: &File, header: &[u8], step: u64) -> io::Result<(u64, Option<u64>)> {
    let mut lines = BufReader::new(file);
    let mut line = Vec::new();
    lines.read_until(b'\n', &mut line)?;
    if line != header {
        return Ok((0, None));
    }
    let (mut bytes, mut last_step) = (0, None);
    loop {
        bytes += line.len() as u64;
        line.clear();
        lines.read_until(b'\n', &mut line)?;
        match step_of(&line) {
            Some(row) if row <= step => last_step = Some(row),
            _ => return Ok((bytes, last_step)),
        }
    }
}

fn step_of(line: &[u8]) -> Option<u64> {
    str::from_utf8(line).ok()?.strip_suffix('\n')?.split(',').next()?.parse().ok()
}
