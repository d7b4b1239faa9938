/// The numbers before those of the first variable, and how many each variable has.
const HEAD: usize = 4;
const EACH: usize = 3;
/// Where the density varies by less than this factor, there is no contact to speak of.
const LEAST_CONTACT: f64 = 1.0001;

/// Numbers that combine over tiles and ranks by their maximum, whatever the order.
#[derive(Clone, Debug)]
pub(crate) struct Extremes(pub(crate) Vec<f64>);

impl Extremes {
    pub(crate) fn new(variables: usize) -> Self {
        Self(vec![f64::NEG_INFINITY; HEAD + EACH * variables])
    }

    pub(crate) fn clear(&mut self) {
        self.0.fill(f64::NEG_INFINITY);
    }

    pub(crate) fn include(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.max(*other));
    }

    /// The CFL number of a unit step: the most cells that a signal crosses in unit time along any axis.
    pub(crate) fn cfl_rate(&self) -> f64 {
        self.0[0].max(0.0)
    }

    /// The same for waves that cross the grid obliquely, or 0 in one dimension.
    pub(crate) fn oblique_rate(&self) -> f64 {
        self.0[3].max(0.0)
    }

    /// How fast a cell's gas leaves it, as a share in unit time, or 0 in one dimension.
    pub(crate) fn transport_rate(&self) -> f64 {
        self.0[2].max(0.0)
    }

    pub(crate) fn has_contact(&self) -> bool {
        self.minimum(0) * LEAST_CONTACT < self.maximum(0)
    }

    pub(crate) fn include_cfl_rate(&mut self, cfl_rate: f64) {
        self.0[0] = self.0[0].max(cfl_rate);
    }

    /// Sets the [`oblique_rate`](Self::oblique_rate) and the [`transport_rate`](Self::transport_rate).
    pub(crate) fn set_rates_of_all_axes(&mut self, oblique: f64, transport: f64) {
        (self.0[3], self.0[2]) = (oblique, transport);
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
        self.0[HEAD + EACH * variable..][..2].copy_from_slice(&[-minimum, magnitude]);
    }

    pub(crate) fn set_maximum(&mut self, variable: usize, maximum: f64) {
        self.0[HEAD + EACH * variable + 2] = maximum;
    }

    /// The least value of a primitive variable.
    pub(crate) fn minimum(&self, variable: usize) -> f64 {
        -self.0[HEAD + EACH * variable] + 0.0
    }

    /// The greatest value of one of the law's primitive variables.
    pub(crate) fn maximum(&self, variable: usize) -> f64 {
        self.0[HEAD + EACH * variable + 2] + 0.0
    }

    /// The largest absolute value of a conserved variable.
    pub(crate) fn magnitude(&self, variable: usize) -> f64 {
        self.0[HEAD + EACH * variable + 1].max(0.0)
    }
}
