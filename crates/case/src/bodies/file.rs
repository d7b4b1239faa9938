//! A body's file, and how a resumed run gets the same shape again.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use grp4_solver::{Shape, ShapeError};

use crate::document::{Node, Value};
use crate::error::{CaseError, Result};
use crate::initial::{Files, locate};
use crate::stored::{self, FileRecord};

/// A larger file is not copied into checkpoints.
const SMALL_BYTES: usize = 1 << 18;

pub(crate) struct BodyFile {
    /// Absolute.
    pub(crate) path: PathBuf,
    pub(crate) record: FileRecord,
    pub(super) warning: Option<String>,
}

impl BodyFile {
    /// Reads the file that `node` names, which has this `number` among the case's. The inner error
    /// says that a stored case cannot find it again.
    pub(super) fn read(
        node: &Node,
        body: &str,
        (files, number): (Files, usize),
        dimensions: usize,
    ) -> Result<(Self, Result<Shape>)> {
        let Value::Text(name) = &node.value else {
            return Err(node.wrong_type("the path of a polygon, an airfoil or an STL, in quotes"));
        };
        let unusable = |path: &Path, error: ShapeError| {
            let path = path.display();
            node.origin.error(format!("the body `{body}` cannot use `{path}`: {error}"))
        };
        match files {
            Files::Beside(folder) => {
                let path = locate(name, folder, node.origin.is_option());
                let path = path.map_err(|error| error.at(&node.origin))?;
                let bytes = contents(&path).map_err(|error| unusable(&path, error))?;
                let shape = Shape::read(&bytes[..], dimensions);
                let shape = shape.map_err(|error| unusable(&path, error))?;
                let path = std::path::absolute(&path).unwrap_or(path);
                Ok((Self { path, record: record(&bytes), warning: None }, Ok(shape)))
            }
            Files::Stored(case, folder) => {
                let record = case.body_files.get(number).ok_or_else(stored::damaged)?.clone();
                let mut file = Self { path: name.into(), record, warning: None };
                let shape = file.find_again(body, folder).and_then(|bytes| {
                    Shape::read(&bytes[..], dimensions).map_err(|error| unusable(&file.path, error))
                });
                Ok((file, shape))
            }
        }
    }

    /// The bytes that the run began with: the stored ones, or else from their old place or the run's `folder`.
    fn find_again(&mut self, body: &str, folder: Option<&Path>) -> Result<Vec<u8>> {
        // Reading a pipe again could wait for ever.
        let read = |path: &Path| path.is_file().then(|| contents(path).ok()).flatten();
        let found = read(&self.path);
        let what = format!("the file `{}` of the body `{body}`", self.path.display());
        if let FileRecord::Whole(bytes) = &self.record {
            self.warning = found.filter(|found| found != bytes).map(|_| {
                format!("{what} has changed since the run began; the run keeps the old shape")
            });
            return Ok(bytes.clone());
        }
        let fault = if found.is_some() { "has changed since the run began" } else { "has gone" };
        let is_same = |bytes: &Vec<u8>| record(bytes) == self.record;
        let copy = || read(&folder?.join(self.path.file_name()?)).filter(is_same);
        found.filter(is_same).or_else(copy).ok_or_else(|| {
            CaseError::new(format!("{what} {fault}"))
                .with_help("put the original back, or copy it into the run's folder")
        })
    }
}

fn contents(path: &Path) -> Result<Vec<u8>, ShapeError> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    if file.metadata()?.len() > Shape::MAX_BYTES {
        return Err(ShapeError::TooLarge);
    }
    file.take(Shape::MAX_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn record(bytes: &[u8]) -> FileRecord {
    match bytes.len() {
        ..=SMALL_BYTES => FileRecord::Whole(bytes.to_vec()),
        length => FileRecord::Checksum { length: length as u64, crc: crc32fast::hash(bytes) },
    }
}
