//! The `[initial]` section: expressions, a file, or arrays.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use grp4_solver::{Geometry, Profile};

use crate::boundary::Side;
use crate::cell_arrays::CellArrays;
use crate::document::{Node, Value};
use crate::error::{CaseError, Result};
use crate::expression::Scope;
use crate::formulas::Formulas;
use crate::npz::CellFile;
use crate::section::Section;
use crate::settings::Physics;
use crate::stored::{self, Attachment, Stored};
use crate::table::{self, CellMeans, Table};
use crate::text;

const MAX_TABLE_MEGABYTES: usize = 100;
/// A larger table goes into checkpoints only if a resumed run needs it.
const SMALL_TABLE_BYTES: usize = 1 << 20;

/// Where the files that a case names are to be found.
#[derive(Clone, Copy)]
pub(crate) enum Files<'a> {
    /// On disk, relative to this folder.
    Beside(&'a Path),
    /// In a checkpoint, as much of them as a resumed run needs; and the run's folder, if it is known.
    Stored(&'a Stored, Option<&'a Path>),
}

pub(crate) enum Initial {
    Formulas(Arc<Formulas>),
    Table { path: PathBuf, table: Arc<Table>, on_grid: Arc<CellMeans> },
    Cells(CellFile),
}

impl Initial {
    pub(crate) fn read(
        root: Section,
        files: Files,
        physics: &Physics,
        levels: &[Geometry],
        sides: &[Side],
        start: f64,
        scope: &mut Scope,
    ) -> Result<Self> {
        let (keys, geometry) = (physics.state_keys(), &levels[0]);
        let section = root.required("initial", &[&keys[..], &["file", "resample"]].concat())?;
        let resample = match section.get("resample") {
            Some(node @ Node { value: Value::Switch(is_on), .. }) => is_on.then_some(node),
            Some(node) => return Err(node.wrong_type("true or false, without quotes")),
            None => None,
        };
        let initial = match section.get("file") {
            Some(node) => {
                let help = "give either a file or expressions";
                section.forbid(&keys, "cannot go with `file`", help)?;
                Self::from_file(node, files, resample.is_some(), physics, levels, sides)
                    .map_err(|error| error.at(&node.origin))?
            }
            None => match CellArrays::read(section, physics, geometry, start, scope)? {
                Some(arrays) => Self::Cells(CellFile::hold(arrays, physics, geometry, sides)?),
                None => Self::Formulas(Formulas::read(section, physics, scope)?),
            },
        };
        let is_npz = matches!(initial, Self::Cells(_)) && initial.arrays().is_none();
        match resample.filter(|_| !is_npz) {
            Some(node) => Err(node
                .origin
                .error("`resample` applies only to an NPZ file")
                .with_help("remove it; expressions and tables fit any grid")),
            None => Ok(initial),
        }
    }

    fn from_file(
        node: &Node,
        files: Files,
        resample: bool,
        physics: &Physics,
        levels: &[Geometry],
        sides: &[Side],
    ) -> Result<Self> {
        let (geometry, finest) = (&levels[0], &levels[levels.len() - 1]);
        let Value::Text(name) = &node.value else {
            return Err(node.wrong_type("the path of a table or an NPZ file, in quotes"));
        };
        let (path, table) = match files {
            Files::Beside(folder) => {
                let path = locate(name, folder, node.origin.is_option())?;
                if is_archive(&path)? {
                    return CellFile::open(path, resample, physics, geometry, sides)
                        .map(Self::Cells);
                }
                let pieces = text::pieces(&path, "the table", MAX_TABLE_MEGABYTES)?;
                let table = table::read(&path.to_string_lossy(), pieces, physics, geometry)?;
                (path, table)
            }
            Files::Stored(Stored { attachment: Attachment::Text(text), .. }, _) => {
                (name.into(), table::read(name, [Ok(text.clone())].into_iter(), physics, geometry)?)
            }
            Files::Stored(Stored { attachment: Attachment::Table(numbers), .. }, _) => {
                let table =
                    Table::from_numbers(numbers, physics.variables().len(), geometry.grid());
                (name.into(), table.ok_or_else(stored::damaged)?)
            }
            Files::Stored(Stored { attachment, .. }, _) => {
                return CellFile::restore(name.into(), attachment, physics, geometry, sides)
                    .map(Self::Cells);
            }
        };
        let table = Arc::new(table);
        let on_grid = Arc::new(CellMeans::new(table.clone(), &physics.equations, finest));
        Ok(Self::Table { path, table, on_grid })
    }

    /// The data as a function of position, which an NPZ file's are not: it is never held whole.
    pub(crate) fn profile(&self) -> Option<Arc<dyn Profile>> {
        match self {
            Self::Formulas(formulas) => Some(formulas.clone()),
            Self::Table { table, .. } => Some(table.clone()),
            Self::Cells(_) => None,
        }
    }

    /// The data beyond a side that holds them.
    pub(crate) fn beyond(&self, side: &Side) -> Arc<dyn Profile> {
        match self {
            Self::Formulas(formulas) => formulas.clone(),
            Self::Table { on_grid, .. } => on_grid.clone(),
            Self::Cells(file) => file.edge(side),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Formulas(_) => None,
            Self::Table { path, .. } => Some(path),
            Self::Cells(file) => file.held.is_none().then(|| file.path()),
        }
    }

    pub(crate) fn arrays(&self) -> Option<&CellArrays> {
        match self {
            Self::Cells(file) => file.held.as_deref(),
            _ => None,
        }
    }

    /// `is_consulted` says whether a boundary, the sponge or the exact solution goes on using the data.
    pub(crate) fn attachment(&self, is_consulted: bool) -> Attachment {
        match self {
            Self::Formulas(_) => Attachment::None,
            Self::Table { table, .. } if is_consulted || table.bytes() <= SMALL_TABLE_BYTES => {
                Attachment::Table(table.to_numbers())
            }
            // As for an NPZ file that no side holds.
            Self::Table { .. } => Attachment::Edges(Vec::new()),
            Self::Cells(file) => file.attachment(),
        }
    }
}

pub(crate) fn locate(name: &str, folder: &Path, is_option: bool) -> Result<PathBuf> {
    // A case from Windows has backslashes, and a path typed in a shell starts where the shell is.
    let candidates = [folder.join(name), folder.join(name.replace('\\', "/")), name.into()];
    let candidates = &candidates[..if is_option { 3 } else { 2 }];
    candidates.iter().find(|path| path.exists()).cloned().ok_or_else(|| {
        CaseError::new(format!("there is no file `{}`", candidates[0].display()))
            .with_help("a path is relative to the case file")
    })
}

/// Whether a file is a ZIP archive, as an NPZ is, whatever its name.
fn is_archive(path: &Path) -> Result<bool> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let help = match extension.as_str() {
        "npz" => return Ok(true),
        "npy" => "save named arrays with numpy.savez",
        "xlsx" | "xls" | "ods" => "save the table as CSV",
        _ => {
            let mut magic = [0; 4];
            let read = File::open(path).and_then(|mut file| file.read_exact(&mut magic));
            return Ok(read.is_ok() && magic == *b"PK\x03\x04");
        }
    };
    Err(CaseError::new(format!("a .{extension} file cannot be read")).with_help(help))
}
