//! The half Riemann problem: one wave runs into the domain, and joins the gas inside to what a side
//! holds. The wave's curves are those of Toro, *Riemann Solvers*, section 4.2.

use crate::problem::opening::{Gas, Material};

const TOLERANCE: f64 = 1e-14;
const MOST_ITERATIONS: usize = 60;
/// The share of the inner pressure that stands for a vacuum.
const VACUUM: f64 = 1e-30;

/// The wave that runs into `inside`.
#[derive(Clone, Copy)]
pub(super) struct Wave {
    gamma: f64,
    inside: Gas,
    sound: f64,
}

impl Wave {
    pub(super) fn new(material: Material, inside: Gas) -> Self {
        Self { gamma: material.gamma, inside, sound: inside.sound(material) }
    }

    /// The gas behind the wave that brings it to `pressure`.
    pub(super) fn behind(self, pressure: f64) -> Gas {
        let Self { gamma, inside, sound } = self;
        let (ratio, mu) = (pressure / inside.pressure, (gamma - 1.0) / (gamma + 1.0));
        let (slowing, compression) = if ratio > 1.0 {
            (
                (ratio - 1.0) * ((1.0 - mu) / (gamma * (ratio + mu))).sqrt(),
                (ratio + mu) / (mu * ratio + 1.0),
            )
        } else {
            let sound_ratio = ratio.powf(0.5 * (gamma - 1.0) / gamma);
            (2.0 / (gamma - 1.0) * (sound_ratio - 1.0), ratio / (sound_ratio * sound_ratio))
        };
        Gas {
            density: inside.density * compression,
            outward: inside.outward - sound * slowing,
            pressure,
            ..inside
        }
    }

    /// The pressure behind the wave that brings the gas to the velocity `outward`, as a piston would.
    pub(super) fn pressure_at(self, outward: f64) -> f64 {
        let Self { gamma, inside, sound } = self;
        let mach = (inside.outward - outward) / sound;
        let ratio = if mach > 0.0 {
            let quarter = 0.25 * (gamma + 1.0) * mach;
            1.0 + gamma * mach * (quarter + quarter.hypot(1.0))
        } else {
            (1.0 + 0.5 * (gamma - 1.0) * mach).max(0.0).powf(2.0 * gamma / (gamma - 1.0))
        };
        inside.pressure * ratio.max(VACUUM)
    }

    /// The state on the face when gas leaves against `pressure`. A supersonic flow may sweep the wave
    /// out, and a fan chokes at the speed of sound.
    pub(super) fn leaving(self, pressure: f64) -> Gas {
        let (Self { gamma, inside, sound }, behind) = (self, self.behind(pressure));
        let strength = (pressure / inside.pressure - 1.0).max(0.0);
        let front_mach = (1.0 + 0.5 * (gamma + 1.0) / gamma * strength).sqrt();
        if inside.outward >= front_mach * sound {
            inside
        } else if strength == 0.0 && behind.outward > (gamma * pressure / behind.density).sqrt() {
            let sound_ratio = (2.0 + (gamma - 1.0) * inside.outward / sound) / (gamma + 1.0);
            self.behind(inside.pressure * sound_ratio.powf(2.0 * gamma / (gamma - 1.0)))
        } else {
            behind
        }
    }

    /// The state on the face when gas is drawn from a `reservoir`, whose velocity is a unit vector
    /// that points inward. The gas inside must yield to the reservoir's pressure.
    pub(super) fn drawing(self, reservoir: Gas) -> Gas {
        let gamma = self.gamma;
        let sound = (gamma * reservoir.pressure / reservoir.density).sqrt();
        // Steady isentropic expansion to a speed, in units of the reservoir's speed of sound.
        let expanded = |speed: f64| {
            let temperature_ratio = 1.0 - 0.5 * (gamma - 1.0) * speed * speed;
            let density_ratio = temperature_ratio.powf(1.0 / (gamma - 1.0));
            Gas {
                density: reservoir.density * density_ratio,
                outward: reservoir.outward * speed * sound,
                tangential: reservoir.tangential.map(|share| share * speed * sound),
                pressure: reservoir.pressure * density_ratio * temperature_ratio,
            }
        };
        let mismatch = |speed: f64| {
            let gas = expanded(speed);
            (self.behind(gas.pressure).outward - gas.outward) / sound
        };
        expanded(rising_root(mismatch, (2.0 / (gamma + 1.0)).sqrt()))
    }
}

/// Where a function that is negative at 0 reaches zero, or `most` if it does not before. The Illinois method.
fn rising_root(function: impl Fn(f64) -> f64, most: f64) -> f64 {
    let ([mut old, mut old_value], [mut new, mut new_value]) =
        ([0.0, function(0.0)], [most, function(most)]);
    if new_value <= 0.0 {
        return most;
    }
    for _ in 0..MOST_ITERATIONS {
        let next = new - new_value * (new - old) / (new_value - old_value);
        let value = function(next);
        if value.abs() <= TOLERANCE * next || (next - new).abs() <= TOLERANCE * next {
            return next;
        }
        (old, old_value) = if (value > 0.0) == (new_value > 0.0) {
            (old, 0.5 * old_value)
        } else {
            (new, new_value)
        };
        (new, new_value) = (next, value);
    }
    new
}
