//! Sharp contacts: a hyperbolic tangent in place of the polynomial, where that leaves smaller jumps
//! at the faces (Sun, Inaba and Xiao, J. Comput. Phys. 322, 2016).

use grp4_lanes::{Lanes, Mask, Real, each};
use grp4_reconstruction::{Face, FaceStencil, Weighting};

/// Candidates keep their linear weights down to this share of the largest factor.
const LENIENCY: f64 = 0.1;
/// A front varies by more than this share of the field's scale over six cells.
const LEAST_VARIATION: f64 = 0.01;
/// It varies by less than this many times its change from end to end, which a wave train does not.
const MOST_VARIATION: f64 = 3.0;
/// Where linear weights leave jumps so many times smaller, the data are a resolved wave. That saves most of the work.
const LINEAR_ALLOWANCE: f64 = 10.0;
/// β of tanh(βx/h).
const STEEPNESS: f64 = 2.0;

/// The weighting of a field whose fronts are kept sharp.
#[inline(always)]
pub(crate) fn lenient<V: Real>(weighting: Weighting<V>) -> Weighting<V> {
    weighting.lenient(LENIENCY)
}

/// Steepens one field on the `face` in the middle of six cells, from their `steps` and any `rises`. Its size is about `scale`.
#[inline(always)]
pub(crate) fn steepened<V: Lanes>(
    face: Face<V>,
    steps: [V; 5],
    rises: impl FnOnce() -> Option<[V; 6]>,
    weighting: Weighting<V>,
    scale: V,
) -> Face<V> {
    let [net, variation] = [total(steps).abs(), total(each!(k => steps[k].abs()))];
    let is_front = (scale * LEAST_VARIATION).less(variation) & variation.less(net * MOST_VARIATION);
    if !is_front.any() {
        return face;
    }
    let rises = rises();
    scale.isolate(
        #[inline(always)]
        move || at_front(face, is_front, steps, rises, &weighting),
    )
}

#[inline(always)]
fn at_front<V: Real>(
    mut face: Face<V>,
    is_front: V::Mask,
    steps: [V; 5],
    rises: Option<[V; 6]>,
    weighting: &Weighting<V>,
) -> Face<V> {
    // Without rises the faces beside this one are only estimated, which is enough for the choice.
    let rises: [V; 6] = match rises {
        Some(rises) => rises,
        None => each!(k => {
            let (below, above) = (steps[k.max(1) - 1], steps[k.min(4)]);
            below.min(above).max(below.max(above).min(below.zero()))
        }),
    };
    let stencils: [FaceStencil<V>; 3] =
        each!(k => FaceStencil::hweno5(each!(j => steps[k + j]), each!(j => rises[k + j])));
    let allowed: [V; 3] = each!(k => jump(steps[k + 1], stencils[k].linear()) * LINEAR_ALLOWANCE);
    // The middle face alone rules out most waves.
    let (middle, [left, right]) = tangents(each!(k => steps[1 + k]));
    if !(is_front & middle.less(allowed[0].max(allowed[2]) + allowed[1])).any() {
        return face;
    }
    let sharp: [V; 3] =
        each!(k => if k == 1 { middle } else { tangents(each!(j => steps[k + j])).0 });
    let is_front = is_front & is_less(sharp, allowed);
    if !is_front.any() {
        return face;
    }
    let polynomial =
        each!(k => jump(steps[k + 1], if k == 1 { face } else { stencils[k].weighted(weighting) }));
    let is_sharper = is_front & is_less(sharp, polynomial);
    face.left = V::select(is_sharper, left[0], face.left);
    face.right = V::select(is_sharper, -right[0], face.right);
    face.left_slope = V::select(is_sharper, left[1], face.left_slope);
    face.right_slope = V::select(is_sharper, right[1], face.right_slope);
    face
}

/// The size of the jump that a reconstruction leaves of a `step`.
#[inline(always)]
fn jump<V: Real>(step: V, face: Face<V>) -> V {
    (step + (face.right - face.left)).abs()
}

/// Where the `own` jumps on three faces leave either cell between them less than the `other` ones do.
#[inline(always)]
fn is_less<V: Real>(own: [V; 3], other: [V; 3]) -> V::Mask {
    let [lower, upper] = each!(k => (own[2 * k] + own[1]).less(other[2 * k] + other[1]));
    lower | upper
}

/// Mirror images are added first.
#[inline(always)]
fn total<V: Real>([a, b, c, d, e]: [V; 5]) -> V {
    ((a + e) + (b + d)) + c
}

/// The size of the jump that two cells' hyperbolic tangents leave of the middle one of three `steps`, and the ends of both.
#[inline(always)]
fn tangents<V: Real>(steps: [V; 3]) -> (V, [[V; 2]; 2]) {
    let ends: [[V; 2]; 2] = each!(side => tangent(steps[2 * side], steps[1]));
    ((steps[1] - (ends[0][0] + ends[1][0])).abs(), ends)
}

/// The offset and the slope at the end of a cell's hyperbolic tangent, from the steps `behind` it and `ahead`. At an extremum it is flat.
#[inline(always)]
fn tangent<V: Real>(behind: V, ahead: V) -> [V; 2] {
    let rise = behind + ahead;
    // The share of the rise that is still to come at the face.
    let rest = growth(ahead * rise.recip());
    let is_monotone = (behind * ahead).above_zero();
    let offset = ahead - rise * rest;
    let slope = rise * (rest * (-rest + 1.0)) * (2.0 * STEEPNESS);
    each!(k => V::select(is_monotone, [offset, slope][k], rise.zero()))
}

/// (exp(2βs) − 1)/(exp(2β) − 1) for a `share` s from 0 to 1: a fit to 0.2% that is exact at both ends.
#[inline(always)]
fn growth<V: Real>(share: V) -> V {
    let mut sag = share.constant(0.6054);
    for coefficient in [0.0972, 0.6515, 0.7693, 0.9255] {
        sag = sag.mul_add(share, share.constant(coefficient));
    }
    share.mul_add(share, -share).mul_add(sag, share)
}

#[cfg(test)]
mod tests {
    use super::{STEEPNESS, growth};

    #[test]
    fn the_fit_follows_the_exponential() {
        for share in (1..=100).map(|k| f64::from(k) / 100.0) {
            let exact = (2.0 * STEEPNESS * share).exp_m1() / (2.0 * STEEPNESS).exp_m1();
            assert!((growth(share) / exact - 1.0).abs() < 2e-3, "{share}");
        }
    }
}
