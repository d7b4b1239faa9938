//! Progress on standard error: a bar on a terminal, and sparse plain lines in a log.

use std::ops::ControlFlow;
use std::time::Instant;

use grp4_case::Case;
use grp4_run::text::{self, rounded};
use grp4_run::{Error, Ranks, Run, Summary};
use grp4_solver::Simulation;
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{self, counted};
use crate::signals;

const BAR_LENGTH: u64 = 1000;
const BAR_SECONDS: f64 = 0.1;

/// Takes a run to its end in the user's sight, unless a signal stops it.
pub(crate) fn complete(run: &mut Run, ranks: &Ranks, quiet: bool) -> Result<Summary, Error> {
    console::warn(run.warnings(), ranks);
    let mut progress = Progress::start(run.case(), run.simulation(), ranks, quiet);
    run.complete(&mut |simulation| {
        progress.update(simulation);
        if signals::stop_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
}

enum Display {
    Nothing,
    Bar(ProgressBar),
    Lines,
}

struct Progress {
    display: Display,
    started: Instant,
    /// The case's own start, and the time at which this process took it up.
    origin: f64,
    start_time: f64,
    end_time: f64,
    /// The seconds since the start, and the fraction done, when progress was last shown.
    shown: (f64, f64),
}

impl Progress {
    fn start(case: &Case, simulation: &Simulation, ranks: &Ranks, quiet: bool) -> Self {
        let (start_time, end_time) = (simulation.time(), case.end());
        let mut display = Display::Nothing;
        if ranks.is_first() && !quiet {
            console::note(heading(case, simulation, ranks));
            let bar = ProgressBar::new(BAR_LENGTH);
            if let Ok(style) = ProgressStyle::with_template("{bar:24} {wide_msg}") {
                bar.set_style(style);
            }
            display = if bar.is_hidden() { Display::Lines } else { Display::Bar(bar) };
        }
        Self {
            display,
            started: Instant::now(),
            origin: case.start(),
            start_time,
            end_time,
            shown: (0.0, (start_time - case.start()) / (end_time - case.start())),
        }
    }

    fn fraction(&self, time: f64) -> f64 {
        (time - self.origin) / (self.end_time - self.origin)
    }

    fn update(&mut self, simulation: &Simulation) {
        let seconds = self.started.elapsed().as_secs_f64();
        let fraction = self.fraction(simulation.time());
        let silence = seconds - self.shown.0;
        match &self.display {
            Display::Bar(bar) if silence >= BAR_SECONDS => {
                bar.set_message(self.line(simulation, seconds));
                bar.set_position((fraction * BAR_LENGTH as f64) as u64);
            }
            // A line for each tenth, and signs of life that grow rarer as a long run goes on.
            Display::Lines
                if silence >= 1.0 && (10.0 * fraction).floor() > (10.0 * self.shown.1).floor()
                    || silence >= (seconds / 2.0).clamp(10.0, 1800.0) =>
            {
                console::note(self.line(simulation, seconds));
            }
            _ => return,
        }
        self.shown = (seconds, fraction);
    }

    fn line(&self, simulation: &Simulation, seconds: f64) -> String {
        let time = simulation.time();
        let seconds_left = seconds * (self.end_time - time) / (time - self.start_time);
        format!(
            "{:3.0}%  t = {}  step {}  {} left",
            (100.0 * self.fraction(time)).floor(),
            rounded(time, 4),
            simulation.steps(),
            console::duration(seconds_left),
        )
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Display::Bar(bar) = &self.display {
            bar.finish_and_clear();
        }
    }
}

fn heading(case: &Case, simulation: &Simulation, ranks: &Ranks) -> String {
    let mut workers = counted(rayon::current_num_threads() as u64, "thread");
    if ranks.count() > 1 {
        workers = format!("{} ranks of {workers}", ranks.count());
    }
    format!(
        "{}: {}, {}, t = {} to {}, on {workers} ({})",
        case.name(),
        text::mesh(case),
        simulation.scheme().name(),
        rounded(simulation.time(), 6),
        rounded(case.end(), 6),
        simulation.instruction_set().name(),
    )
}
