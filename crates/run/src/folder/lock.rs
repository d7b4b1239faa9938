//! Keeps two runs out of one folder.

use std::fs::{File, TryLockError};
use std::path::Path;

use crate::error::Error;

/// It is never removed: a run that had just opened it would lock a file that no other can see.
const LOCK_FILE: &str = ".grp4.lock";

/// Keeps other runs out of a folder for as long as it lives. The system frees it after a kill.
pub(crate) struct Lock {
    _file: Option<File>,
    /// Says that the folder is not locked after all.
    pub(crate) warning: Option<String>,
}

impl Lock {
    pub(crate) fn take(folder: &Path) -> Result<Self, Error> {
        Self::take_with(folder, File::try_lock)
    }

    fn take_with(
        folder: &Path,
        try_lock: fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Self, Error> {
        let lock = |file: std::io::Result<File>| {
            let file = file.map_err(TryLockError::Error)?;
            try_lock(&file).map(|()| file)
        };
        let locked = lock(File::open(folder)).or_else(|error| match error {
            TryLockError::WouldBlock => Err(error),
            // Windows and NFS lock only files, and NFS only those that are open for writing.
            TryLockError::Error(_) => {
                lock(File::options().append(true).create(true).open(folder.join(LOCK_FILE)))
            }
        });
        let folder = folder.display();
        match locked {
            Ok(file) => Ok(Self { _file: Some(file), warning: None }),
            Err(TryLockError::WouldBlock) => {
                Err(Error::bad_input(format!("another grp4 is running in {folder}")))
            }
            Err(TryLockError::Error(error)) => {
                let warning = format!("cannot lock {folder} ({error}); start no other run in it");
                Ok(Self { _file: None, warning: Some(warning) })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn never(_: &File) -> Result<(), TryLockError> {
        Err(TryLockError::Error(std::io::ErrorKind::Unsupported.into()))
    }

    fn files_only(file: &File) -> Result<(), TryLockError> {
        if file.metadata().unwrap().is_dir() { never(file) } else { file.try_lock() }
    }

    #[test]
    fn a_file_is_locked_where_a_folder_cannot_be() {
        let folder = tempfile::tempdir().unwrap();
        let first = Lock::take_with(folder.path(), files_only).unwrap();
        assert_eq!(first.warning, None);
        assert!(Lock::take_with(folder.path(), files_only).is_err());
        drop(first);
        assert!(Lock::take_with(folder.path(), files_only).is_ok());
    }

    #[test]
    fn a_run_without_any_lock_is_warned() {
        let folder = tempfile::tempdir().unwrap();
        let lock = Lock::take_with(folder.path(), never).unwrap();
        assert!(lock.warning.unwrap().contains("cannot lock"));
    }
}
