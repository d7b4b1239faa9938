//! The GRP linearised about the mean of the two states (Li and Du 2016, appendix A.1.1).

use grp4_lanes::{Real, each};
use grp4_physics::{Law, Waves};

use crate::face::{Side, Solution};

/// A wave slower than this share of the fastest counts as standing, and takes from both sides.
/// Without the band, the sign of a rounding error would pick the side. Within it rounding grows by its inverse.
pub(crate) const STANDING: f64 = 1e-7;

/// The acoustic GRP, for any system. Its error is of second order in the jump.
#[inline(always)]
pub fn acoustic_grp<V: Real, const N: usize>(
    law: &impl Law<N>,
    left: Side<V, N>,
    right: Side<V, N>,
) -> Solution<V, N> {
    let waves = law.waves(each!(k => (left.state[k] + right.state[k]) * 0.5));
    let value = upwind(&waves, left.state, right.state);
    let slope = upwind(&waves, left.slope, right.slope);
    Solution::new(value, law.flux_change(value, each!(k => -slope[k])))
}

/// Takes each wave's share from the side that the wave comes from.
#[inline(always)]
pub fn upwind<V: Real, const N: usize>(
    waves: &impl Waves<V, N>,
    left: [V; N],
    right: [V; N],
) -> [V; N] {
    lean_upwind(waves, left, right, 1.0)
}

/// Goes this `share` of the way from the mean of the two sides to their [`upwind`] value.
#[inline(always)]
pub fn lean_upwind<V: Real, const N: usize>(
    waves: &impl Waves<V, N>,
    left: [V; N],
    right: [V; N],
    share: f64,
) -> [V; N] {
    let speeds = waves.speeds();
    let (half, most) = (speeds[0].constant(0.5), speeds[0].constant(0.5 * share));
    let steepness =
        speeds[N - 1].max(-speeds[0]).scale_add(STANDING, half.constant(1e-150)).recip();
    let amplitudes = waves.split(each!(k => right[k] - left[k]));
    let excess =
        waves.join(each!(k => (speeds[k] * steepness).min(most).max(-most) * amplitudes[k]));
    each!(k => (left[k] + right[k]).mul_add(half, -excess[k]))
}
