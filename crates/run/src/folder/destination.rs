//! Where a new run may write, and what it may replace there.

use std::path::{Path, PathBuf};
use std::{fs, io};

use grp4_case::Case;
use grp4_io::PARTIAL_SUFFIX;

use super::files::{self, CASE, CHECKPOINT, SUMMARY};
use super::lock::Lock;
use crate::error::Error;
use crate::ranks::Ranks;
use crate::text;

/// The folder that a new run is to fill.
#[derive(Clone, Debug)]
pub struct Destination {
    path: PathBuf,
    force: bool,
}

impl Destination {
    /// A folder that holds no results. It need not exist.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), force: false }
    }

    /// Whether results that are already there may be replaced. A run's own input never is.
    #[must_use]
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Refuses now what [`Run::writing_to`](crate::Run::writing_to) would refuse after the set-up.
    pub fn check(&self, case: &Case, ranks: &Ranks) -> Result<(), Error> {
        ranks.on_first(|| self.files_to_replace(case).map(drop))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn subfolder(&self, name: &str) -> Self {
        Self { path: self.path.join(name), force: self.force }
    }

    /// Makes the folder ready for a new run.
    pub(crate) fn claim(&self, case: &Case) -> Result<Lock, Error> {
        let folder = &self.path;
        if folder.as_os_str().is_empty() || folder.is_file() {
            return Err(files::unusable(folder)(io::ErrorKind::NotADirectory.into()));
        }
        fs::create_dir_all(folder).map_err(files::unusable(folder))?;
        let lock = Lock::take(folder)?;
        let stale = self.files_to_replace(case)?;
        // These go first, so that a kill cannot leave them to vouch for half of the other files.
        let (first, rest): (Vec<_>, Vec<_>) =
            stale.iter().partition(|name| [CHECKPOINT, SUMMARY].contains(&name.as_str()));
        files::remove(folder, first.into_iter().chain(rest))?;
        Ok(lock)
    }

    fn files_to_replace(&self, case: &Case) -> Result<Vec<String>, Error> {
        let mut stale = Vec::new();
        for name in files::own_files(&self.path, case)? {
            let path = self.path.join(&name);
            match files::input_at(&path, case.inputs()) {
                // A case file that says just what runs can stay as the folder's record of it.
                Some(_) if name == CASE && case.is_described_by(&path) => {}
                Some(input) => {
                    return Err(Error::bad_input(format!(
                        "this run reads {}, and would replace it as its own {name}\n\
                         help: choose another folder with --out, or move the file",
                        input.display()
                    )));
                }
                None if files::is_plot(&name) && !self.force => {}
                None => stale.push(name),
            }
        }
        match stale.iter().find(|name| !name.ends_with(PARTIAL_SUFFIX)) {
            Some(name) if !self.force => Err(Error::bad_input(format!(
                "{} already holds results ({name})\nhelp: replace them with --force, choose \
                 another folder with --out, or continue with `grp4 resume {}`",
                self.path.display(),
                text::argument(&self.path)
            ))),
            _ => Ok(stale),
        }
    }
}
