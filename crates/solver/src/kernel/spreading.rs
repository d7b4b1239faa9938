//! Where the cross-section A varies, a state's time derivative gains −A′/A times what the flow
//! carries along the curved axis. For a gas that is v (ρ, ρ**v**, E + p): an isentropic expansion.

use grp4_lanes::{Real, each};
use grp4_physics::Law;

use super::frame::{Frame, turn};
use crate::tile::FaceSolution;
use crate::tile::arithmetic::add;

/// Adds that gain to a `rate`, given the curved axis's `direction` and the `curvature` A′/A.
#[inline(always)]
pub(super) fn with_spreading<L: Law<N>, V: Real, const N: usize, const D: usize>(
    frame: &Frame<L, D>,
    (direction, curvature): (usize, V),
    state: [V; N],
    rate: [V; N],
) -> [V; N] {
    let carried = if const { D > 1 } && direction > 0 {
        carried(frame, D - 1, state)
    } else {
        carried(frame, 0, state)
    };
    each!(k => (-curvature).mul_add(carried[k], rate[k]))
}

/// The flux along a direction, less the pressure.
#[inline(always)]
fn carried<L: Law<N>, V: Real, const N: usize, const D: usize>(
    frame: &Frame<L, D>,
    direction: usize,
    state: [V; N],
) -> [V; N] {
    let (law, state) = (&frame.laws[direction], turn::<L, V, N>(direction, state));
    let mut flux = law.flux(state);
    if let Some(first) = L::MOMENTUM {
        let volume = law.scale(state).max(state[0].constant(f64::MIN_POSITIVE)).recip();
        flux[first] = state[first] * (state[first] * volume);
    }
    turn::<L, V, N>(direction, flux)
}

/// The same for a solution on a face, and for its flux.
#[inline(always)]
pub(super) fn spread_solution<L: Law<N>, V: Real, const N: usize, const D: usize>(
    frame: &Frame<L, D>,
    curve: (usize, V),
    mut face: FaceSolution<V, N>,
) -> FaceSolution<V, N> {
    let gain = with_spreading(frame, curve, face.state.value, [curve.1.zero(); N]);
    face.state.rate = add(face.state.rate, gain);
    face.flux.rate = add(face.flux.rate, frame.laws[0].flux_change(face.state.value, gain));
    face
}
