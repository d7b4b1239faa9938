//! From conserved averages to those of the velocity and of θ = (p + p∞)/ρ = RT. `P` is `D + 1`.

use grp4_lanes::{Real, each, symmetric_sum};

use super::numbers::{Number, sum_around};

/// A bias of θ beyond this share of it belongs to a jump.
const GREATEST_BIAS: f64 = 0.25;

/// The primitives of the `averages`: the momentum, and the energy less p∞. `sum` adds over the axes.
#[inline(always)]
pub(super) fn of_averages<T: Number, const D: usize, const P: usize>(
    gamma: f64,
    volume: T,
    averages: [T; P],
    sum: impl Fn([T; D]) -> T,
) -> [T; P] {
    let specific: [T; P] = each!(k => averages[k] * volume);
    let kinetic = sum(each!(k => specific[k] * specific[k])) * 0.5;
    each!(k => if k < D { specific[k] } else { (specific[D] - kinetic) * (gamma - 1.0) })
}

/// Those primitives are means weighted by density. With Δ the rise across a cell, the plain mean of
/// w is smaller by Δρ Δw/(12ρ) for each axis, and the internal energy also by the kinetic energy
/// |Δv|²/24 that the mean velocity hides.
///
/// Gives twelve times that bias, from each axis's `steepness` Δρ/ρ and `rises`, and tells where it is no jump's.
#[inline(always)]
pub(super) fn bias<V: Real, const D: usize, const P: usize>(
    gamma: f64,
    theta: V,
    steepness: [V; D],
    rises: [[V; P]; D],
) -> ([V; P], V::Mask) {
    let bias: [V; P] = each!(k => match k < D {
        true => sum_around::<V, D>(k, each!(axis => steepness[axis] * rises[axis][k])),
        false => symmetric_sum::<V, D>(each!(axis => {
            let hidden = sum_around::<V, D>(axis, each!(k => rises[axis][k] * rises[axis][k]));
            hidden.scale_add(0.5 * (gamma - 1.0), steepness[axis] * rises[axis][D])
        })),
    });
    (bias, is_gentle(steepness) & bias[D].abs().less(theta * (12.0 * GREATEST_BIAS)))
}

/// Where the density has no jump.
#[inline(always)]
pub(super) fn is_gentle<V: Real, const D: usize>(steepness: [V; D]) -> V::Mask {
    let mut steepest = steepness[0].abs();
    let _: [(); D] = each!(axis => if axis > 0 { steepest = steepest.max(steepness[axis].abs()) });
    steepest.less(steepest.constant(1.0))
}
