//! The caller's own functions of the state: in each cell, and integrated over the fluid.

use std::fmt;

use rayon::prelude::*;

use super::cells::BATCH;
use super::gradients::Gradients;
use crate::driver::simulation::Simulation;
use crate::level::Run;
use crate::problem::error::ReadError;
use crate::state::sum::{LEVELS, Sum, total};

/// What a function of the state can know of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellValue {
    /// A coordinate of its centre.
    Position(usize),
    /// The average of a conserved variable.
    Conserved(usize),
    /// The divergence of the velocity.
    Divergence,
    /// The size of the density's gradient.
    DensityGradient,
    /// The curl of the velocity: 0 in 1-D, signed in 2-D, and its size in 3-D.
    Vorticity,
}

/// A simulation's state, ready for functions that fill one value for each cell of a [`CellRow`].
///
/// ```
/// use grp4_solver::{Boundary, CellRow, CellValue, Equations, Grid, Simulation};
///
/// let simulation = Simulation::builder(Equations::burgers(1)?, Grid::new(&[[0.0, 2.0]], &[10])?)
///     .initial(|_: [f64; 3], _: f64| [3.0])
///     .boundaries(Boundary::periodic())
///     .build()?;
/// let square = |row: &CellRow, values: &mut [f64]| {
///     row.read(CellValue::Conserved(0), 0, values);
///     values.iter_mut().for_each(|u| *u *= *u);
/// };
/// assert_eq!(simulation.diagnostics().integral(&square), 18.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Diagnostics<'a> {
    simulation: &'a Simulation,
    gradients: Option<Gradients>,
}

/// Cells that are neighbours along x.
pub struct CellRow<'a> {
    diagnostics: &'a Diagnostics<'a>,
    run: Run,
}

type Function<'f> = dyn Fn(&CellRow, &mut [f64]) + Sync + 'f;

impl Simulation {
    /// The current state, for functions of it.
    pub fn diagnostics(&self) -> Diagnostics<'_> {
        Diagnostics { simulation: self, gradients: None }
    }
}

impl Diagnostics<'_> {
    /// Lets functions read the derivatives of a gas too. On several ranks, all must call it.
    #[must_use]
    pub fn with_derivatives(self) -> Self {
        let is_gas = self.simulation.equations().is_gas;
        Self { gradients: is_gas.then(|| Gradients::new(self.simulation)), ..self }
    }

    /// Like [`Simulation::read`], for the values of a function.
    pub fn read(
        &self,
        function: &Function,
        first: usize,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        let cells = self.simulation.block().cell_count();
        if first > cells || values.len() > cells - first {
            return Err(ReadError::Range { first, count: values.len(), cells });
        }
        self.evaluate(function, first, values);
        Ok(())
    }

    /// The sum of a function times the cell's volume over the whole grid's fluid. Its bits do not
    /// depend on threads or ranks. On several ranks, all must call it.
    pub fn integral(&self, function: &Function) -> f64 {
        let (simulation, grid) = (self.simulation, self.simulation.grid());
        let in_fluid = |row: &CellRow, values: &mut [f64]| {
            function(row, values);
            simulation.problem.weigh(row.run.cell, values);
            if simulation.has_solid() {
                let block = &simulation.level.blocks[row.run.block];
                let cells = row.run.places.clone().zip(values);
                cells.filter(|cell| block.is_solid(cell.0)).for_each(|(_, value)| *value = 0.0);
            }
        };
        let mut terms = vec![0.0; simulation.block().cell_count()];
        let sizes = terms.par_chunks_mut(BATCH).enumerate().map(|(batch, terms)| {
            self.evaluate(&in_fluid, batch * BATCH, terms);
            terms.iter().fold(0.0, |largest, term| term.abs().max(largest))
        });
        let mut bound = [sizes.reduce(|| 0.0, f64::max)];
        simulation.problem.exchange.max(&mut bound);

        let sums = terms.par_chunks(BATCH).map(|terms| {
            let mut sum = Sum::new(bound[0], grid.cell_count());
            sum.add(terms);
            sum.levels()
        });
        let mut levels = sums.reduce(|| [0.0; LEVELS], |a, b| std::array::from_fn(|k| a[k] + b[k]));
        simulation.problem.exchange.sum(&mut levels);
        total(&levels) * simulation.problem.unit_volume()
    }

    fn evaluate(&self, function: &Function, first: usize, mut values: &mut [f64]) {
        for run in self.simulation.level.runs(first..first + values.len()) {
            let row;
            (row, values) = values.split_at_mut(run.places.len());
            function(&CellRow { diagnostics: self, run }, row);
        }
    }
}

impl CellRow<'_> {
    /// The time of the state.
    pub fn time(&self) -> f64 {
        self.diagnostics.simulation.time()
    }

    /// Fills `values` from the row's cell number `first` on. What does not exist reads as NaN: a
    /// cell past the row's end, a variable, or a derivative that the diagnostics lack.
    pub fn read(&self, value: CellValue, first: usize, values: &mut [f64]) {
        let (Diagnostics { simulation, gradients }, run) = (self.diagnostics, &self.run);
        let first = first.min(run.places.len());
        let (values, beyond) = values.split_at_mut(values.len().min(run.places.len() - first));
        beyond.fill(f64::NAN);
        let cell = [run.cell[0] + first as isize, run.cell[1], run.cell[2]];
        let mut derive = |formula: fn(&Gradients, [isize; 3]) -> f64| match gradients {
            Some(gradients) => (values.iter_mut().zip(cell[0]..))
                .for_each(|(value, x)| *value = formula(gradients, [x, cell[1], cell[2]])),
            None => values.fill(f64::NAN),
        };
        match value {
            CellValue::Divergence => derive(Gradients::divergence),
            CellValue::DensityGradient => derive(Gradients::density_gradient),
            CellValue::Vorticity => derive(Gradients::vorticity),
            CellValue::Position(0) => (values.iter_mut().zip(cell[0]..))
                .for_each(|(x, index)| *x = simulation.problem.coordinate(0, index)),
            CellValue::Position(axis @ 1..3) => {
                values.fill(simulation.problem.coordinate(axis, cell[axis]));
            }
            CellValue::Conserved(variable)
                if variable < simulation.equations().variable_count() =>
            {
                let plane = simulation.level.blocks[run.block].state().plane(variable);
                values.copy_from_slice(&plane[run.places.start + first..][..values.len()]);
            }
            CellValue::Position(_) | CellValue::Conserved(_) => values.fill(f64::NAN),
        }
    }
}

impl fmt::Debug for Diagnostics<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Diagnostics").field(self.simulation).finish()
    }
}

impl fmt::Debug for CellRow<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "CellRow({} cells from {:?})", self.run.places.len(), self.run.cell)
    }
}
