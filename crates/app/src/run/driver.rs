//! The loop of steps, and the ways in which it ends.

use std::path::Path;
use std::time::{Duration, Instant};

use grp4_case::Case;
use grp4_io::{Checkpoint, Status, Summary};
use grp4_solver::{Simulation, StepError};

use super::folder::{self, Lock};
use super::output::Output;
use super::progress::Progress;
use super::{signals, summary};
use crate::console;
use crate::failure::{Exit, Failure};
use crate::ranks::Ranks;

/// How far the history and the VTK series on disk may lag behind the run.
const FLUSH_INTERVAL: Duration = Duration::from_secs(1);

/// A simulation on its way to the end of its case. Every rank calls each method.
pub(crate) struct Run<'a> {
    case: &'a Case,
    ranks: &'a Ranks,
    simulation: Simulation,
    output: Option<Output<'a>>,
    solve_seconds: f64,
}

/// Why a run stops short of its end.
enum Stop {
    Signal,
    Solver(StepError),
    Output(Failure),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Output(failure)
    }
}

impl<'a> Run<'a> {
    /// A run that writes nothing.
    pub(crate) fn new(case: &'a Case, simulation: Simulation, ranks: &'a Ranks) -> Self {
        Self { case, ranks, simulation, output: None, solve_seconds: 0.0 }
    }

    /// Makes the run fill a folder, which must hold no results unless `force` is set.
    pub(crate) fn writing_to(self, path: &Path, force: bool) -> Result<Self, Failure> {
        signals::listen();
        let lock = self.ranks.is_first().then(|| folder::claim(path, force));
        let lock = self.ranks.agree(lock.transpose())?;
        self.with_output(path, lock, None)
    }

    /// Makes the run carry on in the folder that its checkpoint came from.
    pub(crate) fn continuing_in(
        mut self,
        path: &Path,
        lock: Option<Lock>,
        checkpoint: Checkpoint,
    ) -> Result<Self, Failure> {
        signals::listen();
        self.solve_seconds = checkpoint.solve_seconds;
        self.with_output(path, lock, Some(checkpoint))
    }

    fn with_output(
        mut self,
        path: &Path,
        lock: Option<Lock>,
        earlier: Option<Checkpoint>,
    ) -> Result<Self, Failure> {
        self.output =
            Some(Output::open(path, lock, self.case, &self.simulation, earlier, self.ranks)?);
        Ok(self)
    }

    /// Runs to the end. However the run stops, it saves what it can.
    pub(crate) fn complete(mut self, quiet: bool) -> Result<(Simulation, Summary), Failure> {
        let mut progress = Progress::start(self.case, &self.simulation, self.ranks, quiet);
        let outcome = self.advance(&mut progress);
        drop(progress);

        let mut summary = summary::measure(self.case, &self.simulation, self.solve_seconds);
        let has_final_state = matches!(outcome, Ok(()) | Err(Stop::Solver(_)));
        let saved = self.save(has_final_state);
        let result = match (outcome, saved) {
            (Ok(()), Ok(())) => summary::add_errors(&mut summary, self.case, &self.simulation),
            (Err(Stop::Signal), Ok(())) => Err(self.interruption()),
            (Err(Stop::Solver(error)), Ok(())) => Err(self.breakdown(&error)),
            (Err(Stop::Solver(error)), Err(unsaved)) => Err(unsaved.with_line(error)),
            (Err(Stop::Output(failure)), _) | (_, Err(failure)) => {
                Err(failure.with_line(self.how_to_resume()))
            }
        };
        match &result {
            Ok(()) => summary.status = Status::Finished,
            Err(failure) if failure.exit == Exit::Interrupted => {
                summary.status = Status::Interrupted
            }
            Err(failure) => {
                (summary.status, summary.message) = (Status::Failed, failure.message.clone())
            }
        }
        let written = self.output.as_ref().map_or(Ok(()), |output| output.write_summary(&summary));
        result.and(written).map(|()| (self.simulation, summary))
    }

    fn advance(&mut self, progress: &mut Progress) -> Result<(), Stop> {
        if self.output.as_ref().is_some_and(|output| output.last_frame_time().is_none()) {
            self.write_frame()?;
        }
        let mut clocks = Clocks { checkpoint: Instant::now(), flush: Instant::now() };
        let start = self.simulation.time();
        for &target in self.case.output_times().iter().filter(|&&time| time >= start) {
            while self.simulation.time() < target {
                let before = Instant::now();
                let size = self.simulation.step(target).map_err(Stop::Solver)?;
                self.solve_seconds += before.elapsed().as_secs_f64();
                progress.update(&self.simulation);
                self.after_step(size, &mut clocks)?;
            }
            self.write_frame()?;
        }
        Ok(())
    }

    /// Writes the current state as a frame, unless it is the last frame already.
    fn write_frame(&mut self) -> Result<(), Failure> {
        let time = Some(self.simulation.time());
        match &mut self.output {
            Some(output) if output.last_frame_time() != time => {
                output.write_frame(&self.simulation)
            }
            _ => Ok(()),
        }
    }

    fn after_step(&mut self, size: f64, clocks: &mut Clocks) -> Result<(), Stop> {
        let Some(output) = &mut self.output else { return Ok(()) };
        let mut recorded = output.record_step(&self.simulation, size);
        if clocks.flush.elapsed() >= FLUSH_INTERVAL {
            recorded = recorded.and_then(|()| output.flush());
            clocks.flush = Instant::now();
        }
        // Signals, clocks and disks differ between ranks. One exchange settles all three.
        let [has_failed, is_signalled, is_due] = self.ranks.any([
            recorded.is_err(),
            signals::stop_requested(),
            clocks.checkpoint.elapsed().as_secs_f64() >= self.case.checkpoint_seconds(),
        ]);
        if has_failed {
            self.ranks.agree(recorded)?;
        }
        if self.simulation.time() >= self.case.end() {
            return Ok(());
        }
        if is_signalled {
            return Err(Stop::Signal);
        }
        if is_due {
            output.sync_frames();
            output.write_checkpoint(&self.simulation, self.solve_seconds)?;
            clocks.checkpoint = Instant::now();
        }
        Ok(())
    }

    fn save(&mut self, has_final_state: bool) -> Result<(), Failure> {
        let Some(output) = &mut self.output else { return Ok(()) };
        output.write_checkpoint(&self.simulation, self.solve_seconds)?;
        if has_final_state {
            output.write_final(&self.simulation)?;
        }
        Ok(())
    }

    fn interruption(&self) -> Failure {
        let (steps, time) = (self.simulation.steps(), console::rounded(self.simulation.time(), 6));
        Failure::new(Exit::Interrupted, format!("Interrupted at step {steps}, t = {time}"))
            .with_line(self.how_to_resume())
    }

    fn breakdown(&self, error: &StepError) -> Failure {
        let failure = Failure::failed(error);
        let Some(output) = &self.output else { return failure };
        let (data, checkpoint) = (output.path.join(folder::FINAL_NPZ), folder::CHECKPOINT);
        failure.with_line(format!("The last good state is in {} and {checkpoint}", data.display()))
    }

    fn how_to_resume(&self) -> String {
        let path = self.output.as_ref().map_or(Path::new("DIR"), |output| &output.path).display();
        format!("To continue from the last checkpoint: grp4 resume {path}")
    }
}

/// When each periodic task was last done.
struct Clocks {
    checkpoint: Instant,
    flush: Instant,
}
