//! An output folder, opened for reading.

use std::path::{Path, PathBuf};

use grp4_case::{Case, Overrides};
use grp4_io::{CheckpointReader, Table};

use super::files;
use crate::error::Error;

/// What a run has left in its folder.
#[derive(Debug)]
pub struct Results {
    pub(crate) dir: PathBuf,
    case: Case,
    /// The NPZ frames with their numbers, in order.
    pub(crate) frames: Vec<(usize, PathBuf)>,
}

impl Results {
    /// Opens a folder that holds at least one saved state.
    pub fn open(dir: impl AsRef<Path>) -> Result<Self, Error> {
        let dir = dir.as_ref();
        let frames = files::frames(dir)?;
        if frames.is_empty() && !dir.join(files::FINAL_NPZ).exists() {
            return Err(Error::bad_input(format!("{} holds no results", dir.display())));
        }
        // The checkpoint's copy of the case needs no input files, but users delete big files.
        let case = match CheckpointReader::open_unverified(dir.join(files::CHECKPOINT)) {
            Ok(file) => Case::from_bytes(&file.checkpoint().case, &Overrides::new())?,
            Err(_) => Case::load(dir.join(files::CASE), &Overrides::new())?,
        };
        Ok(Self { dir: dir.to_owned(), case, frames })
    }

    /// The case that was run.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The NPZ file of a frame by its number, or else of the last state.
    pub fn state_file(&self, frame: Option<usize>) -> Result<PathBuf, Error> {
        let final_state = self.dir.join(files::FINAL_NPZ);
        match (frame, self.frames.last()) {
            (None, Some((_, last))) if !final_state.exists() => Ok(last.clone()),
            (None, _) => Ok(final_state),
            (Some(frame), last) => {
                let found = self.frames.iter().find(|(number, _)| *number == frame);
                found.map(|(_, path)| path.clone()).ok_or_else(|| {
                    let hint =
                        last.map_or(String::new(), |(last, _)| format!("; its last is {last}"));
                    Error::bad_input(format!("{} has no frame {frame}{hint}", self.dir.display()))
                })
            }
        }
    }

    /// The history, the probes and the surfaces, under the names of their files.
    pub fn tables(&self) -> Result<Vec<(String, Table)>, Error> {
        // Without a summary, the run is still going or was killed.
        let may_be_growing = !self.dir.join(files::SUMMARY).exists();
        let read = |name: String| {
            let table = Table::read(self.dir.join(&name), may_be_growing)?;
            Ok((name, table))
        };
        files::tables(&self.dir)?.into_iter().map(read).collect()
    }

    /// Every file that reading these results may open.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let own = [files::CHECKPOINT, files::CASE, files::FINAL_NPZ, files::HISTORY, files::PROBES]
            .map(|name| self.dir.join(name));
        let frames = self.frames.iter().map(|(_, path)| path);
        own.iter().chain(frames).chain(self.case.inputs()).cloned().collect()
    }
}
