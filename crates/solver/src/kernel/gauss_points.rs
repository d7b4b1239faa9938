//! A rough face's data at its Gauss points, from weighted stencils along the face.

use grp4_lanes::{Lanes, Mask, Real, each};
use grp4_physics::{Law, Waves};
use grp4_reconstruction::{GAUSS_OFFSET, GaussPoints, GaussStencil, Weighting};
use grp4_riemann::Grp;

use super::frame::{Frame, turn};
use super::images::{Line, folded_line};
use super::limiters::{is_far_from_linear, keep_physical};
use super::monotone;
use super::polynomial::{FacePolynomial, Point, mixed_difference};
use crate::tile::arithmetic::{mean, select, size, subtract, zero_where};
use crate::tile::{Scratch, Site, Sweep, Tolerance, lanes_of};

/// Where one solution at the face's centre can stand for those at its Gauss points. They differ by
/// the square of the data's `spread` along the face, which is idle below the jump across it.
#[inline(always)]
pub(super) fn centre_is_enough<V: Real, const N: usize>(
    law: &impl Law<N>,
    [left, right]: [[V; N]; 2],
    spread: V,
) -> V::Mask {
    let centre = mean(left, right);
    let jump = size(law.waves(centre).split(subtract(right, left)));
    (spread * spread).at_most(jump * law.scale(centre))
}

/// Reconstructs one side's data along the face. It also tells where the face cuts across a strong
/// shock, and the amplitude by which the Gauss points differ from the centre.
#[inline(always)]
pub(super) fn reconstruct_along<
    L: Grp<N>,
    V: Lanes,
    const N: usize,
    const D: usize,
    const RATES: bool,
>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    tolerance: Tolerance,
    scratch: &Scratch,
    (site, side): (Site, usize),
    polynomial: &mut FacePolynomial<V, N>,
) -> (V::Mask, V) {
    let zero = polynomial.state[0].zero();
    let buffers = [&scratch.states[side], &scratch.slopes[side]];
    let cell = site.step(frame.strides[0], side as isize - 1);
    [polynomial.state, polynomial.slope] = each!(k => buffers[k].load(zero, site));
    let weighting = Weighting::new(
        sweep.job.method.weights,
        frame.laws[0].scale(polynomial.state) * tolerance.amplitude,
    );
    let (mut across_shock, mut least_trust, mut spread) = (zero.mask(0), zero.constant(1.0), zero);
    if const { D == 1 } {
        return (across_shock, spread);
    }
    for direction in 1..D {
        let (law, stride) = (&frame.laws[direction], frame.strides[direction]);
        let beside_solid = sweep.near_walls
            && lanes_of::<V>(scratch.solids.near(cell.row, stride, -2..3), cell.column) != 0;
        let line: Line<V, N, 5> = if beside_solid {
            folded_line(
                zero,
                sweep,
                frame,
                direction,
                buffers,
                &scratch.solids,
                site.step(stride, -2),
                side as isize - 1,
            )
        } else {
            Line::load(zero, buffers, site.step(stride, -2), stride)
        };
        let turned: [[V; N]; 5] = each!(k => turn::<L, V, N>(direction, line.states[k]));
        let waves = law.waves(turned[2]);
        across_shock = across_shock | law.strong_shock_between(turned[1], turned[3]);
        let steps: [[V; N]; 4] = each!(k => waves.split(subtract(turned[k + 1], turned[k])));
        let fields: [GaussPoints<V>; N] =
            each!(k => GaussStencil::new(each!(j => steps[j][k])).weighted(&weighting));
        let mut trust = fields[0].trust;
        for k in 1..N {
            trust = trust.min(fields[k].trust);
        }
        least_trust = least_trust.min(trust);
        spread = spread + size::<V, N>(each!(k => fields[k].offset));
        let tangent = &mut polynomial.tangents[direction - 1];
        tangent.offset = turn::<L, V, N>(direction, waves.join(each!(k => fields[k].offset)));
        if const { RATES } {
            tangent.slopes = each!(end => turn::<L, V, N>(direction, waves.join(each!(k => fields[k].slopes[end]))));
            tangent.slope_offset = each!(k => (line.slopes[3][k] - line.slopes[1][k]) * (trust * (0.5 * GAUSS_OFFSET)));
        }
        if const { L::CONTACT.is_some() } {
            let limited = is_far_from_linear(law, &turned, &steps, law.scale(turned[2]));
            if limited.any() {
                let slopes = monotone::along_face(law, each!(k => turned[k + 1]));
                let [slope, upwind] = each!(k => turn::<L, V, N>(direction, slopes[k]));
                tangent.offset =
                    select(limited, each!(k => slope[k] * GAUSS_OFFSET), tangent.offset);
                tangent.slopes = each!(end => select(limited, upwind, tangent.slopes[end]));
                tangent.slope_offset = zero_where(limited, tangent.slope_offset);
                least_trust = V::select(limited, zero, least_trust);
            }
        }
    }
    if const { D == 3 } {
        let mixed: [V; N] = mixed_difference(zero, frame, buffers[0], site);
        polynomial.mixed = each!(k => mixed[k] * least_trust);
        if sweep.near_walls {
            let (first, second) = (frame.strides[D / 2], frame.strides[D - 1]);
            let around = (0..9).map(|k| cell.step(first, k % 3 - 1).step(second, k / 3 - 1));
            let beside_solid =
                around.fold(0, |lanes, cell| lanes | scratch.solids.lanes::<V>(cell));
            polynomial.mixed = zero_where(zero.mask(beside_solid), polynomial.mixed);
        }
    }
    (across_shock, spread)
}

/// One side's data at a Gauss point, kept physical. The first point of the `central` lanes is the face's centre.
#[inline(always)]
pub(super) fn physical_point<V: Real, const N: usize, const D: usize>(
    law: &impl Law<N>,
    polynomial: &FacePolynomial<V, N>,
    number: usize,
    central: V::Mask,
) -> Point<V, N, D> {
    let mut point = polynomial.point::<D>(number);
    if const { D == 1 } {
        return point;
    }
    if number == 0 && central.any() {
        let centre = polynomial.centre::<D>();
        point.state = select(central, centre.state, point.state);
        point.slopes = each!(k => select(central, centre.slopes[k], point.slopes[k]));
    }
    let (state, moved) = keep_physical(law, polynomial.state, point.state);
    if moved.any() {
        Point { state, slopes: each!(k => zero_where(moved, point.slopes[k])) }
    } else {
        point
    }
}
