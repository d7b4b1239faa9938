use grp4_lanes::{Real, each};

use crate::Weighting;
use crate::weights::{blend, smoothness, trust};

const ROOT_3: f64 = 1.732_050_807_568_877_2;

/// How far a cell's two Gauss points lie from its centre, in cell widths: 1/(2√3).
pub const GAUSS_OFFSET: f64 = 0.5 / ROOT_3;

/// The linear weights, lowest stencil first.
///
/// Those of fifth order, (210 ∓ √3)/1080 outside, differ between the two points. Their mean serves both:
/// the points' values then average to the cell's exactly, which cancels the two-point rule's own
/// leading error. With the fifth-order weights that error slowly amplifies grid-scale noise.
const IDEAL: [f64; 3] = [7.0 / 36.0, 22.0 / 36.0, 7.0 / 36.0];

/// A reconstruction at a cell's two Gauss points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GaussPoints<V> {
    /// The upper point's value less the cell's average. The lower point's is the opposite.
    pub offset: V,
    /// The slopes at the lower and the upper point, times the cell width.
    pub slopes: [V; 2],
    /// Their mean.
    pub slope: V,
    /// 1 in smooth data, and near 0 where a jump lies in the stencil.
    pub trust: V,
}

/// WENO for the Gauss points of the middle one of five cells: exact for cubics, its slopes for quartics.
///
/// Mirror-image terms are always combined first and unfused, so mirrored data give mirrored bits.
#[derive(Clone, Copy, Debug)]
pub struct GaussStencil<V> {
    steps: [V; 4],
}

impl<V: Real> GaussStencil<V> {
    /// From the four `steps` between five averages, lowest first.
    #[inline(always)]
    pub fn new(steps: [V; 4]) -> Self {
        Self { steps }
    }

    /// The fourth difference. It vanishes on cubics.
    #[inline(always)]
    pub fn fourth_difference(&self) -> V {
        let [a, b, c, d] = self.steps;
        (c - b).scale_add(-3.0, d - a)
    }

    /// What raises the mean of the two linear slopes to sixth order, given also the `span` from the
    /// third cell below to the third above. It is a sixtieth of a fifth difference.
    #[inline(always)]
    pub fn slope_correction(&self, span: V) -> V {
        let [a, b, c, d] = self.steps;
        (b + c).scale_add(1.0 / 60.0, (a + d).scale_add(-4.0 / 60.0, span * (1.0 / 60.0)))
    }

    /// The reconstruction with linear weights, for data known to be smooth.
    #[inline(always)]
    pub fn linear(&self) -> GaussPoints<V> {
        let [a, b, c, d] = self.steps;
        let (inner, outer) = (b + c, a + d);
        let slope = inner.scale_add(63.0 / 108.0, outer * (-9.0 / 108.0));
        let bend = (c - b)
            .scale_add(ROOT_3 * 18.0 / 108.0, self.fourth_difference() * (ROOT_3 * -2.0 / 108.0));
        GaussPoints {
            offset: inner
                .scale_add(GAUSS_OFFSET * 43.0 / 72.0, outer * (GAUSS_OFFSET * -7.0 / 72.0)),
            slopes: [slope - bend, slope + bend],
            slope,
            trust: a.constant(1.0),
        }
    }

    /// The reconstruction with nonlinear weights, which does not oscillate at jumps.
    #[inline(always)]
    pub fn weighted(&self, weighting: &Weighting<V>) -> GaussPoints<V> {
        let [a, b, c, d] = self.steps;
        // At a Gauss point, a parabola's offset from its average depends on its central slope alone.
        let curvature = [b - a, c - b, d - c];
        let slope =
            [curvature[0].scale_add(0.5, b), (b + c) * 0.5, curvature[2].scale_add(-0.5, c)];
        let factors = weighting.factors(each!(k => smoothness(slope[k], curvature[k])));
        let weights = [factors[0], factors[1] * (IDEAL[1] / IDEAL[0]), factors[2]];
        let normaliser = ((weights[0] + weights[2]) + weights[1]).recip();
        let (slope, curvature) = (
            weighted_sum(weights, slope) * normaliser,
            weighted_sum(weights, curvature) * normaliser,
        );
        let (trust, trusted) = (trust(factors), self.linear());
        GaussPoints {
            offset: slope * GAUSS_OFFSET,
            slopes: each!(k => blend(trust, trusted.slopes[k], curvature.scale_add([-GAUSS_OFFSET, GAUSS_OFFSET][k], slope))),
            slope: blend(trust, trusted.slope, slope),
            trust,
        }
    }

    /// The same for the variables of a system, with one set of weights. Those avoid a jump in any of
    /// the characteristic fields, whose four steps have these `amplitudes`.
    #[inline(always)]
    pub fn weighted_together<const N: usize>(
        stencils: [Self; N],
        amplitudes: [[V; N]; 4],
        weighting: &Weighting<V>,
    ) -> [GaussPoints<V>; N] {
        let factors = weighting.factors(joint_smoothness(amplitudes));
        let normaliser = factors[1].scale_add(IDEAL[1] / IDEAL[0], factors[0] + factors[2]).recip();
        let (outer, trust) = ([factors[0] * normaliser, factors[2] * normaliser], trust(factors));
        // The outer parabolas differ from the central one by third differences. These shares of them give the linear slopes.
        let [in_slope, in_bend]: [[V; 2]; 2] = each!(k => each!(end => blend(trust, trust.constant([1.0 / 6.0, -1.0 / 9.0][k]), outer[end])));
        each!(k => {
            let [a, b, c, d] = stencils[k].steps;
            let (central, curvature) = (b + c, c - b);
            let (below, above) = ((a - b) + curvature, (d - c) - curvature);
            let slope = central - (in_slope[0] * below + in_slope[1] * above);
            let bend = (curvature + (in_bend[1] * above - in_bend[0] * below)) * GAUSS_OFFSET;
            GaussPoints {
                offset: (central - (outer[0] * below + outer[1] * above)) * (0.5 * GAUSS_OFFSET),
                slopes: [slope.scale_add(0.5, -bend), slope.scale_add(0.5, bend)],
                slope: slope * 0.5,
                trust,
            }
        })
    }
}

/// Each parabola's smoothness, summed over the fields. It is a quadratic form in the parabola's two steps.
#[inline(always)]
fn joint_smoothness<V: Real, const N: usize>([a, b, c, d]: [[V; N]; 4]) -> [V; 3] {
    let (lower, upper) = (dot(b, b), dot(c, c));
    let [below, above] = each!(end => {
        let (far, near, square) = [(a, b, lower), (d, c, upper)][end];
        dot(far, far).scale_add(4.0 / 3.0, dot(far, near).scale_add(-11.0 / 3.0, square * (10.0 / 3.0)))
    });
    [below, dot(b, c).scale_add(-5.0 / 3.0, (lower + upper) * (4.0 / 3.0)), above]
}

/// A mirror swaps the outer two fields, and a swap of axes the last two inner ones, so those are added first.
#[inline(always)]
fn dot<V: Real, const N: usize>(a: [V; N], b: [V; N]) -> V {
    let products: [V; N] = each!(k => a[k] * b[k]);
    match products[..] {
        [first, ref rest @ .., mut inner, last] => {
            for &product in rest.iter().rev() {
                inner = inner + product;
            }
            (first + last) + inner
        }
        [first, last] => first + last,
        _ => products[0],
    }
}

#[inline(always)]
fn weighted_sum<V: Real>(weights: [V; 3], terms: [V; 3]) -> V {
    weights[1].mul_add(terms[1], weights[0] * terms[0] + weights[2] * terms[2])
}
