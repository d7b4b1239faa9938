//! What the user states about viscosity and viscous walls.

use std::fmt;
use std::sync::Arc;

use super::profile::Profile;

type OfTemperature = Arc<dyn Fn(&[f64], &mut [f64]) + Send + Sync>;

/// The dynamic viscosity μ of a gas, with the conduction and diffusion that follow from it.
#[derive(Clone)]
#[must_use]
pub struct Viscosity {
    pub(crate) law: ViscosityLaw,
    pub(crate) prandtl: f64,
    pub(crate) schmidt: Option<f64>,
}

#[derive(Clone)]
pub(crate) enum ViscosityLaw {
    Constant(f64),
    OfTemperature(OfTemperature),
}

impl Viscosity {
    /// The same everywhere. Zero gives the Euler equations, whose walls all slip.
    pub fn constant(viscosity: f64) -> Self {
        Self::new(ViscosityLaw::Constant(viscosity))
    }

    /// `law` gets a row of temperatures, and writes the viscosity at each.
    pub fn of_temperature(law: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static) -> Self {
        Self::new(ViscosityLaw::OfTemperature(Arc::new(law)))
    }

    fn new(law: ViscosityLaw) -> Self {
        Self { law, prandtl: 0.72, schmidt: None }
    }

    /// Sets the Prandtl number, 0.72 by default. The conductivity is μ c_p over it.
    pub fn prandtl(self, prandtl: f64) -> Self {
        Self { prandtl, ..self }
    }

    /// Lets tracers diffuse, with the flux −(μ/Sc) ∇Y.
    pub fn schmidt(self, schmidt: f64) -> Self {
        Self { schmidt: Some(schmidt), ..self }
    }
}

impl ViscosityLaw {
    pub(crate) fn evaluate(&self, temperatures: &[f64], viscosities: &mut [f64]) {
        match self {
            Self::Constant(viscosity) => viscosities.fill(*viscosity),
            Self::OfTemperature(law) => law(temperatures, viscosities),
        }
    }
}

/// A wall to which the gas sticks. By default it is at rest, and no heat passes.
#[derive(Clone, Default)]
#[must_use]
pub struct NoSlip {
    pub(crate) velocity: Option<Arc<dyn Profile>>,
    pub(crate) temperature: Option<Arc<dyn Profile>>,
}

impl NoSlip {
    /// The adiabatic wall at rest.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets it slide, at a velocity with a number for each dimension. A solid's faces take the part that lies along them.
    pub fn velocity(self, velocity: impl Profile + 'static) -> Self {
        Self { velocity: Some(Arc::new(velocity)), ..self }
    }

    /// Holds it at a temperature, a profile of one number.
    pub fn temperature(self, temperature: impl Profile + 'static) -> Self {
        Self { temperature: Some(Arc::new(temperature)), ..self }
    }

    pub(crate) fn is_steady(&self) -> bool {
        [&self.velocity, &self.temperature].into_iter().flatten().all(|profile| profile.is_steady())
    }

    /// The velocity, and the temperature if it is held.
    pub(crate) fn sample(
        &self,
        dimensions: usize,
        position: [f64; 3],
        time: f64,
    ) -> ([f64; 3], Option<f64>) {
        let (mut velocity, mut temperature) = ([0.0; 3], [0.0]);
        self.velocity
            .iter()
            .for_each(|profile| profile.sample(&[position], time, &mut velocity[..dimensions]));
        self.temperature
            .iter()
            .for_each(|profile| profile.sample(&[position], time, &mut temperature));
        (velocity, self.temperature.as_ref().map(|_| temperature[0]))
    }
}

impl fmt::Debug for Viscosity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut summary = formatter.debug_struct("Viscosity");
        summary
            .field("prandtl", &self.prandtl)
            .field("schmidt", &self.schmidt)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for NoSlip {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut summary = formatter.debug_struct("NoSlip");
        summary
            .field("slides", &self.velocity.is_some())
            .field("is_isothermal", &self.temperature.is_some())
            .finish()
    }
}
