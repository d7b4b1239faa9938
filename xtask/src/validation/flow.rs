//! A case on its way, and the ways to read it.

use anyhow::{Context, Result};
use grp4_case::{Case, Overrides, builtin};
use grp4_plot::{Map, Series};
use grp4_solver::{Norms, Simulation};

pub(super) struct Flow {
    pub(super) case: Case,
    pub(super) simulation: Simulation,
}

/// `source` is a built-in name or a case's text, and each of `changes` is as for `--set`.
pub(super) fn load(source: &str, cells: &str, changes: &[&str]) -> Result<Case> {
    let overrides = changes.iter().copied().fold(Overrides::new().cells(cells), Overrides::set);
    Ok(Case::parse("flow", builtin(source).map_or(source, |case| case.text()), &overrides)?)
}

/// The mean error of a variable on each of two grids, and the flow on the second.
pub(super) fn errors(
    source: &str,
    grids: [&str; 2],
    changes: &[&str],
    variable: &str,
) -> Result<([f64; 2], Flow)> {
    let coarse = Flow::finished(source, grids[0], changes)?.error(variable)?;
    let fine = Flow::finished(source, grids[1], changes)?;
    Ok(([coarse, fine.error(variable)?], fine))
}

/// The largest magnitude, or NaN if there is one.
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

impl Flow {
    pub(super) fn start(source: &str, cells: &str, changes: &[&str]) -> Result<Self> {
        let case = load(source, cells, changes)?;
        Ok(Self { simulation: case.simulation()?, case })
    }

    pub(super) fn finished(source: &str, cells: &str, changes: &[&str]) -> Result<Self> {
        let mut flow = Self::start(source, cells, changes)?;
        flow.simulation.advance_to(flow.case.end())?;
        Ok(flow)
    }

    /// Takes a step, unless the flow is at its end.
    pub(super) fn step(&mut self) -> Result<bool> {
        let has_time = self.simulation.time() < self.case.end();
        if has_time {
            self.simulation.step(self.case.end())?;
        }
        Ok(has_time)
    }

    pub(super) fn values(&self, variable: &str) -> Result<Vec<f64>> {
        self.simulation.values(variable).with_context(|| format!("there is no `{variable}`"))
    }

    /// One of the case's `[fields]`, by its place among them.
    pub(super) fn field(&self, index: usize) -> Result<Vec<f64>> {
        let (formula, diagnostics) = (&self.case.fields()[index], self.simulation.diagnostics());
        let mut values = vec![0.0; self.case.grid().cell_count()];
        diagnostics.read(&|cells, values| formula.evaluate(cells, values), 0, &mut values)?;
        Ok(values)
    }

    /// The case's `[integrals]`.
    pub(super) fn integrals(&self) -> Vec<f64> {
        let diagnostics = self.simulation.diagnostics().with_derivatives();
        let integrals = self.case.integrals().iter();
        integrals
            .map(|formula| diagnostics.integral(&|cells, values| formula.evaluate(cells, values)))
            .collect()
    }

    /// The primitive states at the case's `[probes]`.
    pub(super) fn probes(&self) -> Result<Vec<f64>> {
        Ok(self.simulation.sample(&self.case.probes(&self.simulation)?))
    }

    pub(super) fn error(&self, variable: &str) -> Result<f64> {
        Ok(self.norms(variable)?.mean)
    }

    pub(super) fn norms(&self, variable: &str) -> Result<Norms> {
        let exact = self.case.exact().context("the case has no exact solution")?;
        let norms = self.simulation.errors(&*exact)?.into_iter().find(|n| n.variable == variable);
        norms.with_context(|| format!("there is no `{variable}`"))
    }

    pub(super) fn centres(&self, axis: usize) -> Vec<f64> {
        (0..self.case.grid().cells()[axis])
            .map(|cell| self.case.geometry().centre(axis, cell))
            .collect()
    }

    pub(super) fn profile(&self, label: &str, variable: &str) -> Result<Series> {
        Ok(Series::line(label, self.centres(0), self.values(variable)?))
    }

    pub(super) fn map(&self, name: &str, values: Vec<f64>) -> Result<Map> {
        let grid = self.case.grid();
        let (geometry, cells) = (self.case.geometry(), [0, 1].map(|k| grid.cells()[k]));
        let mut map = Map::new(name, [0, 1].map(|k| grid.bounds(k)), cells, values)?;
        for axis in (0..2).filter(|&axis| geometry.is_stretched(axis)) {
            map =
                map.faces(axis, (0..=cells[axis]).map(|face| geometry.face(axis, face)).collect())?;
        }
        Ok(map)
    }
}
