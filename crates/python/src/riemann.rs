//! The exact Riemann solver.

use grp4_physics::StiffenedGas;
use grp4_riemann::{ExactRiemann, Primitive, Wave};
use pyo3::prelude::*;

use crate::arrays::{self, Numbers};
use crate::errors::CaseError;

/// The solution between two states, each a density, a velocity and a pressure.
#[pyclass(frozen, module = "grp4._native")]
pub(crate) struct Riemann(ExactRiemann);

#[pymethods]
impl Riemann {
    #[new]
    fn new(left: [f64; 3], right: [f64; 3], gamma: f64, p_infinity: f64) -> PyResult<Self> {
        let [left, right] = [left, right].map(|[density, velocity, pressure]| Primitive {
            density,
            velocity,
            pressure,
        });
        let gas = StiffenedGas::new(gamma, p_infinity);
        let gas = gas.map_err(|error| CaseError::new_err(error.to_string()))?;
        let solution = ExactRiemann::new(gas, left, right);
        solution.map(Self).map_err(|error| CaseError::new_err(error.to_string()))
    }

    /// The pressure, the velocity and the two densities.
    fn star(&self) -> Option<[f64; 4]> {
        let star = self.0.star()?;
        Some([star.pressure, star.velocity, star.left_density, star.right_density])
    }

    /// The kind of each outer wave, and the speeds of its head and tail.
    fn waves(&self) -> [(&'static str, f64, f64); 2] {
        [self.0.left_wave(), self.0.right_wave()].map(|wave| match wave {
            Wave::Shock { speed } => ("shock", speed, speed),
            Wave::Rarefaction { head, tail } => ("rarefaction", head, tail),
        })
    }

    /// The density, velocity and pressure on each ray in turn.
    fn sample<'py>(&self, py: Python<'py>, rays: &[u8]) -> PyResult<Numbers<'py>> {
        let state = |ray: f64| {
            let Primitive { density, velocity, pressure } = self.0.sample(ray);
            if ray.is_nan() { [f64::NAN; 3] } else { [density, velocity, pressure] }
        };
        let states: Vec<_> = arrays::from_python(rays)?.into_iter().map(state).collect();
        arrays::to_python(py, states.as_flattened())
    }
}
