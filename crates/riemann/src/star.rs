//! The star region of the Riemann problem for a gas (Toro, *Riemann Solvers*, chapter 4).
//!
//! Pressures here are p + p∞, for which a stiffened gas behaves as an ideal one. Roots and powers
//! are taken only of ratios and squares, so a change of units by a power of two keeps the bits.
//!
//! The formulas are for the left wave, with μ = (γ − 1)/(γ + 1) and a star for the state behind it.
//! The velocity falls across it by f(p*), and the right wave is its mirror image.
//!
//! ```text
//! Shock    1/m = √((1 − μ)/(ρ (p* + μp))), where m is the mass flux through it    (R1)
//!          f = (p* − p)/m                                                         (R2)
//!          ρ* = ρ (p* + μp)/(p + μp*)                                             (R3)
//! Fan      c*/c = (p*/p)^((γ − 1)/(2γ))                                           (R4)
//!          f = 2c (c*/c − 1)/(γ − 1)                                              (R5)
//!          ρ* = ρ (p*/p)/(c*/c)²                                                  (R6)
//!          c(x/t) = μ (u − x/t + 2c/(γ − 1)) inside it                            (R7)
//! Contact  f_left(p*) + f_right(p*) = u_left − u_right                            (R8)
//! ```

use grp4_lanes::{Mask, Real};

/// Newton's iteration stops at this relative step, which leaves an error of its square.
const TOLERANCE: f64 = 1e-7;
const MOST_ITERATIONS: usize = 100;
/// A star pressure below this share of both initial ones is a vacuum. Its powers would underflow.
const VACUUM_RATIO: f64 = 1e-60;

/// The constants that the formulas take from γ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gamma {
    pub(crate) value: f64,
    /// (γ − 1)/(γ + 1).
    pub(crate) mu: f64,
    /// 2/(γ − 1): the speed of expansion into a vacuum, over c.
    pub(crate) escape: f64,
    /// (γ − 1)/(2γ): in a fan, c varies as this power of p.
    pub(crate) power: f64,
}

impl Gamma {
    #[inline(always)]
    pub(crate) fn new(value: f64) -> Self {
        let less = value - 1.0;
        Self { value, mu: less / (value + 1.0), escape: 2.0 / less, power: less / (2.0 * value) }
    }
}

/// An initial state, seen as the left one: the right state has its velocity reversed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gas<V> {
    pub(crate) density: V,
    pub(crate) velocity: V,
    pub(crate) pressure: V,
    pub(crate) sound: V,
}

impl<V: Real> Gas<V> {
    #[inline(always)]
    pub(crate) fn new(gamma: Gamma, density: V, velocity: V, pressure: V) -> Self {
        Self {
            density,
            velocity,
            pressure,
            sound: (pressure * gamma.value * density.recip()).sqrt(),
        }
    }

    #[inline(always)]
    fn select(mask: V::Mask, then: Self, otherwise: Self) -> Self {
        Self {
            density: V::select(mask, then.density, otherwise.density),
            velocity: V::select(mask, then.velocity, otherwise.velocity),
            pressure: V::select(mask, then.pressure, otherwise.pressure),
            sound: V::select(mask, then.sound, otherwise.sound),
        }
    }

    /// The inverse of the mass flux through a shock that raises the pressure to `pressure` (R1).
    #[inline(always)]
    pub(crate) fn inverse_mass_flux(&self, gamma: Gamma, pressure: V) -> V {
        (pressure.constant(1.0 - gamma.mu)
            / (self.density * self.pressure.scale_add(gamma.mu, pressure)))
        .sqrt()
    }

    /// The fall in velocity across that shock (R2), and its derivative by the pressure.
    #[inline(always)]
    fn shock_velocity_jump(&self, gamma: Gamma, pressure: V) -> [V; 2] {
        let (inverse_flux, jump) =
            (self.inverse_mass_flux(gamma, pressure), pressure - self.pressure);
        let flux_growth = inverse_flux * inverse_flux * (self.density * (0.5 / (1.0 - gamma.mu)));
        [jump * inverse_flux, inverse_flux * (-jump).mul_add(flux_growth, jump.constant(1.0))]
    }

    /// The density behind that shock (R3).
    #[inline(always)]
    pub(crate) fn shock_density(&self, gamma: Gamma, pressure: V) -> V {
        self.density
            * (self.pressure.scale_add(gamma.mu, pressure)
                / pressure.scale_add(gamma.mu, self.pressure))
    }

    /// The fall in velocity across a fan that multiplies the speed of sound by `sound_ratio` (R5).
    #[inline(always)]
    fn fan_velocity_jump(&self, gamma: Gamma, sound_ratio: V) -> V {
        self.sound * gamma.escape * (sound_ratio - 1.0)
    }

    /// The density in such a fan, where the pressure has fallen by `pressure_ratio` (R6).
    #[inline(always)]
    pub(crate) fn fan_density(&self, pressure_ratio: V, sound_ratio: V) -> V {
        self.density * pressure_ratio / (sound_ratio * sound_ratio)
    }

    /// The state inside this gas's fan on the ray x/t = `ray` (R7, R4).
    #[inline(always)]
    pub(crate) fn in_fan(&self, gamma: Gamma, ray: V) -> Self {
        let sound = self.sound.scale_add(gamma.escape, self.velocity - ray) * gamma.mu;
        let sound_ratio = sound / self.sound;
        let ratio = sound_ratio.powf(1.0 / gamma.power);
        Self {
            density: self.fan_density(ratio, sound_ratio),
            velocity: ray + sound,
            pressure: self.pressure * ratio,
            sound,
        }
    }
}

/// What lies between the two outer waves.
#[derive(Clone, Copy)]
pub(crate) struct StarRegion<V: Real> {
    pub(crate) pressure: V,
    /// The contact's velocity; in a vacuum, the mean of its two edges'.
    pub(crate) velocity: V,
    /// c*/c for the left and the right wave, where that wave is a fan.
    pub(crate) sound_ratio: [V; 2],
    pub(crate) vacuum: V::Mask,
}

impl<V: Real> StarRegion<V> {
    /// Solves (R8). Each lane stops on its own, so its bits do not depend on its neighbours.
    #[inline(always)]
    pub(crate) fn solve(gamma: Gamma, left: Gas<V>, right: Gas<V>) -> Self {
        // Unless both waves are fans, the side of lower pressure has a shock: one power serves a round.
        let left_is_low = left.pressure.less(right.pressure);
        let (low, high) =
            (Gas::select(left_is_low, left, right), Gas::select(left_is_low, right, left));
        let approach = left.velocity + right.velocity;

        // f is concave in the pressure, so from the acoustic estimate Newton's steps only rise.
        let impedance = [low.density * low.sound, high.density * high.sound];
        let excess = impedance[0] * (high.pressure - low.pressure);
        let acoustic = low.pressure
            + (impedance[0] * impedance[1]).mul_add(approach, excess)
                / (impedance[0] + impedance[1]);
        let mut trial = Trial::at(gamma, low, high, acoustic.max(low.pressure));

        let two_fans = acoustic.at_most(low.pressure)
            & approach.at_most(trial.velocity_jump[0] + trial.velocity_jump[1]);
        let high_over_low = trial.sound_ratio;
        let mut step = trial.newton_step(approach);
        for _ in 0..MOST_ITERATIONS {
            let unsettled = !two_fans & (trial.pressure * TOLERANCE).less(step.abs());
            if !unsettled.any() {
                break;
            }
            let pressure =
                V::select(unsettled, (trial.pressure + step).max(low.pressure), trial.pressure);
            trial = Trial::at(gamma, low, high, pressure);
            step = trial.newton_step(approach);
        }
        let mut pressure = trial.pressure + step;
        let mut velocity_jump = [
            trial.slope[0].mul_add(step, trial.velocity_jump[0]),
            trial.slope[1].mul_add(step, trial.velocity_jump[1]),
        ];
        let mut sound_ratio = [
            step.constant(1.0),
            (trial.sound_ratio * step / trial.pressure).scale_add(gamma.power, trial.sound_ratio),
        ];

        let mut vacuum = two_fans;
        if two_fans.any() {
            // With (R4) and (R5) on both sides, (R8) is linear in c*/c.
            let vacuum_margin = approach.scale_add(1.0 / gamma.escape, low.sound + high.sound);
            let low_sound_ratio = (vacuum_margin / (low.sound + high.sound * high_over_low))
                .max(vacuum_margin.zero());
            let ratio = low_sound_ratio.powf(1.0 / gamma.power);
            vacuum =
                two_fans & !(ratio.constant(VACUUM_RATIO).less(ratio) & vacuum_margin.above_zero());
            pressure = V::select(two_fans, low.pressure * ratio, pressure);
            let fans = [(low, low_sound_ratio), (high, low_sound_ratio * high_over_low)];
            for side in 0..2 {
                let (gas, fan_sound_ratio) = fans[side];
                sound_ratio[side] = V::select(two_fans, fan_sound_ratio, sound_ratio[side]);
                velocity_jump[side] = V::select(
                    two_fans,
                    gas.fan_velocity_jump(gamma, fan_sound_ratio),
                    velocity_jump[side],
                );
            }
        }

        let toward_high =
            ((low.velocity - velocity_jump[0]) - (high.velocity - velocity_jump[1])) * 0.5;
        Self {
            pressure: V::select(vacuum, pressure.zero(), pressure),
            velocity: V::select(left_is_low, toward_high, -toward_high),
            sound_ratio: [
                V::select(left_is_low, sound_ratio[0], sound_ratio[1]),
                V::select(left_is_low, sound_ratio[1], sound_ratio[0]),
            ],
            vacuum,
        }
    }
}

/// Both waves at a trial pressure, the side of lower pressure first.
#[derive(Clone, Copy)]
struct Trial<V> {
    pressure: V,
    /// f of each wave, and its derivative by the pressure.
    velocity_jump: [V; 2],
    slope: [V; 2],
    /// c*/c on the side of higher pressure.
    sound_ratio: V,
}

impl<V: Real> Trial<V> {
    #[inline(always)]
    fn at(gamma: Gamma, low: Gas<V>, high: Gas<V>, pressure: V) -> Self {
        let (low_shock, high_shock) =
            (low.shock_velocity_jump(gamma, pressure), high.shock_velocity_jump(gamma, pressure));
        let fan = pressure.less(high.pressure);
        let mut sound_ratio = pressure.constant(1.0);
        if fan.any() {
            sound_ratio = V::select(fan, (pressure / high.pressure).powf(gamma.power), sound_ratio);
        }
        let fan_slope = sound_ratio * (high.sound / (pressure * gamma.value));
        Self {
            pressure,
            velocity_jump: [
                low_shock[0],
                V::select(fan, high.fan_velocity_jump(gamma, sound_ratio), high_shock[0]),
            ],
            slope: [low_shock[1], V::select(fan, fan_slope, high_shock[1])],
            sound_ratio,
        }
    }

    /// Toward the pressure at which the two waves together take up the gases' `approach` (R8).
    #[inline(always)]
    fn newton_step(&self, approach: V) -> V {
        (approach - (self.velocity_jump[0] + self.velocity_jump[1]))
            / (self.slope[0] + self.slope[1])
    }
}
