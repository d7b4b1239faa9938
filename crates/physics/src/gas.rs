use grp4_lanes::Real;

/// A constant that no material can have.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PhysicsError {
    /// The ratio of specific heats is not a finite number above 1.
    #[error("gamma must be a finite number above 1, but is {0}")]
    Gamma(f64),
    /// The stiffening pressure is negative or not finite.
    #[error("p_infinity must be finite and not negative, but is {0}")]
    PInfinity(f64),
}

/// Pressure as a function of density ρ and internal energy per volume ρe.
pub trait EquationOfState: Clone + Send + Sync + 'static {
    /// p(ρ, ρe).
    fn pressure<V: Real>(&self, density: V, internal_energy: V) -> V;

    /// ρe(ρ, p).
    fn internal_energy<V: Real>(&self, density: V, pressure: V) -> V;

    /// ∂p/∂ρ and ∂p/∂(ρe).
    fn pressure_derivatives<V: Real>(&self, density: V, internal_energy: V) -> [V; 2];

    /// The pressure at which the speed of sound vanishes. Admissible states lie above it.
    #[inline(always)]
    fn least_pressure(&self) -> f64 {
        0.0
    }

    /// This material as a stiffened gas, if it is one. The exact Riemann solver and the nonlinear
    /// GRP exist for that family; other materials get the acoustic GRP.
    #[inline(always)]
    fn as_stiffened(&self) -> Option<StiffenedGas> {
        None
    }
}

/// The stiffened gas, p = (γ − 1) ρe − γ p∞: a model of liquids, which may be under tension down to −p∞.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StiffenedGas {
    gamma: f64,
    p_infinity: f64,
}

impl StiffenedGas {
    /// The gas with γ > 1 and p∞ ≥ 0.
    pub fn new(gamma: f64, p_infinity: f64) -> Result<Self, PhysicsError> {
        if !(gamma > 1.0 && gamma.is_finite()) {
            return Err(PhysicsError::Gamma(gamma));
        }
        if !(p_infinity >= 0.0 && p_infinity.is_finite()) {
            return Err(PhysicsError::PInfinity(p_infinity));
        }
        Ok(Self { gamma, p_infinity })
    }

    /// γ.
    #[inline(always)]
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// p∞.
    #[inline(always)]
    pub fn p_infinity(&self) -> f64 {
        self.p_infinity
    }
}

impl EquationOfState for StiffenedGas {
    #[inline(always)]
    fn pressure<V: Real>(&self, _density: V, internal_energy: V) -> V {
        internal_energy
            .scale_add(self.gamma - 1.0, internal_energy.constant(-self.gamma * self.p_infinity))
    }

    #[inline(always)]
    fn internal_energy<V: Real>(&self, _density: V, pressure: V) -> V {
        (pressure + self.gamma * self.p_infinity) * (1.0 / (self.gamma - 1.0))
    }

    #[inline(always)]
    fn pressure_derivatives<V: Real>(&self, density: V, _internal_energy: V) -> [V; 2] {
        [density.zero(), density.constant(self.gamma - 1.0)]
    }

    #[inline(always)]
    fn least_pressure(&self) -> f64 {
        -self.p_infinity
    }

    #[inline(always)]
    fn as_stiffened(&self) -> Option<StiffenedGas> {
        Some(*self)
    }
}

/// The ideal gas, p = (γ − 1) ρe: a stiffened gas with p∞ = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IdealGas(StiffenedGas);

impl IdealGas {
    /// The gas with the ratio of specific heats γ > 1.
    pub fn new(gamma: f64) -> Result<Self, PhysicsError> {
        StiffenedGas::new(gamma, 0.0).map(Self)
    }

    /// γ.
    pub fn gamma(&self) -> f64 {
        self.0.gamma
    }
}

impl From<IdealGas> for StiffenedGas {
    fn from(gas: IdealGas) -> Self {
        gas.0
    }
}

impl EquationOfState for IdealGas {
    #[inline(always)]
    fn pressure<V: Real>(&self, density: V, internal_energy: V) -> V {
        self.0.pressure(density, internal_energy)
    }

    #[inline(always)]
    fn internal_energy<V: Real>(&self, density: V, pressure: V) -> V {
        self.0.internal_energy(density, pressure)
    }

    #[inline(always)]
    fn pressure_derivatives<V: Real>(&self, density: V, internal_energy: V) -> [V; 2] {
        self.0.pressure_derivatives(density, internal_energy)
    }

    #[inline(always)]
    fn as_stiffened(&self) -> Option<StiffenedGas> {
        Some(self.0)
    }
}
