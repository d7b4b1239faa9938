//! The tables that gain a row with each step: the history and the probes.

use std::path::Path;

use grp4_case::Case;
use grp4_io::History;
use grp4_solver::{Probe, Simulation};

use super::arrays::diagnostics;
use crate::error::Error;
use crate::folder::columns::{history_columns, probe_columns, watched_minima};
use crate::folder::files;

pub(super) struct Tables {
    probes: Vec<Probe>,
    /// The history and then, if there are probes, their table. On the first rank only.
    files: Vec<History>,
}

impl Tables {
    pub(super) fn new(case: &Case, simulation: &Simulation) -> Result<Self, Error> {
        Ok(Self { probes: case.probes(simulation)?, files: Vec::new() })
    }

    /// The name of each table's file, and its columns after `step`.
    pub(super) fn layouts(
        &self,
        case: &Case,
    ) -> impl Iterator<Item = (&'static str, Vec<String>)> + use<> {
        let probes = (!self.probes.is_empty()).then(|| (files::PROBES, probe_columns(case)));
        [(files::HISTORY, history_columns(case))].into_iter().chain(probes)
    }

    /// Opens the files, keeps their rows up to `step`, and gives any warnings.
    pub(super) fn open(
        &mut self,
        folder: &Path,
        case: &Case,
        step: u64,
    ) -> Result<Vec<String>, Error> {
        let mut warnings = Vec::new();
        for (name, columns) in self.layouts(case) {
            let file = History::open(folder.join(name), &columns, step)?;
            warnings.extend(file.backup().map(Path::display).map(|backup| {
                format!(
                    "{name} has lines or columns that are not this run's; it is kept as {backup}"
                )
            }));
            self.files.push(file);
        }
        Ok(warnings)
    }

    /// Adds the current step, where it is not there already. Collective, and fails on the first
    /// rank alone.
    pub(super) fn record(
        &mut self,
        case: &Case,
        simulation: &Simulation,
        size: f64,
    ) -> Result<(), Error> {
        let (step, time) = (simulation.steps(), simulation.time());
        let rows = self.rows(case, simulation, size);
        for (file, values) in self.files.iter_mut().zip(rows) {
            if file.last_step() != Some(step) {
                file.record(step, [time].into_iter().chain(values))?;
            }
        }
        Ok(())
    }

    /// Each table's row for the current step, after `step` and `time`. Collective.
    pub(super) fn rows(
        &self,
        case: &Case,
        simulation: &Simulation,
        size: f64,
    ) -> impl Iterator<Item = Vec<f64>> + use<> {
        let diagnostics = diagnostics(simulation, case.integrals());
        let mut history = vec![size];
        history.extend(simulation.totals());
        history.extend(watched_minima(case).map(|variable| simulation.minima()[variable]));
        for force in simulation.forces() {
            history.extend(&force[..case.grid().dimensions()]);
        }
        for formula in case.integrals() {
            history.push(diagnostics.integral(&|cells, values| formula.evaluate(cells, values)));
        }
        let probes = (!self.probes.is_empty()).then(|| simulation.sample(&self.probes));
        [history].into_iter().chain(probes)
    }

    pub(super) fn is_open(&self) -> bool {
        !self.files.is_empty()
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        Ok(self.files.iter_mut().try_for_each(History::flush)?)
    }
}
