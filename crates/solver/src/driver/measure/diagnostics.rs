//! The caller's own functions of the state: in each cell, and integrated over the fluid.

use std::fmt;

use grp4_mesh::Block;

use super::gradients::Gradients;
use super::rows::{Derivatives, Row};
use crate::driver::mesh::Mesh;
use crate::driver::simulation::Simulation;
use crate::problem::error::ReadError;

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
    derivatives: Option<Derivatives>,
}

/// Cells that are neighbours along x.
pub struct CellRow<'a> {
    row: &'a Row<'a>,
    time: f64,
}

type Function<'f> = dyn Fn(&CellRow, &mut [f64]) + Sync + 'f;

impl Simulation {
    /// The current state, for functions of it.
    pub fn diagnostics(&self) -> Diagnostics<'_> {
        Diagnostics { simulation: self, derivatives: None }
    }
}

impl Diagnostics<'_> {
    /// Lets functions read the derivatives of a gas too. On several ranks, all must call it.
    #[must_use]
    pub fn with_derivatives(self) -> Self {
        let Simulation { problem, mesh, .. } = self.simulation;
        let derivatives = problem.equations.is_gas.then(|| match mesh {
            Mesh::Uniform(level, _) => {
                Derivatives::Stored(Box::new(Gradients::of_level(problem, level)))
            }
            Mesh::Refined(_) => Derivatives::OnDemand,
        });
        Self { derivatives, ..self }
    }

    /// Like [`Simulation::read`], for the values of a function.
    pub fn read(
        &self,
        function: &Function,
        first: usize,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        let fill = |row: &Row, values: &mut [f64]| self.evaluate(function, row, values);
        self.simulation.fill_stretch(self.derivatives.as_ref(), (first, values), &fill)
    }

    /// Like [`Simulation::read_box`], for the values of a function.
    pub fn read_box(
        &self,
        function: &Function,
        level: usize,
        block: Block,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        let fill = |row: &Row, values: &mut [f64]| self.evaluate(function, row, values);
        self.simulation.by_leaves((level, block, values), |block, values| {
            self.simulation.fill_box(self.derivatives.as_ref(), (level, block, values), &fill)
        })
    }

    /// The sum of a function times the cell's volume over the whole grid's fluid. Its bits do not
    /// depend on threads or ranks. On several ranks, all must call it.
    pub fn integral(&self, function: &Function) -> f64 {
        let add = |terms: &mut Vec<f64>, row: &Row| {
            let first = terms.len();
            terms.resize(first + row.places.len(), 0.0);
            self.evaluate(function, row, &mut terms[first..]);
            row.weigh(&mut terms[first..]);
        };
        let (simulation, derivatives) = (self.simulation, self.derivatives.as_ref());
        let levels = (0..=simulation.levels())
            .map(|level| simulation.fold_rows(level, derivatives, &Vec::new, &add));
        let levels: Vec<_> = levels.collect();
        let mut bound =
            [levels.iter().flatten().flatten().fold(0.0, |largest, term| term.abs().max(largest))];
        simulation.problem.exchange.max(&mut bound);
        simulation.integrals(&bound, |level, sums| {
            let mut sum = sums[0];
            levels[level].iter().for_each(|terms| sum.add(terms));
            vec![vec![sum]]
        })[0]
    }

    fn evaluate(&self, function: &Function, row: &Row, values: &mut [f64]) {
        function(&CellRow { row, time: self.simulation.time() }, values);
    }
}

impl CellRow<'_> {
    /// The time of the state.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Fills `values` from the row's cell number `first` on. What does not exist reads as NaN: a
    /// cell past the row's end, a variable, or a derivative that the diagnostics lack.
    pub fn read(&self, value: CellValue, first: usize, values: &mut [f64]) {
        let (Row { problem, gradients, .. }, row) = (self.row, self.row);
        let first = first.min(row.places.len());
        let (values, beyond) = values.split_at_mut(values.len().min(row.places.len() - first));
        beyond.fill(f64::NAN);
        let cell = [row.cell[0] + first as isize, row.cell[1], row.cell[2]];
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
                .for_each(|(x, index)| *x = problem.coordinate(0, index)),
            CellValue::Position(axis @ 1..3) => {
                values.fill(problem.coordinate(axis, cell[axis]));
            }
            CellValue::Conserved(variable) if variable < problem.equations.variable_count() => {
                let plane = row.state.plane(variable);
                values.copy_from_slice(&plane[row.places.start + first..][..values.len()]);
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
        write!(formatter, "CellRow({} cells from {:?})", self.row.places.len(), self.row.cell)
    }
}
