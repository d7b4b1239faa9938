use super::profile::Profile;
use crate::state::turned;
use crate::tile::ROW;

/// The right side g(u, x, t) of u_t + div f(u) = g.
///
/// It is evaluated at Gauss points, and differenced along the solution for its time derivative,
/// so it keeps the scheme's order. It is explicit, so a stiff source shortens the step.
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

    /// Whether it reads the state. If not, no time is spent on finding out how stiff it is.
    fn depends_on_state(&self) -> bool {
        true
    }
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

    pub(crate) fn points(&self) -> [[f64; 3]; ROW] {
        let mut points = [[0.0; 3]; ROW];
        for (number, point) in points[..self.len()].iter_mut().enumerate() {
            *point = self.positions.map(|axis| axis[number]);
        }
        points
    }

    /// Writes the `count` numbers of a profile at each point.
    pub(crate) fn sample(&self, profile: &dyn Profile, count: usize, values: &mut [f64]) {
        if profile.varies_along(0) {
            profile.sample(
                &self.points()[..self.len()],
                self.time,
                &mut values[..count * self.len()],
            );
        } else {
            // A batch is a row along x.
            profile.sample(&[self.positions.map(|axis| axis[0])], self.time, &mut values[..count]);
            (count..count * self.len()).for_each(|k| values[k] = values[k - count]);
        }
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
