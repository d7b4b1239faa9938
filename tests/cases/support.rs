use grp4_case::{Case, Overrides};
use grp4_solver::{Quantity, Simulation};

pub(crate) struct Run {
    pub(crate) case: Case,
    pub(crate) simulation: Simulation,
}

pub(crate) fn cells(cells: &str) -> Overrides {
    Overrides::new().cells(cells)
}

impl Run {
    pub(crate) fn start(name: &str, overrides: &Overrides) -> Self {
        let case = Case::load(name, overrides).unwrap_or_else(|error| panic!("{error}"));
        let simulation = case.simulation().unwrap_or_else(|error| panic!("{error}"));
        Self { case, simulation }
    }

    /// Checks after each step that a gas's density and pressure are positive.
    pub(crate) fn advance_to(&mut self, until: f64) {
        let label = format!("{} with {}", self.case.name(), self.case.scheme().name());
        // A liquid's pressure may fall below 0, and a scalar has any sign.
        let is_gas = self.case.equations().variable_count() > 1 && self.case.name() != "water-tube";
        while self.simulation.time() < until {
            self.simulation.step(until).unwrap_or_else(|error| panic!("{label}: {error}"));
            let minima = self.simulation.minima();
            let pressure = minima.len() - 1 - self.case.equations().tracer_count();
            let is_positive = minima[0] > 0.0 && minima[pressure] > 0.0;
            assert!(is_positive || !is_gas, "{label}: the minima are {minima:?}");
        }
    }

    pub(crate) fn finish(mut self) -> Self {
        self.case.clone().output_times().iter().for_each(|&time| self.advance_to(time));
        self
    }

    pub(crate) fn new(name: &str, overrides: &Overrides) -> Self {
        Self::start(name, overrides).finish()
    }

    pub(crate) fn default(name: &str) -> Self {
        Self::new(name, &Overrides::new())
    }

    pub(crate) fn values(&self, variable: &str) -> Vec<f64> {
        self.simulation.values(variable).unwrap()
    }

    pub(crate) fn solid(&self) -> Vec<bool> {
        let mut marks = vec![0.0; self.case.grid().cell_count()];
        self.simulation.read(Quantity::Solid, 0, &mut marks).unwrap();
        marks.into_iter().map(|mark| mark != 0.0).collect()
    }

    /// The mean and the largest error of a variable.
    pub(crate) fn errors(&self, variable: &str) -> [f64; 2] {
        let errors = self.simulation.errors(&*self.case.exact().unwrap()).unwrap();
        let norms = errors.iter().find(|norms| norms.variable == variable).unwrap();
        [norms.mean, norms.max]
    }

    pub(crate) fn x(&self, column: usize) -> f64 {
        self.case.grid().centre(0, column)
    }
}

#[track_caller]
pub(crate) fn assert_at_most(what: &str, value: f64, limit: f64) {
    println!("{what}: {value:.4e} (limit {limit:e})");
    assert!(value <= limit, "{what} is {value:e}, above the limit of {limit:e}");
}

#[track_caller]
pub(crate) fn assert_near(what: &str, value: f64, expected: f64, tolerance: f64) {
    println!("{what}: {value:.4} (expected {expected} ± {tolerance})");
    assert!(
        (value - expected).abs() <= tolerance,
        "{what} is {value}, not {expected} ± {tolerance}"
    );
}

/// Checks the mean density error of a case on its own grid.
#[track_caller]
pub(crate) fn assert_density_error(name: &str, limit: f64) {
    assert_at_most(name, Run::default(name).errors("density")[0], limit);
}

/// The last index whose value is above `level`.
pub(crate) fn last_above(values: &[f64], level: f64) -> usize {
    values.iter().rposition(|&value| value > level).unwrap()
}

/// The least and the greatest value.
pub(crate) fn range(values: &[f64]) -> [f64; 2] {
    let (least, most) = (f64::INFINITY, f64::NEG_INFINITY);
    values.iter().fold([least, most], |[least, most], &value| [least.min(value), most.max(value)])
}

#[track_caller]
pub(crate) fn assert_within(what: &str, values: &[f64], [low, high]: [f64; 2]) {
    let [least, most] = range(values);
    println!("{what}: {least:.6e} to {most:.6e} (limits {low:e} and {high:e})");
    assert!(low <= least && most <= high, "{what} spans {least} to {most}, not {low} to {high}");
}
