//! The nonlinear GRP for the Euler equations (Ben-Artzi, Li and Warnecke, J. Comput. Phys. 218, 2006).
//!
//! Every formula is for the left wave; the right one is its mirror image. A prime is ∂/∂x ahead of
//! the wave, a star marks the state behind it, and D is the derivative along the contact.

use grp4_lanes::{Mask, Real, each};
use grp4_physics::{EquationOfState, Euler, Law};

use crate::acoustic::STANDING;
use crate::star::{Gamma, Gas, StarRegion};
use crate::{Grp, Side, Solution};

impl<G: EquationOfState, const N: usize> Grp<N> for Euler<G> {
    #[inline(always)]
    fn nonlinear_grp<V: Real>(
        &self,
        left: Side<V, N>,
        right: Side<V, N>,
    ) -> Option<Solution<V, N>> {
        let gas = self.gas().as_stiffened()?;
        let sides = [left, right];
        let [left, right] = each!(k => {
            let mut state = self.to_primitive(sides[k].state);
            state[N - 1] = state[N - 1] + gas.p_infinity();
            Side::new(state, self.primitive_change(sides[k].state, sides[k].slope))
        });
        let Solution { mut value, rate } = solve(Gamma::new(gas.gamma()), left, right);
        value[N - 1] = value[N - 1] - gas.p_infinity();
        Some(Solution::new(self.to_conserved(value), self.conserved_change(value, rate)))
    }
}

/// The GRP in primitive variables, with p + p∞ for the pressure.
#[inline(always)]
fn solve<V: Real, const N: usize>(
    gamma: Gamma,
    left: Side<V, N>,
    right: Side<V, N>,
) -> Solution<V, N> {
    let mut mirrored = Side::new(right.state, each!(k => -right.slope[k]));
    (mirrored.state[1], mirrored.slope[1]) = (-right.state[1], right.slope[1]);
    let sides = [left, mirrored];
    let gases: [Gas<V>; 2] =
        each!(k => Gas::new(gamma, sides[k].state[0], sides[k].state[1], sides[k].state[N - 1]));
    let star = StarRegion::solve(gamma, gases[0], gases[1]);
    let waves = [
        Wave::new(gamma, gases[0], left, &star, star.cooling[0]),
        Wave::new(gamma, gases[1], mirrored, &star, star.cooling[1]),
    ];

    // The two waves' relations, Du + b Dp = d and −Du + b Dp = d.
    let [[left_b, left_d], [right_b, right_d]] = [waves[0].relation, waves[1].relation];
    let inverse = (left_b + right_b).recip();
    let acceleration = (left_d * right_b - right_d * left_b) * inverse;
    let compression = (left_d + right_d) * inverse;

    // The face lies on the side that the contact leaves, or on both if the contact stands.
    let half = inverse.constant(0.5);
    let lean =
        (star.velocity / (gases[0].sound.min(gases[1].sound) * STANDING)).min(half).max(-half);
    let zero = [half.zero(); N];
    let mut face = Solution::new(zero, zero);
    for side in 0..2 {
        let sign = if side == 0 { 1.0 } else { -1.0 };
        let share = lean.scale_add(sign, half);
        if share.above_zero().any() {
            let contact = Contact {
                velocity: star.velocity * sign,
                acceleration: acceleration * sign,
                compression,
            };
            let mut part = waves[side].on_face(gamma, &star, contact);
            (part.value[1], part.rate[1]) = (part.value[1] * sign, part.rate[1] * sign);
            let sum = Solution::new(
                each!(k => face.value[k] + part.value[k] * share),
                each!(k => face.rate[k] + part.rate[k] * share),
            );
            face = Solution::select(share.above_zero(), sum, face);
        }
    }
    face
}

#[derive(Clone, Copy)]
struct Contact<V> {
    velocity: V,
    /// Du.
    acceleration: V,
    /// Dp.
    compression: V,
}

/// One outer wave, with the gas ahead of it.
#[derive(Clone, Copy)]
struct Wave<V: Real, const N: usize> {
    gas: Gas<V>,
    ahead: Side<V, N>,
    /// The time derivative ahead of the wave.
    rate: [V; N],
    is_shock: V::Mask,
    /// The velocity of the shock, or of the fan's head.
    front: V,
    /// c*/c in a fan.
    cooling: V,
    star_density: V,
    /// b and d of Du + b Dp = d.
    relation: [V; 2],
}

impl<V: Real, const N: usize> Wave<V, N> {
    #[inline(always)]
    fn new(gamma: Gamma, gas: Gas<V>, ahead: Side<V, N>, star: &StarRegion<V>, cooling: V) -> Self {
        let (slope, volume) = (ahead.slope, gas.density.recip());
        let mut rate: [V; N] = each!(k => -gas.velocity * slope[k]);
        rate[0] = (-gas.density).mul_add(slope[1], rate[0]);
        rate[1] = (-volume).mul_add(slope[N - 1], rate[1]);
        rate[N - 1] = (gas.pressure * -gamma.value).mul_add(slope[1], rate[N - 1]);

        let is_shock = gas.pressure.less(star.pressure);
        let front = gas.velocity - gas.sound;
        let mut wave = Self {
            gas,
            ahead,
            rate,
            is_shock,
            front,
            cooling,
            star_density: front,
            relation: [front; 2],
        };
        if (!is_shock).any() {
            let ratio = star.pressure / gas.pressure;
            wave.star_density = gas.fan_density(ratio, cooling);
            let b = gas.sound * cooling / (star.pressure * gamma.value);
            wave.relation = [b, wave.fan_drive(gamma, ratio, cooling)];
        }
        if is_shock.any() {
            let (q, rise) =
                (gas.shock_compliance(gamma, star.pressure), star.pressure - gas.pressure);
            let e = rise * q * q * gas.density * (0.5 / (1.0 - gamma.mu));
            let mass_flux = q
                * gas.density
                * gas.pressure.scale_add(gamma.mu, star.pressure)
                * (1.0 / (1.0 - gamma.mu));
            let speed = (-mass_flux).mul_add(volume, gas.velocity);
            let density = gas.shock_density(gamma, star.pressure);
            let along: [V; N] = each!(k => speed.mul_add(slope[k], rate[k]));
            let b = q * (-e + 1.0) + mass_flux / (density * star.pressure * gamma.value);
            let d = along[1]
                + q * ((e * gamma.mu + 1.0) * along[N - 1] + rise * volume * 0.5 * along[0]);
            let inverse_a = (-e + 2.0).recip();
            wave.front = V::select(is_shock, speed, front);
            wave.star_density = V::select(is_shock, density, wave.star_density);
            wave.relation = [
                V::select(is_shock, b * inverse_a, wave.relation[0]),
                V::select(is_shock, d * inverse_a, wave.relation[1]),
            ];
        }
        wave
    }

    /// p′ − c²ρ′, which is proportional to the slope of the entropy.
    #[inline(always)]
    fn heat_slope(&self) -> V {
        (-self.gas.sound * self.gas.sound).mul_add(self.ahead.slope[0], self.ahead.slope[N - 1])
    }

    /// T s′ ahead of the wave.
    #[inline(always)]
    fn entropy_slope(&self, gamma: Gamma) -> V {
        self.heat_slope() * self.gas.density.recip() * (0.5 * gamma.escape)
    }

    /// The right side d of a fan's relation, where p has fallen by `ratio` and c by `cooling`.
    #[inline(always)]
    fn fan_drive(&self, gamma: Gamma, ratio: V, cooling: V) -> V {
        let (entropy, slope) = (self.entropy_slope(gamma), self.ahead.slope);
        let z = (ratio / cooling).sqrt();
        let invariant = self
            .gas
            .sound
            .mul_add(slope[1], slope[N - 1].mul_add(self.gas.density.recip(), entropy));
        let heating =
            z.scale_add(1.0 + gamma.mu, ratio * gamma.mu) * (1.0 / (1.0 + 2.0 * gamma.mu));
        entropy.mul_add(heating, -(z * invariant))
    }

    /// The solution on a face that lies to the left of the contact.
    #[inline(always)]
    fn on_face(&self, gamma: Gamma, star: &StarRegion<V>, contact: Contact<V>) -> Solution<V, N> {
        let zero = [self.front.zero(); N];
        let behind = self.behind(gamma, star.pressure, contact);
        let mut face = Solution::select(star.vacuum, Solution::new(zero, zero), behind);
        let undisturbed = self.front.zero().at_most(self.front);
        let tail = self.gas.sound.mul_add(
            (-self.cooling + 1.0).scale_add(gamma.escape, -self.cooling),
            self.gas.velocity,
        );
        let sonic = !self.is_shock & !undisturbed & tail.above_zero();
        if sonic.any() {
            face = Solution::select(sonic, self.at_sonic_point(gamma), face);
        }
        Solution::select(undisturbed, Solution::new(self.ahead.state, self.rate), face)
    }

    /// Between the wave and the contact.
    #[inline(always)]
    fn behind(&self, gamma: Gamma, pressure: V, contact: Contact<V>) -> Solution<V, N> {
        let Contact { velocity, acceleration, compression } = contact;
        let (gas, density, slope) = (self.gas, self.star_density, self.ahead.slope);
        let squeeze = density * gas.density.recip();
        let compliance = (pressure * gamma.value).recip();
        let slowness_squared = density * compliance;

        let mut value = self.ahead.state;
        (value[0], value[1], value[N - 1]) = (density, velocity, pressure);
        let mut rate: [V; N] = each!(k => -velocity * squeeze * slope[k]);
        rate[1] = (velocity * compression).mul_add(compliance, acceleration);
        rate[N - 1] = (density * velocity).mul_add(acceleration, compression);
        let heating = velocity * squeeze * (pressure / gas.pressure) * self.heat_slope();
        rate[0] = (rate[N - 1] + heating) * slowness_squared;

        if self.is_shock.any() {
            let along: [V; N] = each!(k => self.front.mul_add(slope[k], self.rate[k]));
            let lag = self.front - velocity;
            let inverse = pressure.scale_add(gamma.mu, gas.pressure).recip();
            let pressure_along = compression - lag * density * acceleration;
            let strengthening = (gas.pressure * inverse * pressure_along
                - pressure * inverse * along[N - 1])
                * inverse;
            let density_along =
                squeeze * along[0] + gas.density * (1.0 - gamma.mu * gamma.mu) * strengthening;
            let adiabatic = compression * slowness_squared;
            rate[0] = V::select(
                self.is_shock,
                adiabatic - velocity * (density_along - adiabatic) / lag,
                rate[0],
            );
        }
        Solution::new(value, rate)
    }

    /// Inside the fan. The often-quoted u_t = d gives the right flux there, but the wrong state.
    #[inline(always)]
    fn at_sonic_point(&self, gamma: Gamma) -> Solution<V, N> {
        let sonic = self.gas.in_fan(gamma, self.front.zero());
        let ratio = sonic.pressure / self.gas.pressure;
        let drive = self.fan_drive(gamma, ratio, sonic.sound / self.gas.sound) * 2.0;
        let heating = self.entropy_slope(gamma) * ratio;
        let forward = drive - heating;
        let backward = (heating - forward * ((3.0 - gamma.value) / (1.0 + gamma.value))) * 0.5;
        let mass_flux = sonic.density * sonic.sound;

        let mut value = self.ahead.state;
        (value[0], value[1], value[N - 1]) = (sonic.density, sonic.velocity, sonic.pressure);
        let mut rate: [V; N] =
            each!(k => -mass_flux * self.gas.density.recip() * self.ahead.slope[k]);
        rate[1] = (forward + backward) * 0.5;
        rate[N - 1] = mass_flux * (drive - rate[1]);
        rate[0] = (mass_flux * heating).scale_add(gamma.value - 1.0, rate[N - 1])
            / (sonic.sound * sonic.sound);
        Solution::new(value, rate)
    }
}
