//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use crate::error::Error;

/// What [`write_atomically`] appends to a file's name until the file is complete.
pub const PARTIAL_SUFFIX: &str = ".partial";

const BUFFER_BYTES: usize = 1 << 16;

/// Writes a file under a temporary name and then renames it, so that a failure or a kill at any
/// moment leaves an earlier file of that name whole.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), Error> {
    write_and_close(path.as_ref(), write, close)
}

/// Closes a file, and reports the errors that dropping it would hide. A network file system may
/// first say here that a write failed.
pub(crate) fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    return Ok(nix::unistd::close(file)?);
    #[cfg(not(unix))]
    file.sync_data()
}

fn write_and_close(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    close: fn(File) -> io::Result<()>,
) -> Result<(), Error> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(PARTIAL_SUFFIX);
    let partial = PathBuf::from(partial);

    // What has that name may be a link, and writing through it would destroy another file.
    let _ = fs::remove_file(&partial);
    let result = File::create_new(&partial).and_then(|file| {
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, file);
        write(&mut file)?;
        close(file.into_inner()?)?;
        fs::rename(&partial, path)
    });
    if result.is_err() {
        // Gives a full disk its space back. The first error is the one to report.
        let _ = fs::remove_file(&partial);
    }
    result.map_err(Error::writing(path))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn an_error_at_close_is_reported_and_the_old_file_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("data");
        fs::write(&path, "old").unwrap();
        let over_quota = |_| Err(io::ErrorKind::QuotaExceeded.into());
        let error = write_and_close(&path, |file| file.write_all(b"new"), over_quota).unwrap_err();
        assert!(error.to_string().contains("quota"), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
