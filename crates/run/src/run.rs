//! The loop of steps, and the ways in which it ends.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use grp4_case::{Case, Overrides};
use grp4_io::{Array, Status, Summary, Table};
use grp4_solver::{Simulation, StepError, StepFailure};

use crate::error::{Error, ErrorKind};
use crate::folder::{Destination, Lock, files};
use crate::output::memory::{self, KeptTables};
use crate::output::{Output, surface};
use crate::ranks::Ranks;
use crate::steady::Steadiness;
use crate::summary::{self, Elapsed};
use crate::{setup, text};

/// Sees the simulation after each step. A `Break` on any rank interrupts the run on all.
pub type Observer<'a> = dyn FnMut(&Simulation) -> ControlFlow<()> + 'a;

/// A simulation on its way to the end of its case. Every rank makes the same calls.
///
/// However a run with a folder stops short, it saves what it can, and a summary that says why,
/// before it returns the error. An interrupted run may carry on.
pub struct Run {
    case: Case,
    ranks: Ranks,
    simulation: Simulation,
    output: Option<Output>,
    kept: Option<KeptTables>,
    elapsed: Elapsed,
    steadiness: Option<Steadiness>,
    warnings: Vec<String>,
}

/// Why a run stops short of its end.
enum Stop {
    Requested,
    Solver(StepError),
    Output(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Output(error)
    }
}

impl Run {
    /// Sets up a run that writes nothing. A case that cannot fit in memory is refused.
    pub fn new(case: &Case, ranks: &Ranks) -> Result<Self, Error> {
        let simulation = setup::start(case, ranks)?;
        let steadiness = Steadiness::new(case, &simulation, None);
        let warnings = setup::unseen_bodies(case, &simulation);
        let (case, ranks, elapsed) = (case.clone(), ranks.clone(), Elapsed::default());
        Ok(Self {
            case,
            ranks,
            simulation,
            output: None,
            kept: None,
            elapsed,
            steadiness,
            warnings,
        })
    }

    /// Makes the run fill a folder, from its current state on.
    pub fn writing_to(mut self, destination: &Destination) -> Result<Self, Error> {
        let Self { case, ranks, simulation, .. } = &self;
        let started = Instant::now();
        let lock = ranks.agree(ranks.is_first().then(|| destination.claim(case)).transpose())?;
        let output = Output::open(destination.path(), lock, case, simulation, None, ranks)?;
        self.warnings.extend_from_slice(&output.warnings);
        self.output = Some(output);
        self.elapsed.parts.output += started.elapsed().as_secs_f64();
        Ok(self)
    }

    /// Makes the run keep its history and probes in memory, from its current state on.
    pub fn keeping_tables(mut self) -> Result<Self, Error> {
        self.kept = Some(KeptTables::new(&self.case, &self.simulation)?);
        Ok(self)
    }

    /// Takes up the run in a folder from its checkpoint.
    ///
    /// `time.end`, `time.steady`, `refinement.tolerance` and the keys of `[output]` may change, in the folder's `case.toml` or by
    /// `overrides`.
    pub fn resume(
        folder: impl AsRef<Path>,
        overrides: &Overrides,
        ranks: &Ranks,
    ) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let checkpoint = folder.join(files::CHECKPOINT);
        let lock = ranks.is_first().then(|| match checkpoint.try_exists() {
            Ok(false) => Err(Error::bad_input(format!(
                "there is no checkpoint to resume: {} does not exist\n\
                 help: name the output folder of a run, such as runs/sod",
                checkpoint.display()
            ))),
            _ => Lock::take(folder),
        });
        let lock = ranks.agree(lock.transpose())?;
        let (case, simulation, saved) = setup::restore(folder, overrides, ranks)?;
        let elapsed = Elapsed::restore(&saved);
        let steadiness = Steadiness::new(&case, &simulation, Some(&saved));
        let output = Output::open(folder, lock, &case, &simulation, Some(saved), ranks)?;
        let warnings = [setup::unseen_bodies(&case, &simulation), output.warnings.clone()].concat();
        let (ranks, output) = (ranks.clone(), Some(output));
        Ok(Self { case, ranks, simulation, output, kept: None, elapsed, steadiness, warnings })
    }

    /// The case.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The current state.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// The names of the arrays that `final.npz` would hold.
    pub fn array_names(&self) -> Vec<String> {
        memory::array_names(&self.case, &self.simulation)
    }

    /// One of those arrays for the current state, on the first rank.
    pub fn array(&self, name: &str) -> Result<Option<Array>, Error> {
        memory::array(name, &self.case, &self.simulation, &self.ranks)
    }

    /// The [kept](Self::keeping_tables) tables and those of the surfaces, under the names of their
    /// files and in their order.
    pub fn tables(&mut self) -> Vec<(String, Table)> {
        let mut tables = surface::tables(&self.case, &mut self.simulation);
        tables.extend(self.kept.iter().flat_map(|kept| kept.tables.clone()));
        tables.sort_by(|a, b| a.0.cmp(&b.0));
        tables
    }

    pub(crate) fn into_simulation(self) -> Simulation {
        self.simulation
    }

    /// What the user should know about the folder and about bodies that the grid misses, on the first rank. The case has
    /// [its own](Case::warnings).
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Takes one step, which passes neither `until` nor an output time, and writes what is due.
    pub fn step(&mut self, until: f64) -> Result<(), Error> {
        let now = self.simulation.time();
        if !(until > now) {
            return Err(Error::bad_input(format!("cannot step from t = {now} to t = {until}")));
        }
        self.try_step(until, &mut |_| ControlFlow::Continue(())).map_err(|stop| self.abandon(stop))
    }

    /// Steps until the time is `until`. If it is there or beyond already, nothing happens.
    pub fn advance_to(&mut self, until: f64, observer: &mut Observer) -> Result<(), Error> {
        if !until.is_finite() {
            return Err(Error::bad_input(format!("cannot advance to t = {until}")));
        }
        while self.simulation.time() < until {
            self.try_step(until, observer).map_err(|stop| self.abandon(stop))?;
        }
        Ok(())
    }

    /// Whether the last step changed the flow by less than the case's `time.steady`.
    pub fn is_steady(&self) -> bool {
        self.steadiness.as_ref().is_some_and(Steadiness::is_reached)
    }

    /// Steps to the end of the case, or until it is steady.
    pub fn advance_to_end(&mut self, observer: &mut Observer) -> Result<(), Error> {
        while self.simulation.time() < self.case.end() && !self.is_steady() {
            self.try_step(self.case.end(), observer).map_err(|stop| self.abandon(stop))?;
        }
        Ok(())
    }

    /// [Advances to the end](Self::advance_to_end), and [finishes](Self::finish).
    pub fn complete(&mut self, observer: &mut Observer) -> Result<Summary, Error> {
        self.advance_to_end(observer)?;
        self.finish()
    }

    /// Takes the current state as the result: measures its errors, and writes the checkpoint, the
    /// `final` files and the summary.
    pub fn finish(&mut self) -> Result<Summary, Error> {
        self.write_frame_if_due(self.is_steady()).map_err(|error| self.abandon(error.into()))?;
        let saved = self.save(true).map_err(|error| self.with_hint(error));
        let mut summary = self.summary();
        match saved.and_then(|()| summary::add_errors(&mut summary, &self.case, &self.simulation)) {
            Ok(()) => self.write_summary(&summary).map(|()| summary),
            Err(error) => Err(self.record_failure(error)),
        }
    }

    fn try_step(&mut self, until: f64, observer: &mut Observer) -> Result<(), Stop> {
        self.write_frame_if_due(false)?;
        let times = self.case.output_times();
        let next = times.get(times.partition_point(|&time| time <= self.simulation.time()));
        let target = next.map_or(until, |&next| until.min(next));
        let started = Instant::now();
        let full_size = self.simulation.stable_step().min(self.case.end() - self.case.start());
        let size = self.simulation.step(target).map_err(Stop::Solver)?;
        if let Some(steadiness) = &mut self.steadiness {
            steadiness.update(&self.simulation, size / full_size);
        }
        if let Some(output) = &mut self.output {
            output.note(self.steadiness.as_ref());
        }
        self.elapsed.count_step(&self.simulation, started.elapsed().as_secs_f64());

        if let Some(kept) = &mut self.kept {
            kept.record(&self.case, &self.simulation, size);
        }
        let wish = observer(&self.simulation);
        let recorded = self.write(|output, simulation, _| output.record_step(simulation, size));
        // Signals, clocks and disks differ between ranks. One exchange settles all three.
        let [has_failed, is_stopped, is_due] = self.ranks.any([
            recorded.is_err(),
            wish.is_break(),
            self.output.as_ref().is_some_and(Output::is_checkpoint_due),
        ]);
        if has_failed {
            self.ranks.agree(recorded)?;
        }
        // A stop comes before the frame, for which a scheduler may leave no time.
        if is_stopped && self.simulation.time() != self.case.end() {
            return Err(Stop::Requested);
        }
        self.write_frame_if_due(false)?;
        if is_due {
            self.write(|output, simulation, elapsed| {
                output.sync_frames();
                output.write_checkpoint(simulation, elapsed)
            })?;
        }
        Ok(())
    }

    /// Does `work` on the folder, if there is one, and counts its time.
    fn write(
        &mut self,
        work: impl FnOnce(&mut Output, &mut Simulation, &Elapsed) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(output) = &mut self.output else { return Ok(()) };
        let started = Instant::now();
        let result = work(output, &mut self.simulation, &self.elapsed);
        self.elapsed.parts.output += started.elapsed().as_secs_f64();
        result
    }

    fn write_frame_if_due(&mut self, is_last: bool) -> Result<(), Error> {
        self.write(|output, simulation, _| output.write_frame_if_due(simulation, is_last))
    }

    fn save(&mut self, has_final_state: bool) -> Result<(), Error> {
        self.write(|output, simulation, elapsed| {
            output.write_checkpoint(simulation, elapsed)?;
            if has_final_state { output.write_final(simulation) } else { Ok(()) }
        })
    }

    fn summary(&self) -> Summary {
        let mut summary = summary::measure(&self.case, &self.simulation, &self.elapsed);
        summary.steady = self.steadiness.as_ref().map(Steadiness::is_reached);
        summary
    }

    fn write_summary(&self, summary: &Summary) -> Result<(), Error> {
        self.output.as_ref().map_or(Ok(()), |output| output.write_summary(summary))
    }

    /// Saves what can be saved, and says why the run stopped.
    fn abandon(&mut self, stop: Stop) -> Error {
        let saved = self.save(matches!(stop, Stop::Solver(_)));
        let error = match (stop, saved) {
            (Stop::Requested, Ok(())) => self.with_hint(self.interruption()),
            (Stop::Solver(error), Ok(())) => self.breakdown(&error),
            (Stop::Solver(error), Err(unsaved)) => unsaved.with_line(error),
            (Stop::Output(error), _) | (_, Err(error)) => self.with_hint(error),
        };
        self.record_failure(error)
    }

    fn record_failure(&self, error: Error) -> Error {
        let mut summary = self.summary();
        (summary.status, summary.message) = match error.kind {
            ErrorKind::Interrupted => (Status::Interrupted, None),
            _ => (Status::Failed, error.message.clone()),
        };
        // The first error is the one to report.
        let _ = self.write_summary(&summary);
        error
    }

    fn interruption(&self) -> Error {
        let (steps, time) = (self.simulation.steps(), text::rounded(self.simulation.time(), 6));
        Error::new(ErrorKind::Interrupted, format!("Interrupted at step {steps}, t = {time}"))
    }

    fn breakdown(&self, error: &StepError) -> Error {
        let is_too_large = matches!(*error.failure, StepFailure::Memory { .. });
        let mut error = Error::failed(error);
        if is_too_large {
            error = error.with_line(
                "help: resume on more machines or with a larger `refinement.tolerance`, or start again with fewer `refinement.levels`",
            );
        }
        let Some(output) = &self.output else { return error };
        let (data, checkpoint) = (output.path.join(files::FINAL_NPZ), files::CHECKPOINT);
        error.with_line(format!("The last good state is in {} and {checkpoint}", data.display()))
    }

    fn with_hint(&self, error: Error) -> Error {
        let Some(output) = &self.output else { return error };
        let path = text::argument(&output.path);
        error.with_line(format!("To continue from the last checkpoint: grp4 resume {path}"))
    }
}
