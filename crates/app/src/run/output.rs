//! Writes a run's files. Every rank calls each method, and the first does the writing.
//!
//! A checkpoint is written only after the frames and history rows that it counts, and whatever
//! lies past it is removed on resuming. So a kill at any moment leaves no gap and no repeat.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use grp4_case::Case;
use grp4_io::{Checkpoint, Frame, History, Summary};
use grp4_solver::{Quantity, Simulation};

use super::folder::{self, Lock};
use crate::failure::Failure;
use crate::picture;
use crate::ranks::{Field, Ranks};

pub(super) struct Output<'a> {
    pub(super) path: PathBuf,
    case: &'a Case,
    ranks: &'a Ranks,
    /// The next checkpoint's header. Its list of frames is always up to date.
    record: Checkpoint,
    /// The steps and frames of the checkpoint on disk, if it is of this very case.
    saved: Option<(u64, usize)>,
    /// How many frames the VTK series on disk lists, if that is known.
    listed_frames: Option<usize>,
    /// On the first rank only.
    history: Option<History>,
    _lock: Option<Lock>,
}

impl<'a> Output<'a> {
    /// Takes over a locked folder, which is empty or holds the `earlier` checkpoint.
    pub(super) fn open(
        path: &Path,
        lock: Option<Lock>,
        case: &'a Case,
        simulation: &Simulation,
        earlier: Option<Checkpoint>,
        ranks: &'a Ranks,
    ) -> Result<Self, Failure> {
        let blank = || Checkpoint::new(case.grid().cells(), simulation.stored_planes());
        let mut record = earlier.unwrap_or_else(blank);
        let case_bytes = case.to_bytes();
        let frame_count = record.frame_times.len();
        let saved = (record.case == case_bytes).then_some((record.steps, frame_count));
        record.case = case_bytes;
        let solve_seconds = record.solve_seconds;
        let path = path.to_owned();
        let mut output = Self {
            path,
            case,
            ranks,
            record,
            saved,
            listed_frames: None,
            history: None,
            _lock: lock,
        };

        // The checkpoint comes first: once the folder holds anything, it can be resumed.
        output.write_checkpoint(simulation, solve_seconds)?;
        ranks.on_first(|| {
            let path = &output.path;
            folder::rewind(path, frame_count, simulation.time() >= case.end())?;
            let text = case.toml().as_bytes();
            grp4_io::write_atomically(path.join(folder::CASE), |file| file.write_all(text))?;
            let columns = history_columns(simulation);
            let history = History::open(path.join(folder::HISTORY), &columns, simulation.steps())?;
            output.history = Some(history);
            Ok(())
        })?;
        ranks.agree(output.record_step(simulation, 0.0))?;
        Ok(output)
    }

    pub(super) fn last_frame_time(&self) -> Option<f64> {
        self.record.frame_times.last().copied()
    }

    /// Adds the current step to the history, unless it is there. Fails on the first rank alone.
    pub(super) fn record_step(
        &mut self,
        simulation: &Simulation,
        size: f64,
    ) -> Result<(), Failure> {
        let totals = simulation.totals();
        let step = simulation.steps();
        if let Some(history) = self.history.as_mut().filter(|rows| rows.last_step() != Some(step)) {
            let minima = simulation.minima();
            let minima = watched_minima(simulation).map(|variable| minima[variable]);
            history
                .record(step, [simulation.time(), size].into_iter().chain(totals).chain(minima))?;
        }
        Ok(())
    }

    /// Brings the history and the VTK series on disk up to date. Fails on the first rank alone.
    pub(super) fn flush(&mut self) -> Result<(), Failure> {
        let Some(history) = &mut self.history else { return Ok(()) };
        history.flush()?;
        let times = &self.record.frame_times;
        if self.case.grid().dimensions() > 1 && self.listed_frames != Some(times.len()) {
            let frames = (times.iter().enumerate())
                .map(|(index, &time)| (time, folder::frame_name(index, "vti")))
                .filter(|(_, name)| self.path.join(name).exists());
            grp4_io::write_pvd(self.path.join(folder::SERIES), frames)?;
            self.listed_frames = Some(times.len());
        }
        Ok(())
    }

    pub(super) fn write_frame(&mut self, simulation: &Simulation) -> Result<(), Failure> {
        let index = self.record.frame_times.len();
        let path = |extension| self.path.join(folder::frame_name(index, extension));
        let (frame, fields) = describe(simulation, Variables::All);
        self.ranks.gather(&fields, |cells| Ok(grp4_io::write_npz(path("npz"), &frame, cells)?))?;
        if simulation.grid().dimensions() > 1 {
            let (frame, fields) = describe(simulation, Variables::Primitive);
            self.ranks
                .gather(&fields, |cells| Ok(grp4_io::write_vti(path("vti"), &frame, cells)?))?;
        }
        self.record.frame_times.push(simulation.time());
        Ok(())
    }

    /// Writes a checkpoint, unless the one on disk is up to date.
    pub(super) fn write_checkpoint(
        &mut self,
        simulation: &Simulation,
        solve_seconds: f64,
    ) -> Result<(), Failure> {
        self.ranks.agree(self.flush())?;
        let state = Some((simulation.steps(), self.record.frame_times.len()));
        if self.saved == state {
            return Ok(());
        }
        self.record.time = simulation.time();
        self.record.steps = simulation.steps();
        self.record.fallback_cells = simulation.fallback_cells();
        self.record.solve_seconds = solve_seconds;
        let planes = 0..simulation.stored_planes();
        let fields: Vec<Field> =
            planes.map(|plane| (simulation, Quantity::Stored(plane))).collect();
        self.ranks.gather(&fields, |cells| {
            Ok(self.record.write(self.path.join(folder::CHECKPOINT), cells)?)
        })?;
        self.saved = state;
        Ok(())
    }

    /// Puts the frames that the next checkpoint counts on the disk, in case the machine goes down.
    /// A run that is stopping does without: a scheduler may allow it only a second.
    pub(super) fn sync_frames(&self) {
        if !self.ranks.is_first() {
            return;
        }
        let frames = self.saved.map_or(0, |(_, frames)| frames)..self.record.frame_times.len();
        let names =
            frames.flat_map(|index| ["npz", "vti"].map(|kind| folder::frame_name(index, kind)));
        for name in names {
            // A frame that the user has moved away is no reason to lose the checkpoint.
            let _ = File::open(self.path.join(name)).and_then(|file| file.sync_data());
        }
    }

    /// Writes the `final` files from the current state.
    pub(super) fn write_final(&self, simulation: &Simulation) -> Result<(), Failure> {
        let (frame, fields) = describe(simulation, Variables::All);
        self.ranks.gather(&fields, |cells| {
            let data = self.path.join(folder::FINAL_NPZ);
            grp4_io::write_npz(&data, &frame, cells)?;
            if simulation.grid().dimensions() == 1 {
                grp4_io::write_csv(self.path.join(folder::FINAL_CSV), &frame, cells)?;
            }
            picture::draw_final(self.case, &data, &self.path.join(folder::FINAL_PICTURE))
        })
    }

    pub(super) fn write_summary(&self, summary: &Summary) -> Result<(), Failure> {
        self.ranks.on_first(|| Ok(summary.write(self.path.join(folder::SUMMARY))?))
    }
}

#[derive(PartialEq)]
enum Variables {
    Primitive,
    All,
}

/// The current state as a frame, and the field behind each of its names.
fn describe(simulation: &Simulation, variables: Variables) -> (Frame, Vec<Field<'_>>) {
    let equations = simulation.equations();
    let primitive = equations.primitive_names();
    let mut names: Vec<&str> = primitive.iter().map(String::as_str).collect();
    let mut quantities: Vec<Quantity> = (0..names.len()).map(Quantity::Primitive).collect();
    for (variable, name) in equations.conserved_names().iter().enumerate() {
        if variables == Variables::All && !primitive.contains(name) {
            names.push(name);
            quantities.push(Quantity::Conserved(variable));
        }
    }
    if simulation.has_solid() {
        names.push("solid");
        quantities.push(Quantity::Solid);
    }
    let velocity: Vec<usize> =
        (0..names.len()).filter(|&field| is_velocity(names[field])).collect();
    let mut frame = Frame::new(*simulation.grid(), simulation.time(), names);
    if !velocity.is_empty() {
        frame = frame.with_vector("velocity", &velocity);
    }
    (frame, quantities.into_iter().map(|quantity| (simulation, quantity)).collect())
}

fn is_velocity(name: &str) -> bool {
    name.starts_with("velocity_")
}

/// The primitive variables whose least value the history follows.
fn watched_minima(simulation: &Simulation) -> impl Iterator<Item = usize> {
    let names = simulation.equations().primitive_names();
    (0..names.len()).filter(|&variable| !is_velocity(&names[variable]))
}

fn history_columns(simulation: &Simulation) -> Vec<String> {
    let equations = simulation.equations();
    let totals = equations.conserved_names().iter().map(|name| format!("total_{name}"));
    let minima = watched_minima(simulation)
        .map(|variable| format!("min_{}", equations.primitive_names()[variable]));
    ["time", "step_size"].map(String::from).into_iter().chain(totals).chain(minima).collect()
}
