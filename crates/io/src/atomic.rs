//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use crate::Error;

/// What [`write_atomically`] appends to a file's name until the file is complete.
pub const PARTIAL_SUFFIX: &str = ".partial";

const BUFFER_BYTES: usize = 1 << 16;

/// Writes a file under a temporary name and then renames it, so that a failure or a kill at any
/// moment leaves an earlier file of that name whole.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let mut partial = path.as_os_str().to_owned();
    partial.push(PARTIAL_SUFFIX);
    let partial = PathBuf::from(partial);

    let result = File::create(&partial).and_then(|file| {
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, file);
        write(&mut file)?;
        drop(file.into_inner()?);
        fs::rename(&partial, path)
    });
    if result.is_err() {
        // Gives a full disk its space back. The first error is the one to report.
        let _ = fs::remove_file(&partial);
    }
    result.map_err(Error::writing(path))
}
