//! Reconstruction in primitive variables that makes no new extremes, for where characteristic fields fail.
//!
//! Velocity and pressure stay uniform across a contact of any strength, and cold gas keeps its pressure.

use grp4_lanes::{Real, each, symmetric_sum};
use grp4_physics::Law;

use super::frame::Frame;
use crate::scheme::Contacts;
use crate::tile::arithmetic::scale;

/// The density on a face keeps this share of its cell's, which bounds the slope by the face's own density.
const KEPT_SHARE: f64 = 0.25;
/// If a step carries the share ν of a cell's gas out of it, a face value may exceed the average by
/// 1/ν − 1 times the cell's excess over the gas behind. The slope's part in the flux gives back this much more.
const SLOPE_ALLOWANCE: f64 = 0.25;
/// The least that it may, so that a long step does not mean first order.
const LEAST_ROOM: f64 = 0.1;
/// With sharp contacts a face value may exceed the average by this many times the step behind, as a hyperbolic tangent does.
const SHARP_REACH: f64 = 3.0;
/// Along a face the upwind step counts up to this many times the downwind one. Without a bound,
/// dense gas that has just arrived turns the inflow of the next cell negative.
const UPWIND_REACH: f64 = 3.0;

/// The sum over the axes of |u|/h: the share of a cell's gas that leaves it in unit time.
#[inline(always)]
fn transport_rate<L: Law<N>, V: Real, const N: usize, const D: usize>(
    law: &L,
    state: [V; N],
    inverse_spacing: [V; D],
) -> V {
    let Some(first) = L::MOMENTUM else { return state[0].zero() };
    symmetric_sum::<V, D>(each!(axis => state[first + axis].abs() * inverse_spacing[axis]))
        * law.scale(state).recip()
}

/// The state and the normal slope on both sides of the face in the middle of `line`. The density
/// keeps the high-order `offsets` and `slopes` as far as its bounds allow.
#[inline(always)]
pub(super) fn across_face<L: Law<N>, V: Real, const N: usize, const D: usize>(
    frame: &Frame<L, D>,
    (step, inverse_spacing): (f64, [V; D]),
    contacts: Contacts,
    line: &[[V; N]; 6],
    offsets: [V; 2],
    slopes: [V; 2],
) -> [[[V; N]; 2]; 2] {
    let (law, zero) = (&frame.laws[0], offsets[0].zero());
    let reach = if contacts == Contacts::Sharp { SHARP_REACH } else { 1.0 };
    let primitives: [[V; N]; 4] = each!(k => law.to_primitive(line[k + 1]));
    each!(side => {
        // Differences run toward the face, so that the two sides are mirror images.
        let (sign, far) = if side == 0 { (1.0, line[0]) } else { (-1.0, line[5]) };
        let [behind, own, ahead] = [primitives[3 * side], primitives[1 + side], primitives[2 - side]];
        let mut slope: [V; N] = each!(k => central_slope(own[k] - behind[k], ahead[k] - own[k]));
        let mut face: [V; N] = each!(k => slope[k].scale_add(0.5, own[k]));

        let outflow = transport_rate(law, line[2 + side], inverse_spacing) * step;
        let room = (outflow.recip() - (1.0 - SLOPE_ALLOWANCE)).max(zero.constant(LEAST_ROOM)).min(zero.constant(reach));
        let (back, farther, front) = (own[0] - behind[0], own[0] - far[0], ahead[0] - own[0]);
        let most = front.min(back * reach).min(room * back.max(farther)).max(zero);
        let least = front.max(back * reach).max(room * back.min(farther)).max(own[0] * (KEPT_SHARE - 1.0)).min(zero);
        let offset = offsets[side].min(most).max(least);
        face[0] = own[0] + offset;
        // A monotone parabola's slope at its end is at most three times its offset there.
        let high_order = (slopes[side] * sign).min(offset.max(zero) * 3.0).max(offset.min(zero) * 3.0);
        slope[0] = V::select((offset - offsets[side]).abs().above_zero(), offset * 2.0, high_order);
        [law.to_conserved(face), law.change_to_conserved(face, scale(slope, sign))]
    })
}

/// Two slopes of the middle one of three states, per cell width: for its Gauss points, and for its time derivative.
#[inline(always)]
pub(super) fn along_face<L: Law<N>, V: Real, const N: usize>(
    law: &L,
    line: [[V; N]; 3],
) -> [[V; N]; 2] {
    let [below, own, above] = each!(k => law.to_primitive(line[k]));
    let mut slope: [V; N] = each!(k => central_slope(own[k] - below[k], above[k] - own[k]));
    let (lower, upper) = (own[0] - below[0], above[0] - own[0]);
    let (lesser, velocity) = (minmod(lower, upper), own[L::MOMENTUM.unwrap_or(0)]);
    // The upwind step is what crosses a cell's corner (Colella, J. Comput. Phys. 87, 1990). With
    // less, a contact that moves obliquely is squeezed along its path and spreads across it.
    let upwind = V::select(
        velocity.above_zero(),
        minmod(lower, upper * UPWIND_REACH),
        V::select((-velocity).above_zero(), minmod(lower * UPWIND_REACH, upper), lesser),
    );
    each!(k => {
        slope[0] = [lesser, upwind][k];
        law.change_to_conserved(own, slope)
    })
}

/// The monotonised central slope: the mean of two steps, but at most twice the lesser, and zero at an extremum.
#[inline(always)]
fn central_slope<V: Real>(behind: V, ahead: V) -> V {
    minmod((behind + ahead) * 0.5, minmod(behind, ahead) * 2.0)
}

/// The one nearer to zero, or zero if their signs differ.
#[inline(always)]
fn minmod<V: Real>(a: V, b: V) -> V {
    a.min(b).max(a.max(b).min(a.zero()))
}
