//! What can go wrong with a file.

use std::io;
use std::path::{Path, PathBuf};

/// A file could not be read or written. The message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading failed.
    #[error("cannot read {path}: {source}")]
    Read {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// Writing failed, for instance on a full disk.
    #[error("cannot write {path}: {source}")]
    Write {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// The file is damaged, or is not in the format that it should have.
    #[error("{path} is not a valid {format}: {problem}")]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What it should be, such as `checkpoint`.
        format: &'static str,
        /// What is wrong with it.
        problem: String,
    },
    /// A checkpoint is in a later format than this release reads.
    #[error(
        "{path} has checkpoint format version {version}, and this grp4 reads up to version \
         {supported}: resume it with a newer grp4"
    )]
    NewerCheckpoint {
        /// The file.
        path: PathBuf,
        /// The file's format version.
        version: u32,
        /// The latest version that this release reads.
        supported: u32,
    },
    /// An NPZ file has no array of this name.
    #[error("{path} has no array `{name}`; it holds: {}", available.join(", "))]
    MissingArray {
        /// The file.
        path: PathBuf,
        /// The name asked for.
        name: String,
        /// The names in the file.
        available: Vec<String>,
    },
    /// A block of cells was asked for that the stored array does not contain.
    #[error("{path} holds an array of shape {shape:?}, which has no block {cells:?} at {start:?}")]
    BlockOutside {
        /// The file.
        path: PathBuf,
        /// The stored shape, slowest axis first.
        shape: Vec<usize>,
        /// The block's first cell, as `[x, y, z]`.
        start: [usize; 3],
        /// The block's size, as `[x, y, z]`.
        cells: [usize; 3],
    },
}

impl Error {
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        |source| Self::Read { path: path.to_owned(), source }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        |source| Self::Write { path: path.to_owned(), source }
    }

    pub(crate) fn invalid(path: &Path, format: &'static str, problem: impl ToString) -> Self {
        Self::Invalid { path: path.to_owned(), format, problem: problem.to_string() }
    }

    /// Refuses a block, given as `[x, y, z]`, that reaches outside an array of `size` cells.
    pub(crate) fn check_block(
        path: &Path,
        size: [usize; 3],
        start: [usize; 3],
        cells: [usize; 3],
    ) -> Result<(), Self> {
        if (0..3).all(|axis| start[axis] <= size[axis] && cells[axis] <= size[axis] - start[axis]) {
            return Ok(());
        }
        let shape = size.into_iter().rev().collect();
        Err(Self::BlockOutside { path: path.to_owned(), shape, start, cells })
    }
}
