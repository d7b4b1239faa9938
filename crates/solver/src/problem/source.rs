use crate::state::turned;
use crate::tile::ROW;

/// The right side g(u, x, t) of u_t + div f(u) = g.
///
/// It is evaluated at Gauss points, and differenced along the solution for its time derivative,
/// so it keeps the scheme's order. It is explicit: a stiff source needs a lower CFL number.
///
/// Any closure `|batch: &mut SourceBatch|` is one:
///
/// ```
/// use grp4_solver::{Boundary, Equations, Grid, Simulation, SourceBatch};
///
/// let decay = |batch: &mut SourceBatch| {
///     let u = batch.state(0);
///     batch.rate(0).iter_mut().zip(u).for_each(|(rate, u)| *rate -= u);
/// };
/// let mut simulation = Simulation::builder(Equations::advection(&[1.0])?, Grid::new(&[[0.0, 1.0]], &[20])?)
///     .initial(|_: [f64; 3], _: f64| [1.0])
///     .boundaries(Boundary::periodic())
///     .source(decay)
///     .build()?;
/// simulation.advance_to(1.0)?;
/// assert!((simulation.totals()[0] - f64::exp(-1.0)).abs() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Source: Send + Sync {
    /// Adds this source to the batch's rates.
    fn add(&self, batch: &mut SourceBatch);
}

impl<F: Fn(&mut SourceBatch) + Send + Sync> Source for F {
    fn add(&self, batch: &mut SourceBatch) {
        self(batch);
    }
}

/// A row of points at which a [`Source`] is wanted. A variable or axis that does not exist has an empty row.
#[derive(Debug)]
pub struct SourceBatch<'a> {
    pub(crate) time: f64,
    pub(crate) positions: [&'a [f64]; 3],
    pub(crate) states: &'a [f64],
    pub(crate) rates: &'a mut [f64],
    pub(crate) momentum: Option<usize>,
    /// The axis whose momentum is stored first.
    pub(crate) axis: usize,
}

impl<'a> SourceBatch<'a> {
    /// The number of points.
    #[expect(clippy::len_without_is_empty, reason = "a batch is never empty")]
    pub fn len(&self) -> usize {
        self.positions[0].len()
    }

    /// The time at all points.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// One coordinate of each point.
    pub fn position(&self, axis: usize) -> &'a [f64] {
        self.positions.get(axis).copied().unwrap_or_default()
    }

    /// One conserved variable at each point.
    pub fn state(&self, variable: usize) -> &'a [f64] {
        self.states
            .chunks(ROW)
            .nth(turned(self.momentum, self.axis, variable))
            .map_or(&[], |row| &row[..self.len()])
    }

    /// The source of one conserved variable at each point, to add to.
    pub fn rate(&mut self, variable: usize) -> &mut [f64] {
        let count = self.len();
        self.rates
            .chunks_mut(ROW)
            .nth(turned(self.momentum, self.axis, variable))
            .map_or(&mut [], |row| &mut row[..count])
    }
}
