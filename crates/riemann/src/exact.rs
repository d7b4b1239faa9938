use grp4_physics::StiffenedGas;

use crate::RiemannError;
use crate::star::{Gamma, Gas, StarRegion};

/// The state of a gas in one dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive {
    /// Mass per volume.
    pub density: f64,
    /// Positive to the right.
    pub velocity: f64,
    /// The pressure.
    pub pressure: f64,
}

/// The states on both sides of the contact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Star {
    /// The common pressure.
    pub pressure: f64,
    /// The common velocity, which is the contact's.
    pub velocity: f64,
    /// The density to the left of the contact.
    pub left_density: f64,
    /// The density to the right of the contact.
    pub right_density: f64,
}

/// One of the two outer waves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wave {
    /// A shock.
    Shock {
        /// Its velocity.
        speed: f64,
    },
    /// A rarefaction fan.
    Rarefaction {
        /// The velocity of the edge that meets the undisturbed gas.
        head: f64,
        /// The velocity of the other edge.
        tail: f64,
    },
}

/// The exact solution of the Riemann problem for an ideal or stiffened gas, vacuum included.
///
/// ```
/// use grp4_physics::IdealGas;
/// use grp4_riemann::{ExactRiemann, Primitive};
///
/// let left = Primitive { density: 1.0, velocity: 0.0, pressure: 1.0 };
/// let right = Primitive { density: 0.125, velocity: 0.0, pressure: 0.1 };
/// let sod = ExactRiemann::new(IdealGas::new(1.4)?, left, right)?;
/// assert!((sod.sample(1.5).density - 0.26557).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ExactRiemann {
    gamma: Gamma,
    p_infinity: f64,
    given: [Primitive; 2],
    halves: [Half; 2],
    contact: f64,
    vacuum: bool,
}

/// One side of the contact, seen as the left one.
#[derive(Clone, Copy, Debug)]
struct Half {
    ahead: Gas<f64>,
    wave: Wave,
    behind: Primitive,
}

impl ExactRiemann {
    /// Solves the problem with `left` at x < 0 and `right` at x > 0.
    pub fn new(
        gas: impl Into<StiffenedGas>,
        left: Primitive,
        right: Primitive,
    ) -> Result<Self, RiemannError> {
        let gas: StiffenedGas = gas.into();
        let (gamma, p_infinity) = (Gamma::new(gas.gamma()), gas.p_infinity());
        let checked = |side, state: Primitive, sign: f64| {
            let gas =
                Gas::new(gamma, state.density, sign * state.velocity, state.pressure + p_infinity);
            if gas.density > 0.0 && gas.sound > 0.0 && (gas.sound + gas.velocity).is_finite() {
                Ok(gas)
            } else {
                Err(RiemannError::State {
                    side,
                    state: vec![state.density, state.velocity, state.pressure],
                })
            }
        };
        let gases = [checked("left", left, 1.0)?, checked("right", right, -1.0)?];
        let star = StarRegion::solve(gamma, gases[0], gases[1]);
        let half = |side: usize, contact: f64| {
            let (ahead, sound_ratio) = (gases[side], star.sound_ratio[side]);
            let (wave, density) = if star.pressure > ahead.pressure {
                let speed = ahead.velocity
                    - 1.0 / (ahead.inverse_mass_flux(gamma, star.pressure) * ahead.density);
                (Wave::Shock { speed }, ahead.shock_density(gamma, star.pressure))
            } else {
                let tail = ahead.velocity
                    + ahead.sound * (gamma.escape * (1.0 - sound_ratio) - sound_ratio);
                let density = if star.vacuum {
                    0.0
                } else {
                    ahead.fan_density(star.pressure / ahead.pressure, sound_ratio)
                };
                (Wave::Rarefaction { head: ahead.velocity - ahead.sound, tail }, density)
            };
            let velocity = if star.vacuum { 0.0 } else { contact };
            Half {
                ahead,
                wave,
                behind: Primitive { density, velocity, pressure: star.pressure - p_infinity },
            }
        };
        let halves = [half(0, star.velocity), half(1, -star.velocity)];
        Ok(Self {
            gamma,
            p_infinity,
            given: [left, right],
            halves,
            contact: star.velocity,
            vacuum: star.vacuum,
        })
    }

    /// The states at the contact, or `None` if a vacuum opens instead.
    pub fn star(&self) -> Option<Star> {
        let [left, right] = self.halves.map(|half| half.behind);
        (!self.vacuum).then_some(Star {
            pressure: left.pressure,
            velocity: self.contact,
            left_density: left.density,
            right_density: right.density,
        })
    }

    /// The wave that runs into the left state.
    pub fn left_wave(&self) -> Wave {
        self.halves[0].wave
    }

    /// The wave that runs into the right state.
    pub fn right_wave(&self) -> Wave {
        match self.halves[1].wave {
            Wave::Shock { speed } => Wave::Shock { speed: -speed },
            Wave::Rarefaction { head, tail } => Wave::Rarefaction { head: -head, tail: -tail },
        }
    }

    /// The state on the ray x/t = `ray`. A vacuum has zero density and velocity.
    pub fn sample(&self, ray: f64) -> Primitive {
        let (side, sign) = if ray <= self.contact { (0, 1.0) } else { (1, -1.0) };
        let (half, ray) = (self.halves[side], sign * ray);
        let state = match half.wave {
            Wave::Shock { speed: front } | Wave::Rarefaction { head: front, .. }
                if ray <= front =>
            {
                return self.given[side];
            }
            Wave::Rarefaction { tail, .. } if ray < tail => {
                let gas = half.ahead.in_fan(self.gamma, ray);
                let fan = Primitive {
                    density: gas.density,
                    velocity: gas.velocity,
                    pressure: gas.pressure - self.p_infinity,
                };
                // Rounding can put a ray at the edge of a vacuum just beyond it.
                if gas.sound > 0.0 { fan } else { half.behind }
            }
            _ => half.behind,
        };
        Primitive { velocity: sign * state.velocity, ..state }
    }
}
