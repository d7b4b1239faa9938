//! The nonlinear GRP for the Euler equations (Ben-Artzi, Li and Warnecke, J. Comput. Phys. 218, 2006).
//!
//! Every formula is for the left wave; the right one is its mirror image. A prime is ∂/∂x ahead of
//! the wave, a star marks the state behind it, and D is the derivative along the contact. As in
//! [`star`](crate::star), whose equations are (R1) to (R8), μ = (γ − 1)/(γ + 1) and m is a shock's mass flux.
//!
//! ```text
//! Ahead    w_t from the Euler equations, for each primitive variable w                        (G1)
//! Waves    Du + b Dp = d on the left, and −Du + b Dp = d on the right                         (G2)
//!
//! Fan      Ts′ = (p′ − c²ρ′)/((γ − 1) ρ),   cψ′ = cu′ + p′/ρ + Ts′,   z = √(ρ*c*/(ρc))        (G3)
//!          b = 1/(ρ*c*),   d = Ts′ ((1 + μ) z + μ p*/p)/(1 + 2μ) − z cψ′                      (G4)
//!
//! Shock    σ = u − m/ρ,   δw = w_t + σw′,   e = (p* − p)/(2 (p* + μp))                        (G5)
//!          (2 − e) b = (1 − e)/m + m/(ρ*c*)²
//!          (2 − e) d = δu + ((1 + μe) δp + (p* − p) δρ/(2ρ))/m                                (G6)
//!
//! Behind   u_t = Du + u* Dp/(ρ*c*²),   p_t = Dp + ρ*u* Du,   v_t = −u* (ρ*/ρ) v′              (G7)
//!  a fan   ρ_t = (p_t + u* (ρ*/ρ)(p*/p)(p′ − c²ρ′))/c*²                                       (G8)
//!  a shock δp* = Dp − (σ − u*) ρ* Du
//!          δρ* = (ρ*/ρ) δρ + ρ (1 − μ²)(p δp* − p* δp)/(p + μp*)²
//!          ρ_t = Dp/c*² − u* (δρ* − Dp/c*²)/(σ − u*)                                          (G9)
//!
//! Sonic    With the sonic state for the starred one in (G4), and θ = Ts′ p*/p:
//!          ψ_t = 2d − θ,   φ_t = (θ − ψ_t (3 − γ)/(1 + γ))/2,   u_t = (ψ_t + φ_t)/2
//!          p_t = ρ*c* (2d − u_t),   ρ_t = (p_t + (γ − 1) ρ*c* θ)/c*²,   v_t = −c* (ρ*/ρ) v′   (G10)
//! ```
//!
//! ψ and φ are the Riemann invariants u ± 2c/(γ − 1), s is the entropy, and v is a tangential velocity.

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
        Wave::new(gamma, gases[0], left, &star, star.sound_ratio[0]),
        Wave::new(gamma, gases[1], mirrored, &star, star.sound_ratio[1]),
    ];

    // The two relations (G2) give Du and Dp.
    let [left, right] = &waves;
    let inverse = (left.admittance + right.admittance).recip();
    let acceleration =
        (left.forcing * right.admittance - right.forcing * left.admittance) * inverse;
    let pressure_rate = (left.forcing + right.forcing) * inverse;

    // The face lies on the side that the contact leaves, or on both if the contact stands.
    let half = inverse.constant(0.5);
    let upwind_bias =
        (star.velocity / (gases[0].sound.min(gases[1].sound) * STANDING)).min(half).max(-half);
    let zero = [half.zero(); N];
    let mut face = Solution::new(zero, zero);
    for side in 0..2 {
        let sign = if side == 0 { 1.0 } else { -1.0 };
        let share = upwind_bias.scale_add(sign, half);
        if share.above_zero().any() {
            let contact = Contact {
                velocity: star.velocity * sign,
                acceleration: acceleration * sign,
                pressure_rate,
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
    pressure_rate: V,
}

/// One outer wave, with the gas ahead of it.
#[derive(Clone, Copy)]
struct Wave<V: Real, const N: usize> {
    gas: Gas<V>,
    ahead: Side<V, N>,
    /// The time derivative ahead of the wave (G1).
    rate: [V; N],
    is_shock: V::Mask,
    /// The velocity of the shock, or of the fan's head.
    front: V,
    /// c*/c in a fan.
    sound_ratio: V,
    star_density: V,
    /// b of (G2). For a weak wave it is the inverse of the acoustic impedance.
    admittance: V,
    /// d of (G2): what the slopes ahead of the wave do to the contact.
    forcing: V,
}

impl<V: Real, const N: usize> Wave<V, N> {
    #[inline(always)]
    fn new(
        gamma: Gamma,
        gas: Gas<V>,
        ahead: Side<V, N>,
        star: &StarRegion<V>,
        sound_ratio: V,
    ) -> Self {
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
            sound_ratio,
            star_density: front,
            admittance: front,
            forcing: front,
        };
        if (!is_shock).any() {
            let ratio = star.pressure / gas.pressure;
            wave.star_density = gas.fan_density(ratio, sound_ratio);
            // (G4)
            wave.admittance = gas.sound * sound_ratio / (star.pressure * gamma.value);
            wave.forcing = wave.fan_forcing(gamma, ratio, sound_ratio);
        }
        if is_shock.any() {
            // (G5), with e as the shock's `strength`.
            let (inverse_flux, jump) =
                (gas.inverse_mass_flux(gamma, star.pressure), star.pressure - gas.pressure);
            let strength =
                jump * inverse_flux * inverse_flux * gas.density * (0.5 / (1.0 - gamma.mu));
            let mass_flux = inverse_flux
                * gas.density
                * gas.pressure.scale_add(gamma.mu, star.pressure)
                * (1.0 / (1.0 - gamma.mu));
            let speed = (-mass_flux).mul_add(volume, gas.velocity);
            let density = gas.shock_density(gamma, star.pressure);
            let along_shock: [V; N] = each!(k => speed.mul_add(slope[k], rate[k]));
            // (G6)
            let admittance = inverse_flux * (-strength + 1.0)
                + mass_flux / (density * star.pressure * gamma.value);
            let forcing = along_shock[1]
                + inverse_flux
                    * ((strength * gamma.mu + 1.0) * along_shock[N - 1]
                        + jump * volume * 0.5 * along_shock[0]);
            let normaliser = (-strength + 2.0).recip();
            wave.front = V::select(is_shock, speed, front);
            wave.star_density = V::select(is_shock, density, wave.star_density);
            wave.admittance = V::select(is_shock, admittance * normaliser, wave.admittance);
            wave.forcing = V::select(is_shock, forcing * normaliser, wave.forcing);
        }
        wave
    }

    /// p′ − c²ρ′, which is proportional to the slope of the entropy.
    #[inline(always)]
    fn nonisentropic_slope(&self) -> V {
        (-self.gas.sound * self.gas.sound).mul_add(self.ahead.slope[0], self.ahead.slope[N - 1])
    }

    /// Ts′ ahead of the wave (G3).
    #[inline(always)]
    fn entropy_slope(&self, gamma: Gamma) -> V {
        self.nonisentropic_slope() * self.gas.density.recip() * (0.5 * gamma.escape)
    }

    /// d of (G4), where p has fallen by `ratio` and c by `sound_ratio`.
    #[inline(always)]
    fn fan_forcing(&self, gamma: Gamma, ratio: V, sound_ratio: V) -> V {
        let (entropy, slope) = (self.entropy_slope(gamma), self.ahead.slope);
        let impedance_root = (ratio / sound_ratio).sqrt();
        let invariant_slope = self
            .gas
            .sound
            .mul_add(slope[1], slope[N - 1].mul_add(self.gas.density.recip(), entropy));
        let entropy_weight = impedance_root.scale_add(1.0 + gamma.mu, ratio * gamma.mu)
            * (1.0 / (1.0 + 2.0 * gamma.mu));
        entropy.mul_add(entropy_weight, -(impedance_root * invariant_slope))
    }

    /// The solution on a face that lies to the left of the contact.
    #[inline(always)]
    fn on_face(&self, gamma: Gamma, star: &StarRegion<V>, contact: Contact<V>) -> Solution<V, N> {
        let zero = [self.front.zero(); N];
        let behind = self.behind(gamma, star.pressure, contact);
        let mut face = Solution::select(star.vacuum, Solution::new(zero, zero), behind);
        let undisturbed = self.front.zero().at_most(self.front);
        let tail = self.gas.sound.mul_add(
            (-self.sound_ratio + 1.0).scale_add(gamma.escape, -self.sound_ratio),
            self.gas.velocity,
        );
        let sonic = !self.is_shock & !undisturbed & tail.above_zero();
        if sonic.any() {
            face = Solution::select(sonic, self.at_sonic_point(gamma), face);
        }
        Solution::select(undisturbed, Solution::new(self.ahead.state, self.rate), face)
    }

    /// Between the wave and the contact (G7).
    #[inline(always)]
    fn behind(&self, gamma: Gamma, pressure: V, contact: Contact<V>) -> Solution<V, N> {
        let Contact { velocity, acceleration, pressure_rate } = contact;
        let (gas, density, slope) = (self.gas, self.star_density, self.ahead.slope);
        let density_ratio = density * gas.density.recip();
        let compressibility = (pressure * gamma.value).recip();
        let slowness_squared = density * compressibility;

        let mut value = self.ahead.state;
        (value[0], value[1], value[N - 1]) = (density, velocity, pressure);
        let mut rate: [V; N] = each!(k => -velocity * density_ratio * slope[k]);
        rate[1] = (velocity * pressure_rate).mul_add(compressibility, acceleration);
        rate[N - 1] = (density * velocity).mul_add(acceleration, pressure_rate);
        // (G8)
        let entropy_term =
            velocity * density_ratio * (pressure / gas.pressure) * self.nonisentropic_slope();
        rate[0] = (rate[N - 1] + entropy_term) * slowness_squared;

        if self.is_shock.any() {
            // (G9)
            let along_shock: [V; N] = each!(k => self.front.mul_add(slope[k], self.rate[k]));
            let relative_speed = self.front - velocity;
            let inverse = pressure.scale_add(gamma.mu, gas.pressure).recip();
            let star_pressure_along_shock = pressure_rate - relative_speed * density * acceleration;
            let pressure_ratio_term = (gas.pressure * inverse * star_pressure_along_shock
                - pressure * inverse * along_shock[N - 1])
                * inverse;
            let star_density_along_shock = density_ratio * along_shock[0]
                + gas.density * (1.0 - gamma.mu * gamma.mu) * pressure_ratio_term;
            let adiabatic = pressure_rate * slowness_squared;
            rate[0] = V::select(
                self.is_shock,
                adiabatic - velocity * (star_density_along_shock - adiabatic) / relative_speed,
                rate[0],
            );
        }
        Solution::new(value, rate)
    }

    /// Inside the fan (G10). The often-quoted u_t = d gives the right flux there, but the wrong state.
    #[inline(always)]
    fn at_sonic_point(&self, gamma: Gamma) -> Solution<V, N> {
        let sonic = self.gas.in_fan(gamma, self.front.zero());
        let ratio = sonic.pressure / self.gas.pressure;
        let twice_forcing = self.fan_forcing(gamma, ratio, sonic.sound / self.gas.sound) * 2.0;
        let entropy_term = self.entropy_slope(gamma) * ratio;
        let forward_invariant_rate = twice_forcing - entropy_term;
        let backward_invariant_rate = (entropy_term
            - forward_invariant_rate * ((3.0 - gamma.value) / (1.0 + gamma.value)))
            * 0.5;
        let mass_flux = sonic.density * sonic.sound;

        let mut value = self.ahead.state;
        (value[0], value[1], value[N - 1]) = (sonic.density, sonic.velocity, sonic.pressure);
        let mut rate: [V; N] =
            each!(k => -mass_flux * self.gas.density.recip() * self.ahead.slope[k]);
        rate[1] = (forward_invariant_rate + backward_invariant_rate) * 0.5;
        rate[N - 1] = mass_flux * (twice_forcing - rate[1]);
        rate[0] = (mass_flux * entropy_term).scale_add(gamma.value - 1.0, rate[N - 1])
            / (sonic.sound * sonic.sound);
        Solution::new(value, rate)
    }
}
