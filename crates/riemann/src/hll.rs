//! Dissipative fluxes, for where sharp ones fail.

use grp4_lanes::{Real, each};
use grp4_physics::{Law, Waves};

use crate::Solution;

/// The flux of Harten, Lax and van Leer (1983) and its time derivative at frozen wave speeds, from
/// each side's own state and the rate at which that state changes.
#[inline(always)]
pub fn hll<V: Real, const N: usize>(
    law: &impl Law<N>,
    left: Solution<V, N>,
    right: Solution<V, N>,
) -> Solution<V, N> {
    let (left_speeds, right_speeds) =
        (law.waves(left.value).speeds(), law.waves(right.value).speeds());
    let zero = left_speeds[0].zero();
    let slow = left_speeds[0].min(right_speeds[0]).min(zero);
    let fast = left_speeds[N - 1].max(right_speeds[N - 1]).max(zero);
    let width = (fast - slow).max(zero.constant(f64::MIN_POSITIVE)).recip();
    let (drift, dissipation) = ((fast + slow) * width * 0.5, slow * fast * width);
    let (left_flux, right_flux) = (left.flux(law), right.flux(law));
    Solution::new(
        mix(drift, dissipation, [left.value, right.value], [left_flux.value, right_flux.value]),
        mix(drift, dissipation, [left.rate, right.rate], [left_flux.rate, right_flux.rate]),
    )
}

/// Rusanov's first-order flux. With a small enough step it keeps every state admissible.
#[inline(always)]
pub fn rusanov<V: Real, const N: usize>(law: &impl Law<N>, left: [V; N], right: [V; N]) -> [V; N] {
    let speed = law.signal_speed(left).max(law.signal_speed(right));
    mix(speed.zero(), speed * -0.5, [left, right], [law.flux(left), law.flux(right)])
}

/// The mean flux, corrected by the jumps of flux and state.
#[inline(always)]
fn mix<V: Real, const N: usize>(
    drift: V,
    dissipation: V,
    states: [[V; N]; 2],
    fluxes: [[V; N]; 2],
) -> [V; N] {
    each!(k => {
        let central = (-drift).mul_add(fluxes[1][k] - fluxes[0][k], (fluxes[0][k] + fluxes[1][k]) * 0.5);
        dissipation.mul_add(states[1][k] - states[0][k], central)
    })
}
