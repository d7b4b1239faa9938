//! States and fluxes at one point. A stiffened gas is an ideal one here, with p + p∞ and E − p∞.

use grp4_lanes::each;

use crate::problem::layer::{Vector, dot, scaled};
use crate::problem::opening::{Gas, Outlook};

/// The layer keeps three components in any dimension: density, momentum and energy, and then the tracers.
pub(super) const GAS: usize = 5;
/// The place of the energy, or of the pressure.
pub(super) const LAST: usize = 4;

/// [`with_less_sound`] changes a pressure or a Mach number by at most this, so strong jumps keep their damping.
const MOST_SHIFT: f64 = 0.05;

pub(super) type Conserved = [f64; GAS];

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) density: f64,
    pub(super) velocity: Vector,
    pub(super) pressure: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dissipation {
    Hllc,
    /// For strong shocks, which HLLC lets break up.
    Hll,
    /// For the retreat to first order.
    Rusanov,
}

impl Point {
    #[inline]
    pub(super) fn new(primitive: &[f64]) -> Self {
        Self {
            density: primitive[0],
            velocity: each!(k => primitive[1 + k]),
            pressure: primitive[LAST],
        }
    }

    #[inline]
    pub(super) fn of_conserved(gamma: f64, state: &[f64]) -> Self {
        let momentum = each!(k => state[1 + k]);
        let velocity = scaled(momentum, state[0].recip());
        let pressure = (gamma - 1.0) * (state[LAST] - 0.5 * dot(momentum, velocity));
        Self { density: state[0], velocity, pressure }
    }

    /// As a side of the domain sees it.
    pub(super) fn beside(self, outlook: Outlook) -> Gas {
        let Self { density, velocity, pressure } = self;
        let tangential = outlook.tangents().map(|axis| velocity[axis]);
        Gas { density, outward: outlook.sign * velocity[outlook.axis], tangential, pressure }
    }

    /// The inverse of [`beside`](Self::beside).
    pub(super) fn seen(outlook: Outlook, gas: Gas) -> Self {
        let (mut velocity, [first, second]) = ([outlook.sign * gas.outward; 3], outlook.tangents());
        [velocity[first], velocity[second]] = gas.tangential;
        Self { density: gas.density, velocity, pressure: gas.pressure }
    }

    #[inline]
    pub(super) fn primitive(self) -> [f64; GAS] {
        let [u, v, w] = self.velocity;
        [self.density, u, v, w, self.pressure]
    }

    #[inline]
    pub(super) fn conserved(self, gamma: f64) -> Conserved {
        let momentum = scaled(self.velocity, self.density);
        let energy = self.pressure / (gamma - 1.0) + 0.5 * dot(momentum, self.velocity);
        [self.density, momentum[0], momentum[1], momentum[2], energy]
    }

    #[inline]
    pub(super) fn sound(self, gamma: f64) -> f64 {
        (gamma * self.pressure / self.density).sqrt()
    }

    /// The gas constant times the temperature.
    #[inline]
    pub(super) fn theta(self) -> f64 {
        self.pressure / self.density
    }

    /// Whether it has more than this share of another's density and pressure.
    pub(super) fn exceeds(self, share: f64, other: Self) -> bool {
        self.density > share * other.density
            && self.pressure > share * other.pressure
            && (self.density + self.pressure).is_finite()
    }

    #[inline]
    pub(super) fn flux(self, state: Conserved, axis: usize) -> Conserved {
        let speed = self.velocity[axis];
        let mut flux: Conserved = each!(k => state[k] * speed);
        flux[1 + axis] += self.pressure;
        flux[LAST] += self.pressure * speed;
        flux
    }

    /// The pressure on a wall that the gas approaches at this speed: behind the reflected shock, or in the fan.
    pub(super) fn on_wall(self, gamma: f64, speed: f64) -> f64 {
        let sound = self.sound(gamma);
        if speed >= 0.0 {
            let push = 0.25 * (gamma + 1.0) * speed;
            self.pressure + self.density * speed * (push + (sound * sound + push * push).sqrt())
        } else {
            let ratio = (1.0 + 0.5 * (gamma - 1.0) * speed / sound).max(0.0);
            self.pressure * ratio.powf(2.0 * gamma / (gamma - 1.0))
        }
    }
}

/// The two sides of a face with a `share` less sound between them, so that their flux damps it less.
pub(super) fn with_less_sound(
    gamma: f64,
    [left, right]: [Point; 2],
    axis: usize,
    share: f64,
) -> [Point; 2] {
    let shift = |jump: f64, scale: f64| {
        (0.5 * share * jump).min(MOST_SHIFT * scale).max(-MOST_SHIFT * scale)
    };
    let pressure = shift(right.pressure - left.pressure, left.pressure.min(right.pressure));
    let speed = shift(
        right.velocity[axis] - left.velocity[axis],
        (gamma * left.theta().min(right.theta())).sqrt(),
    );
    [(left, 1.0), (right, -1.0)].map(|(mut gas, sign)| {
        gas.density += sign * pressure * gas.density / (gamma * gas.pressure);
        gas.pressure += sign * pressure;
        gas.velocity[axis] += sign * speed;
        gas
    })
}

/// The flux along an axis between two gases, and their mean state (Toro, *Riemann Solvers*, chapter 10).
pub(super) fn between(
    gamma: f64,
    sides: [Point; 2],
    axis: usize,
    dissipation: Dissipation,
) -> [Conserved; 2] {
    let states: [Conserved; 2] = each!(side => sides[side].conserved(gamma));
    let (speeds, sounds): ([f64; 2], [f64; 2]) =
        (each!(side => sides[side].velocity[axis]), each!(side => sides[side].sound(gamma)));
    let mut waves = [
        (speeds[0] - sounds[0]).min(speeds[1] - sounds[1]).min(0.0),
        (speeds[0] + sounds[0]).max(speeds[1] + sounds[1]).max(0.0),
    ];
    let mean = each!(k => 0.5 * (states[0][k] + states[1][k]));
    if dissipation == Dissipation::Rusanov {
        waves = [waves[0].min(-waves[1]), waves[1].max(-waves[0])];
    }
    if dissipation != Dissipation::Hllc || waves[0] == 0.0 || waves[1] == 0.0 {
        let [left, right] = each!(side => sides[side].flux(states[side], axis));
        let share = waves[0] / (waves[1] - waves[0]);
        let jump = |k: usize| waves[1] * (states[1][k] - states[0][k]) - (right[k] - left[k]);
        return [each!(k => left[k] + share * jump(k)), mean];
    }
    let masses: [f64; 2] = each!(side => sides[side].density * (waves[side] - speeds[side]));
    let contact = ((sides[1].pressure - sides[0].pressure)
        + (masses[0] * speeds[0] - masses[1] * speeds[1]))
        / (masses[0] - masses[1]);
    let side = usize::from(contact < 0.0);
    let (gas, state, wave) = (sides[side], states[side], waves[side]);
    let (lead, slip) = (wave - speeds[side], contact - speeds[side]);
    let mut star = state;
    star[1 + axis] = gas.density * contact;
    star[LAST] += slip * (gas.density * contact + gas.pressure / lead);
    let (flux, compression) = (gas.flux(state, axis), lead / (wave - contact));
    [each!(k => flux[k] + wave * (star[k] * compression - state[k])), mean]
}
