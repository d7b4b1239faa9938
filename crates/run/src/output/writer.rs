//! Writes a run's files. Every rank calls each method, and the first does the writing.
//!
//! A checkpoint is written only after the frames and history rows that it counts, and whatever
//! lies past it is removed on resuming. So a kill at any moment leaves no gap and no repeat.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use grp4_case::Case;
use grp4_io::{Checkpoint, Frame, Summary};
use grp4_solver::{Quantity, Simulation};

use super::arrays::{Format, blocks, describe, diagnostics};
use super::surface;
use super::tables::Tables;
use crate::error::Error;
use crate::folder::{Lock, files};
use crate::picture;
use crate::ranks::{Field, Order, Ranks};
use crate::steady::Steadiness;
use crate::summary::Elapsed;

/// How far the tables and the VTK series on disk may lag behind the run.
const FLUSH_INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct Output {
    pub(crate) path: PathBuf,
    pub(crate) warnings: Vec<String>,
    case: Case,
    ranks: Ranks,
    /// The next checkpoint's header. Its list of frames is always up to date.
    record: Checkpoint,
    /// The steps and frames of the checkpoint on disk, if it is of this very case.
    saved: Option<(u64, usize)>,
    /// How many frames the VTK series on disk lists, if that is known.
    listed_frames: Option<usize>,
    tables: Tables,
    last_checkpoint: Instant,
    last_flush: Instant,
    _lock: Option<Lock>,
}

impl Output {
    /// Takes over a locked folder, which is empty or holds the `earlier` checkpoint.
    pub(crate) fn open(
        path: &Path,
        lock: Option<Lock>,
        case: &Case,
        simulation: &Simulation,
        earlier: Option<Checkpoint>,
        ranks: &Ranks,
    ) -> Result<Self, Error> {
        let blank = || Checkpoint::new(case.grid().cells(), simulation.stored_planes());
        let mut record = earlier.unwrap_or_else(blank);
        let case_bytes = case.to_bytes();
        let frame_count = record.frame_times.len();
        let saved = (record.case == case_bytes).then_some((record.steps, frame_count));
        record.case = case_bytes;
        let elapsed = Elapsed::restore(&record);
        let mut output = Self {
            path: path.to_owned(),
            warnings: lock.iter().filter_map(|lock| lock.warning.clone()).collect(),
            case: case.clone(),
            ranks: ranks.clone(),
            record,
            saved,
            listed_frames: None,
            tables: Tables::new(case, simulation)?,
            last_checkpoint: Instant::now(),
            last_flush: Instant::now(),
            _lock: lock,
        };

        // The checkpoint comes first: once the folder holds anything, it can be resumed.
        output.write_checkpoint(simulation, &elapsed)?;
        ranks.on_first(|| {
            files::rewind(path, case, frame_count, simulation.time() >= case.end())?;
            if let Some(mut planes) = case.initial_arrays() {
                let frame =
                    Frame::new(case.grid(), case.start(), case.equations().primitive_names())
                        .with_geometry(case.geometry().clone());
                grp4_io::write_npz(path.join(Case::ARRAYS_FILE), &frame, &mut planes)?;
            }
            let case_file = path.join(files::CASE);
            if !case.is_described_by(&case_file) {
                let text = case.toml().as_bytes();
                grp4_io::write_atomically(case_file, |file| file.write_all(text))?;
            }
            output.warnings.extend(output.tables.open(path, case, simulation.steps())?);
            Ok(())
        })?;
        ranks.agree(output.record_step(simulation, 0.0))?;
        Ok(output)
    }

    /// Image data for cells of equal widths, a rectilinear grid for others, and pieces for a refined mesh.
    fn vtk_extension(&self) -> &'static str {
        match (0..3).any(|axis| self.case.geometry().is_stretched(axis)) {
            _ if self.case.levels().len() > 1 => "vtu",
            true => "vtr",
            false => "vti",
        }
    }

    /// Whether this rank's clock calls for a checkpoint.
    pub(crate) fn is_checkpoint_due(&self) -> bool {
        self.last_checkpoint.elapsed().as_secs_f64() >= self.case.checkpoint_seconds()
    }

    /// Keeps how steady the run is, for the next checkpoint.
    pub(crate) fn note(&mut self, steadiness: Option<&Steadiness>) {
        Steadiness::store(steadiness, &mut self.record);
    }

    /// Adds the current step to the tables, unless it is there. Fails on the first rank alone.
    pub(crate) fn record_step(&mut self, simulation: &Simulation, size: f64) -> Result<(), Error> {
        self.tables.record(&self.case, simulation, size)?;
        if self.last_flush.elapsed() >= FLUSH_INTERVAL {
            self.flush()?;
        }
        Ok(())
    }

    /// Brings the tables and the VTK series on disk up to date. Fails on the first rank alone.
    fn flush(&mut self) -> Result<(), Error> {
        self.last_flush = Instant::now();
        if !self.tables.is_open() {
            return Ok(());
        }
        self.tables.flush()?;
        let times = &self.record.frame_times;
        if self.case.grid().dimensions() > 1 && self.listed_frames != Some(times.len()) {
            let frames = (times.iter().enumerate())
                .map(|(index, &time)| (time, files::frame_name(index, self.vtk_extension())))
                .filter(|(_, name)| self.path.join(name).exists());
            grp4_io::write_pvd(self.path.join(files::SERIES), frames)?;
            self.listed_frames = Some(times.len());
        }
        Ok(())
    }

    /// Writes the current state as a frame, if it is the first, at an output time or `is_last`, and
    /// is not the last frame already.
    pub(crate) fn write_frame_if_due(
        &mut self,
        simulation: &Simulation,
        is_last: bool,
    ) -> Result<(), Error> {
        let now = simulation.time();
        let is_output_time = self.case.output_times().binary_search_by(|time| time.total_cmp(&now));
        let is_due = is_last || is_output_time.is_ok();
        if self.record.frame_times.last().is_some_and(|&last| last == now || !is_due) {
            return Ok(());
        }
        let diagnostics = diagnostics(simulation, self.case.fields());
        let index = self.record.frame_times.len();
        let path = |extension| self.path.join(files::frame_name(index, extension));
        let (frame, fields) = describe(&self.case, simulation, &diagnostics, Format::Arrays);
        self.ranks.gather(&fields, |cells| Ok(grp4_io::write_npz(path("npz"), &frame, cells)?))?;
        if simulation.grid().dimensions() > 1 {
            let (frame, fields) = describe(&self.case, simulation, &diagnostics, Format::Vtk);
            self.ranks.gather(&fields, |cells| match self.vtk_extension() {
                "vti" => Ok(grp4_io::write_vti(path("vti"), &frame, cells)?),
                "vtu" => Ok(grp4_io::write_vtu(path("vtu"), &frame, cells)?),
                extension => Ok(grp4_io::write_vtr(path(extension), &frame, cells)?),
            })?;
        }
        self.record.frame_times.push(simulation.time());
        Ok(())
    }

    /// Writes a checkpoint, unless the one on disk is up to date.
    pub(crate) fn write_checkpoint(
        &mut self,
        simulation: &Simulation,
        elapsed: &Elapsed,
    ) -> Result<(), Error> {
        let flushed = self.flush();
        self.ranks.agree(flushed)?;
        let state = Some((simulation.steps(), self.record.frame_times.len()));
        if self.saved == state {
            return Ok(());
        }
        self.record.time = simulation.time();
        self.record.steps = simulation.steps();
        self.record.fallback_cells = simulation.fallback_cells();
        elapsed.store(simulation, &mut self.record);
        if simulation.levels() > 0 {
            self.record.set_blocks(&blocks(simulation));
        }
        let field = |plane| Field {
            order: Order::Leaves(0),
            ..Field::held(simulation, Quantity::Stored(plane))
        };
        let fields: Vec<Field> = (0..simulation.stored_planes()).map(field).collect();
        self.ranks.gather(&fields, |cells| {
            Ok(self.record.write(self.path.join(files::CHECKPOINT), cells)?)
        })?;
        self.saved = state;
        self.last_checkpoint = Instant::now();
        Ok(())
    }

    /// Puts the frames that the next checkpoint counts on the disk, in case the machine goes down.
    /// A run that is stopping does without: a scheduler may allow it only a second.
    pub(crate) fn sync_frames(&self) {
        if !self.ranks.is_first() {
            return;
        }
        let frames = self.saved.map_or(0, |(_, frames)| frames)..self.record.frame_times.len();
        let names = frames.flat_map(|index| {
            ["npz", self.vtk_extension()].map(|kind| files::frame_name(index, kind))
        });
        for name in names {
            // A frame that the user has moved away is no reason to lose the checkpoint.
            // Windows syncs only a file that is open for writing.
            let file = File::options().write(true).open(self.path.join(name));
            let _ = file.and_then(|file| file.sync_data());
        }
    }

    /// Writes the surfaces' tables and the `final` files from the current state.
    pub(crate) fn write_final(&self, simulation: &mut Simulation) -> Result<(), Error> {
        for (name, table) in surface::tables(&self.case, simulation) {
            self.ranks.on_first(|| Ok(table.write(self.path.join(name))?))?;
        }
        let diagnostics = diagnostics(simulation, self.case.fields());
        let (frame, fields) = describe(&self.case, simulation, &diagnostics, Format::Arrays);
        self.ranks.gather(&fields, |cells| {
            let data = self.path.join(files::FINAL_NPZ);
            grp4_io::write_npz(&data, &frame, cells)?;
            if simulation.grid().dimensions() == 1 {
                grp4_io::write_csv(self.path.join(files::FINAL_CSV), &frame, cells)?;
            }
            picture::draw_final(&self.case, &data, &self.path.join(files::FINAL_PICTURE))
        })
    }

    pub(crate) fn write_summary(&self, summary: &Summary) -> Result<(), Error> {
        self.ranks.on_first(|| Ok(summary.write(self.path.join(files::SUMMARY))?))
    }
}
