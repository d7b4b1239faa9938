use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use grp4_physics::{Advection, EquationOfState, Euler, Law, StiffenedGas, Waves};
use grp4_riemann::Grp;

use super::error::{SetupError, State};
use super::opening::Material;
use super::profile::Profile;
use crate::kernel::{Compiled, Kernel, Scalar};
use crate::scheme::Scheme;
use crate::state::Variables;

/// A system of conservation laws in a given number of dimensions, with the sweep compiled for it.
///
/// The methods that take a state leave a slice of the wrong length alone, or call it inadmissible.
#[derive(Clone)]
pub struct Equations {
    pub(crate) kernel: Arc<dyn Kernel>,
    dimensions: usize,
    pub(crate) momentum: Option<usize>,
    /// Whether the law keeps some quantities positive.
    pub(crate) has_positives: bool,
    pub(crate) has_contact: bool,
    /// Whether the state is density, momentum and energy, on which gravity can act.
    pub(crate) is_gas: bool,
    stiffened: Option<StiffenedGas>,
    scalar: Option<Scalar>,
    gas_constant: f64,
    tracer_count: usize,
    primitive_names: Arc<[String]>,
    conserved_names: Arc<[String]>,
}

impl Equations {
    /// Linear advection at `velocity`, which has a component for each dimension.
    pub fn advection(velocity: &[f64]) -> Result<Self, SetupError> {
        if !velocity.iter().all(|component| component.is_finite()) {
            return Err(SetupError::Vector {
                name: "velocity",
                given: velocity.to_vec(),
                dimensions: velocity.len(),
            });
        }
        let law =
            Advection::new(std::array::from_fn(|axis| velocity.get(axis).copied().unwrap_or(0.0)));
        Self::scalar(Scalar::Advection(law), velocity.len())
    }

    /// The Burgers equation.
    pub fn burgers(dimensions: usize) -> Result<Self, SetupError> {
        Self::scalar(Scalar::Burgers, dimensions)
    }

    /// The Euler equations for an ideal or a stiffened gas.
    pub fn euler(gas: impl Into<StiffenedGas>, dimensions: usize) -> Result<Self, SetupError> {
        Self::stiffened_euler(gas.into(), dimensions)
    }

    /// Not generic, so that this sweep is compiled here once, and not in every crate that uses it.
    #[inline(never)]
    fn stiffened_euler(gas: StiffenedGas, dimensions: usize) -> Result<Self, SetupError> {
        Self::euler_with(gas, dimensions)
    }

    /// The Euler equations for your own equation of state.
    pub fn euler_with(gas: impl EquationOfState, dimensions: usize) -> Result<Self, SetupError> {
        let stiffened = gas.as_stiffened();
        let equations = match dimensions {
            1 => Self::from_law::<3, 1>(Euler::new(gas)),
            2 => Self::from_law::<4, 2>(Euler::new(gas)),
            3 => Self::from_law::<5, 3>(Euler::new(gas)),
            _ => return Err(SetupError::Dimensions(dimensions)),
        };
        Ok(Self { is_gas: true, stiffened, ..equations })
    }

    /// Your own system of `N` laws in `D` dimensions.
    ///
    /// The sweep is compiled in the calling crate, which should therefore be optimised.
    pub fn from_law<const N: usize, const D: usize>(law: impl Grp<N>) -> Self {
        Self::compiled::<_, N, D>(law)
    }

    fn compiled<L: Grp<N>, const N: usize, const D: usize>(law: L) -> Self {
        const {
            assert!(
                N > 0 && 1 <= D && D <= 3,
                "a law needs a variable, and one to three dimensions"
            );
            assert!(
                !matches!(L::MOMENTUM, Some(first) if first + D > N),
                "the momentum needs a component for each dimension"
            );
        }
        Self {
            dimensions: D,
            momentum: L::MOMENTUM,
            has_positives: L::POSITIVES > 0,
            has_contact: L::CONTACT.is_some(),
            is_gas: false,
            stiffened: None,
            scalar: None,
            gas_constant: 1.0,
            tracer_count: 0,
            primitive_names: (0..N).map(|variable| law.primitive_name(variable)).collect(),
            conserved_names: (0..N).map(|variable| law.conserved_name(variable)).collect(),
            kernel: Arc::new(Compiled::<L, N, D>(law)),
        }
    }

    fn scalar(law: Scalar, dimensions: usize) -> Result<Self, SetupError> {
        let equations = match dimensions {
            1 => Self::from_law::<1, 1>(law),
            2 => Self::from_law::<1, 2>(law),
            3 => Self::from_law::<1, 3>(law),
            _ => return Err(SetupError::Dimensions(dimensions)),
        };
        Ok(Self { scalar: Some(law), ..equations })
    }

    /// Adds passive tracers to a gas: mass fractions Y with (ρY)_t + div(ρvY) = 0.
    ///
    /// They come last in every state. A primitive state holds Y and a conserved one ρY, under the same name.
    pub fn with_tracers(mut self, names: &[String]) -> Result<Self, SetupError> {
        if !self.is_gas && !names.is_empty() {
            return Err(SetupError::Combination {
                feature: "tracers",
                with: "equations other than those of a gas",
            });
        }
        let mut taken: BTreeSet<&String> =
            self.primitive_names.iter().chain(self.conserved_names.iter()).collect();
        if let Some(name) = names.iter().find(|name| !taken.insert(name)) {
            return Err(SetupError::TracerName(name.clone()));
        }
        for known in [&mut self.primitive_names, &mut self.conserved_names] {
            *known = known.iter().chain(names).cloned().collect();
        }
        self.tracer_count += names.len();
        Ok(self)
    }

    /// Sets R in the temperature (p + p∞)/(ρR) of a gas. It is 1 otherwise.
    pub fn with_gas_constant(self, gas_constant: f64) -> Result<Self, SetupError> {
        if !(gas_constant > 0.0 && gas_constant.is_finite()) {
            return Err(SetupError::Parameter {
                name: "gas_constant",
                requirement: "positive and finite",
                value: gas_constant,
            });
        }
        Ok(Self { gas_constant, ..self })
    }

    /// How many of the variables are tracers.
    pub fn tracer_count(&self) -> usize {
        self.tracer_count
    }

    pub(crate) fn law_count(&self) -> usize {
        self.variable_count() - self.tracer_count
    }

    /// a and b in the wave speed a + bu along an axis, for advection and the Burgers equation.
    pub(crate) fn scalar_speed(&self, axis: usize) -> Option<[f64; 2]> {
        let law = self.scalar?.along(axis);
        let [at_zero, at_one] = [0.0, 1.0].map(|u| law.waves([u]).speeds()[0]);
        Some([at_zero, at_one - at_zero])
    }

    /// The gas, if it is ideal or stiffened.
    pub(crate) fn material(&self) -> Option<Material> {
        self.stiffened.map(|gas| Material {
            gamma: gas.gamma(),
            p_infinity: gas.p_infinity(),
            gas_constant: self.gas_constant,
        })
    }

    /// Converts each state's law by `convert`, and its tracers by `scale` with the density.
    fn convert(
        &self,
        states: &mut [f64],
        convert: impl Fn(&mut [f64]),
        scale: fn(f64, f64) -> f64,
    ) {
        if self.tracer_count == 0 {
            return convert(states);
        }
        for state in states.chunks_exact_mut(self.variable_count()) {
            let (law, tracers) = state.split_at_mut(self.law_count());
            tracers.iter_mut().for_each(|tracer| *tracer = scale(*tracer, law[0]));
            convert(law);
        }
    }

    /// The law's part of a state, if its tracers are all there and finite.
    fn law_part<'a>(&self, state: &'a [f64]) -> &'a [f64] {
        let (law, tracers) = state.split_at(state.len().saturating_sub(self.tracer_count));
        if tracers.iter().all(|tracer| tracer.is_finite()) { law } else { &[] }
    }

    /// 1, 2 or 3.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The CFL number that is used unless another is given. It is the scheme's for a gas. Other laws
    /// take less, since their fronts may be the fastest waves, and smear in long steps.
    pub fn default_cfl(&self, scheme: Scheme) -> f64 {
        let most = if self.has_contact { f64::MAX } else { [0.5, 0.5, 0.4][self.dimensions - 1] };
        scheme.default_cfl(self.dimensions).min(most)
    }

    /// The numbers in a state.
    pub fn variable_count(&self) -> usize {
        self.conserved_names.len()
    }

    /// The names of the primitive variables, in order.
    pub fn primitive_names(&self) -> &[String] {
        &self.primitive_names
    }

    /// The names of the conserved variables, in order.
    pub fn conserved_names(&self) -> &[String] {
        &self.conserved_names
    }

    /// Converts a primitive state, or several one after another, in place.
    pub fn to_conserved(&self, states: &mut [f64]) {
        self.convert(
            states,
            |law| self.kernel.to_conserved(law),
            |fraction, density| fraction * density,
        );
    }

    /// Converts a conserved state, or several one after another, in place.
    pub fn to_primitive(&self, states: &mut [f64]) {
        self.convert(states, |law| self.kernel.to_primitive(law), |mass, density| mass / density);
    }

    /// Whether a conserved state is finite, with positive density and pressure if it has those.
    pub fn is_admissible(&self, conserved: &[f64]) -> bool {
        self.kernel.admits(self.law_part(conserved))
    }

    /// The speed of the fastest wave along an axis. It is NaN for an axis or state that does not fit.
    pub fn signal_speed(&self, conserved: &[f64], axis: usize) -> f64 {
        self.kernel.signal_speed(self.law_part(conserved), axis)
    }

    /// The planes in which a scheme stores these equations' state.
    pub(crate) fn variables(&self, scheme: Scheme) -> Variables {
        let rise_axes = if scheme.is_hermite() { self.dimensions } else { 0 };
        Variables {
            count: self.variable_count(),
            law: self.law_count(),
            rise_axes,
            momentum: self.momentum,
        }
    }

    /// Refuses a profile whose states have another length.
    pub(crate) fn check_variables(
        &self,
        what: &'static str,
        profile: &dyn Profile,
    ) -> Result<(), SetupError> {
        check_count(what, profile, self.variable_count())
    }

    pub(crate) fn describe(&self, primitive: Vec<f64>) -> State {
        State { names: self.primitive_names.clone(), values: primitive.into() }
    }
}

impl fmt::Debug for Equations {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Equations({:?} in {}-D)", self.conserved_names, self.dimensions)
    }
}

/// Refuses a profile that does not give `expected` numbers at a point.
pub(crate) fn check_count(
    what: &'static str,
    profile: &dyn Profile,
    expected: usize,
) -> Result<(), SetupError> {
    match profile.variable_count() {
        Some(given) if given != expected => {
            Err(SetupError::Size { what, unit: "variables", expected, given })
        }
        _ => Ok(()),
    }
}
