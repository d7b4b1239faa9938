/// Numbers that combine over tiles and ranks by their maximum, whatever the order.
#[derive(Clone, Debug)]
pub(crate) struct Extremes(pub(crate) Vec<f64>);

impl Extremes {
    pub(crate) fn new(variables: usize) -> Self {
        Self(vec![f64::NEG_INFINITY; 2 + 2 * variables])
    }

    pub(crate) fn clear(&mut self) {
        self.0.fill(f64::NEG_INFINITY);
    }

    pub(crate) fn include(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.max(*other));
    }

    /// The CFL number of a unit step: the most cells that a signal crosses in unit time.
    pub(crate) fn cfl_rate(&self) -> f64 {
        self.0[0].max(0.0)
    }

    pub(crate) fn include_cfl_rate(&mut self, cfl_rate: f64) {
        self.0[0] = self.0[0].max(cfl_rate);
    }

    /// Whether the boundary data have a fault somewhere.
    pub(crate) fn has_fault(&self) -> bool {
        self.0[1] > 0.0
    }

    pub(crate) fn include_fault(&mut self) {
        self.0[1] = 1.0;
    }

    /// Sets a variable's [`minimum`](Self::minimum) and [`magnitude`](Self::magnitude).
    pub(crate) fn set(&mut self, variable: usize, minimum: f64, magnitude: f64) {
        self.0[2 + 2 * variable..][..2].copy_from_slice(&[-minimum, magnitude]);
    }

    /// The least value of a primitive variable.
    pub(crate) fn minimum(&self, variable: usize) -> f64 {
        -self.0[2 + 2 * variable] + 0.0
    }

    /// The largest absolute value of a conserved variable.
    pub(crate) fn magnitude(&self, variable: usize) -> f64 {
        self.0[3 + 2 * variable].max(0.0)
    }
}
