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
        let (trust, trusted) = (trust(factors), self.linear().slopes);
        GaussPoints {
            offset: slope * GAUSS_OFFSET,
            slopes: each!(k => blend(trust, trusted[k], curvature.scale_add([-GAUSS_OFFSET, GAUSS_OFFSET][k], slope))),
            trust,
        }
    }
}

#[inline(always)]
fn weighted_sum<V: Real>(weights: [V; 3], terms: [V; 3]) -> V {
    weights[1].mul_add(terms[1], weights[0] * terms[0] + weights[2] * terms[2])
}
