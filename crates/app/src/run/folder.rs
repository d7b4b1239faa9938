//! The output folder: the names of our files, and who may replace them.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use grp4_io::PARTIAL_SUFFIX;

use crate::failure::Failure;

pub(crate) const CHECKPOINT: &str = "checkpoint.bin";
pub(crate) const CASE: &str = "case.toml";
pub(crate) const HISTORY: &str = "history.csv";
pub(crate) const SERIES: &str = "solution.pvd";
pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const FINAL_NPZ: &str = "final.npz";
pub(crate) const FINAL_CSV: &str = "final.csv";
pub(crate) const FINAL_PICTURE: &str = "final.png";

/// The files that describe how a run ended.
const CLOSING: [&str; 4] = [SUMMARY, FINAL_NPZ, FINAL_CSV, FINAL_PICTURE];

pub(crate) fn frame_name(index: usize, extension: &str) -> String {
    format!("frame-{index:04}.{extension}")
}

fn frame_index(name: &str) -> Option<usize> {
    let (digits, extension) = name.strip_prefix("frame-")?.split_once('.')?;
    let index = digits.parse().ok()?;
    (matches!(extension, "npz" | "vti") && name == frame_name(index, extension)).then_some(index)
}

fn is_ours(name: &str) -> bool {
    let name = name.strip_suffix(PARTIAL_SUFFIX).unwrap_or(name);
    [CHECKPOINT, CASE, HISTORY, SERIES].contains(&name)
        || CLOSING.contains(&name)
        || frame_index(name).is_some()
}

/// The names of our files in a folder, in order.
fn own_files(folder: &Path) -> Result<Vec<String>, Failure> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(unusable(folder))?,
    };
    let names = entries.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<String> = names.filter(|name| is_ours(name)).collect();
    names.sort();
    Ok(names)
}

/// The NPZ frames in a folder, with their numbers, in order.
pub(crate) fn frames(folder: &Path) -> Result<Vec<(usize, PathBuf)>, Failure> {
    let names = own_files(folder)?.into_iter().filter(|name| name.ends_with(".npz"));
    let mut frames: Vec<_> =
        names.filter_map(|name| Some((frame_index(&name)?, folder.join(name)))).collect();
    frames.sort();
    Ok(frames)
}

/// Refuses a folder that holds results.
pub(crate) fn check_unused(folder: &Path) -> Result<(), Failure> {
    let Some(name) = own_files(folder)?.into_iter().find(|name| !name.ends_with(PARTIAL_SUFFIX))
    else {
        return Ok(());
    };
    Err(Failure::bad_input(format!(
        "{0} already holds results ({name})\nhelp: replace them with --force, choose another \
         folder with --out, or continue with `grp4 resume {0}`",
        folder.display()
    )))
}

/// Keeps other runs out of a folder for as long as it lives. The system frees it after a kill.
pub(crate) struct Lock {
    _folder: Option<File>,
}

impl Lock {
    pub(crate) fn take(folder: &Path) -> Result<Self, Failure> {
        // Where folders cannot be locked, as on some cluster file systems, runs go on without.
        let file = File::open(folder).ok();
        if let Some(Err(TryLockError::WouldBlock)) = file.as_ref().map(File::try_lock) {
            let folder = folder.display();
            return Err(Failure::bad_input(format!("another grp4 is running in {folder}")));
        }
        Ok(Self { _folder: file })
    }
}

/// Makes a folder ready for a new run.
pub(super) fn claim(folder: &Path, force: bool) -> Result<Lock, Failure> {
    if folder.as_os_str().is_empty() || folder.is_file() {
        return Err(unusable(folder)(io::ErrorKind::NotADirectory.into()));
    }
    fs::create_dir_all(folder).map_err(unusable(folder))?;
    let lock = Lock::take(folder)?;
    if !force {
        check_unused(folder)?;
    }
    // These go first, so that a kill cannot leave them to vouch for half of the other files.
    remove(folder, |name| [CHECKPOINT, SUMMARY].contains(&name))?;
    remove(folder, |_| true)?;
    Ok(lock)
}

/// Removes what was written after a checkpoint that knows of `frame_count` frames. The files of
/// the run's close go too, unless it `is_complete`.
pub(super) fn rewind(folder: &Path, frame_count: usize, is_complete: bool) -> Result<(), Failure> {
    remove(folder, |name| {
        name.ends_with(PARTIAL_SUFFIX)
            || frame_index(name).is_some_and(|index| index >= frame_count)
            || (!is_complete && CLOSING.contains(&name))
    })
}

fn remove(folder: &Path, is_chosen: impl Fn(&str) -> bool) -> Result<(), Failure> {
    for name in own_files(folder)?.into_iter().filter(|name| is_chosen(name)) {
        let path = folder.join(name);
        fs::remove_file(&path).map_err(|error| {
            Failure::failed(format!("cannot remove {}: {error}", path.display()))
        })?;
    }
    Ok(())
}

fn unusable(folder: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| {
        let message = format!("cannot use the folder `{}`: {error}", folder.display());
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Failure::failed(message),
            _ => Failure::bad_input(message),
        }
    }
}
