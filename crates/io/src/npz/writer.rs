//! Writes uncompressed NPZ files.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::header::float64_header;
use crate::array::Content;
use crate::atomic::write_atomically;
use crate::error::Error;
use crate::frame::Frame;
use crate::source::{CellSource, stream_field};

/// Writes a frame for `numpy.load`, all in float64: the cell centres `x`, `y` and `z` of the axes
/// in use, `time`, and each field indexed `[z, y, x]`. Unless a field has their name, there are also
/// the faces `x_faces`, … and, if the cells are not all alike, their `volume`.
pub fn write_npz(
    path: impl AsRef<Path>,
    frame: &Frame,
    source: &mut impl CellSource,
) -> Result<(), Error> {
    write_atomically(path, |file| {
        let mut file = DeferredErrors { file, position: 0, end: 0, error: None };
        let written = write_archive(&mut file, frame, source);
        file.error.map_or(written, Err)
    })
}

fn write_archive(
    file: impl Write + Seek,
    frame: &Frame,
    source: &mut impl CellSource,
) -> io::Result<()> {
    let mut archive = ZipWriter::new(file);
    for member in frame.members() {
        start_array(&mut archive, &member.name, &member.shape)?;
        let count = member.value_count();
        match member.content {
            Content::Computed(value) => {
                (0..count).try_for_each(|index| archive.write_all(&value(index).to_le_bytes()))?;
            }
            Content::Field(field) => {
                stream_field(source, field, count, |bytes| archive.write_all(bytes))?;
            }
        }
    }
    archive.finish()?;
    Ok(())
}

fn start_array(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[usize],
) -> io::Result<()> {
    // A fixed date gives equal runs equal files. Members may pass 4 GB, as NumPy's may.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(zip::DateTime::default())
        .large_file(true);
    archive.start_file(format!("{name}.npy"), options)?;
    archive.write_all(&float64_header(shape))
}

/// Keeps a file's first error from the archive, which would print it when dropped.
struct DeferredErrors<F> {
    file: F,
    position: u64,
    end: u64,
    error: Option<io::Error>,
}

impl<F> DeferredErrors<F> {
    fn attempt(&mut self, action: impl FnOnce(&mut F) -> io::Result<()>) {
        if self.error.is_none() {
            self.error = action(&mut self.file).err();
        }
    }
}

impl<F: Write> Write for DeferredErrors<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|file| file.write_all(bytes));
        self.position += bytes.len() as u64;
        self.end = self.end.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(F::flush);
        Ok(())
    }
}

impl<F: Seek> Seek for DeferredErrors<F> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.end.saturating_add_signed(offset),
        };
        if position != self.position {
            self.attempt(|file| file.seek(SeekFrom::Start(position)).map(drop));
            self.position = position;
        }
        Ok(position)
    }
}
