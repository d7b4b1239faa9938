//! The names of our files in an output folder.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use grp4_case::Case;
use grp4_io::PARTIAL_SUFFIX;
use grp4_solver::Surface;

use crate::error::Error;

pub(crate) const CHECKPOINT: &str = "checkpoint.bin";
pub(crate) const CASE: &str = "case.toml";
pub(crate) const HISTORY: &str = "history.csv";
pub(crate) const PROBES: &str = "probes.csv";
pub(crate) const SERIES: &str = "solution.pvd";
pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const FINAL_NPZ: &str = "final.npz";
pub(crate) const FINAL_CSV: &str = "final.csv";
pub(crate) const FINAL_PICTURE: &str = "final.png";
pub(crate) const PLOT: &str = "plot.png";
pub(crate) const HISTORY_PLOT: &str = "history.png";
pub(crate) const SURFACE_PLOT: &str = "surface.png";
pub(crate) const ANIMATION: &str = "animation.gif";

const SURFACES: [&str; 7] = ["x_low", "x_high", "y_low", "y_high", "z_low", "z_high", "solid"];

pub(crate) fn surface_name(surface: &str) -> String {
    format!("surface-{surface}.csv")
}

/// The walls that get a table, under their names.
pub(crate) fn surfaces(case: &Case) -> Vec<(&str, Surface)> {
    let bodies = case.body_names().into_iter().zip((0..).map(Surface::Body));
    bodies.chain(case.surfaces()).collect()
}

/// The bodies of the run that was in a folder, as its history names them. Any other
/// `surface-NAME.csv` there is the user's own.
fn earlier_bodies(folder: &Path) -> Vec<String> {
    let path = Some(folder.join(HISTORY)).filter(|path| path.is_file());
    let header = path.and_then(|path| BufReader::new(File::open(path).ok()?).lines().next()?.ok());
    let columns = header.iter().flat_map(|header| header.split([',', ';', '\t', '"']));
    columns.filter_map(|column| Some(column.strip_prefix("force_x_")?.to_owned())).collect()
}

/// Whether a file describes how a run with these `bodies` ended.
fn is_closing(name: &str, bodies: &[&str]) -> bool {
    [SUMMARY, FINAL_NPZ, FINAL_CSV, FINAL_PICTURE].contains(&name)
        || SURFACES.iter().chain(bodies).any(|surface| surface_name(surface) == name)
}

pub(crate) fn frame_name(index: usize, extension: &str) -> String {
    format!("frame-{index:04}.{extension}")
}

fn frame_index(name: &str) -> Option<usize> {
    let (digits, extension) = name.strip_prefix("frame-")?.split_once('.')?;
    let index = digits.parse().ok()?;
    (matches!(extension, "npz" | "vti" | "vtr" | "vtu") && name == frame_name(index, extension))
        .then_some(index)
}

/// Whether a file is one that is drawn on request, after the run.
pub(super) fn is_plot(name: &str) -> bool {
    [PLOT, HISTORY_PLOT, SURFACE_PLOT, ANIMATION]
        .contains(&name.strip_suffix(PARTIAL_SUFFIX).unwrap_or(name))
}

fn is_ours(name: &str, bodies: &[&str]) -> bool {
    let name = name.strip_suffix(PARTIAL_SUFFIX).unwrap_or(name);
    [CHECKPOINT, CASE, HISTORY, PROBES, SERIES, Case::ARRAYS_FILE].contains(&name)
        || is_closing(name, bodies)
        || is_plot(name)
        || frame_index(name).is_some()
}

/// The names of our files in a folder that is to hold this case, in order.
pub(super) fn own_files(folder: &Path, case: &Case) -> Result<Vec<String>, Error> {
    let earlier = earlier_bodies(folder);
    let bodies: Vec<_> = earlier.iter().map(String::as_str).chain(case.body_names()).collect();
    names_in(folder, |name| is_ours(name, &bodies))
}

fn names_in(folder: &Path, is_chosen: impl Fn(&str) -> bool) -> Result<Vec<String>, Error> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(unusable(folder))?,
    };
    let names = entries.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<String> = names.filter(|name| is_chosen(name)).collect();
    names.sort();
    Ok(names)
}

/// The NPZ frames in a folder, with their numbers, in order.
pub(crate) fn frames(folder: &Path) -> Result<Vec<(usize, PathBuf)>, Error> {
    let names = names_in(folder, |name| name.ends_with(".npz"))?.into_iter();
    let mut frames: Vec<_> =
        names.filter_map(|name| Some((frame_index(&name)?, folder.join(name)))).collect();
    frames.sort();
    Ok(frames)
}

/// The names of the tables in a folder, in order.
pub(super) fn tables(folder: &Path) -> Result<Vec<String>, Error> {
    names_in(folder, |name| {
        [HISTORY, PROBES].contains(&name) || name.starts_with("surface-") && name.ends_with(".csv")
    })
}

/// The first of `inputs` that is the file at `path`, by whatever name or link.
pub(crate) fn input_at<'a>(path: &Path, inputs: &'a [PathBuf]) -> Option<&'a PathBuf> {
    // Opening a pipe to compare it could wait for ever.
    let is_same = |input: &&PathBuf| {
        input.is_file() && path.is_file() && same_file::is_same_file(input, path).unwrap_or(false)
    };
    inputs.iter().find(is_same)
}

/// Removes what was written after a checkpoint that knows of `frame_count` frames. The files of
/// the run's close go too, unless it `is_complete`.
pub(crate) fn rewind(
    folder: &Path,
    case: &Case,
    frame_count: usize,
    is_complete: bool,
) -> Result<(), Error> {
    let is_late = |name: &&String| {
        name.ends_with(PARTIAL_SUFFIX)
            || frame_index(name).is_some_and(|index| index >= frame_count)
            || (!is_complete && is_closing(name, &case.body_names()))
    };
    remove(folder, own_files(folder, case)?.iter().filter(is_late))
}

pub(super) fn remove<'a>(
    folder: &Path,
    names: impl Iterator<Item = &'a String>,
) -> Result<(), Error> {
    for name in names {
        let path = folder.join(name);
        fs::remove_file(&path)
            .map_err(|error| Error::failed(format!("cannot remove {}: {error}", path.display())))?;
    }
    Ok(())
}

pub(super) fn unusable(folder: &Path) -> impl Fn(io::Error) -> Error {
    move |error| {
        let message = format!("cannot use the folder `{}`: {error}", folder.display());
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Error::failed(message),
            _ => Error::bad_input(message),
        }
    }
}
