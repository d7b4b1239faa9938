//! Reading text files, within a limit on their size.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use grp4_io::TextReader;

use crate::error::{CaseError, Result};

const MEGABYTE: usize = 1_000_000;

/// Reads a text file of at most `megabytes`. `what` names it in messages.
pub(crate) fn read(path: &Path, what: &str, megabytes: usize) -> Result<String> {
    pieces(path, what, megabytes)?.collect()
}

/// The same in pieces of whole lines, so that a large file is never held whole.
pub(crate) fn pieces(
    path: &Path,
    what: &str,
    megabytes: usize,
) -> Result<impl Iterator<Item = Result<String>> + use<>> {
    let what = format!("{what} `{}`", path.display());
    let unreadable = |what: &str, error| CaseError::new(format!("cannot read {what}: {error}"));
    let file = File::open(path).map_err(|error| unreadable(&what, error))?;
    let stated = file.metadata().map_or(0, |metadata| metadata.len());
    check_size(usize::try_from(stated).unwrap_or(usize::MAX), &what, megabytes)?;
    // A pipe states no size, so what comes out is counted too.
    let mut bytes = 0;
    Ok(TextReader::new(file.take((4 * megabytes * MEGABYTE) as u64 + 4)).map(move |piece| {
        let piece = piece.map_err(|error| unreadable(&what, error))?;
        bytes += piece.len();
        check_size(bytes, &what, megabytes)?;
        if piece.contains('\0') {
            let error = CaseError::new(format!("{what} is not a text file"));
            return Err(error.with_help("save it as plain text"));
        }
        Ok(piece)
    }))
}

pub(crate) fn check_size(bytes: usize, what: &str, megabytes: usize) -> Result<()> {
    if bytes > megabytes * MEGABYTE {
        let error = CaseError::new(format!("{what} is larger than the limit of {megabytes} MB"));
        return Err(error.with_help("large data belong in an NPZ file, named by `initial.file`"));
    }
    Ok(())
}

/// Text from memory as it would come from a file.
pub(crate) fn normalise(text: &str) -> String {
    TextReader::new(text.as_bytes()).flatten().collect()
}
