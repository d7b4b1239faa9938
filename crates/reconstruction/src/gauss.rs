use grp4_lanes::{Real, each};

use crate::Weighting;
use crate::weights::{blend, smoothness, trust};

const ROOT_3: f64 = 1.732_050_807_568_877_2;

/// How far a cell's two Gauss points lie from its centre, in cell widths: 1/(2√3).
pub const GAUSS_OFFSET: f64 = 0.5 / ROOT_3;

/// The linear weights at the upper point, lowest stencil first.
const IDEAL: [f64; 3] = [(210.0 - ROOT_3) / 1080.0, 11.0 / 18.0, (210.0 + ROOT_3) / 1080.0];

/// A reconstruction at a cell's lower and upper Gauss point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GaussPoints<V> {
    /// The values, less the cell's average.
    pub offsets: [V; 2],
    /// The slopes, times the cell width.
    pub slopes: [V; 2],
    /// 1 in smooth data, and near 0 where a jump lies in the stencil.
    pub trust: V,
}

/// WENO5 for the Gauss points of the middle one of five cells.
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

    /// The reconstruction with linear weights, for data known to be smooth.
    #[inline(always)]
    pub fn linear(&self) -> GaussPoints<V> {
        let [a, b, c, d] = self.steps;
        let (inner, outer) = (b + c, a + d);
        let odd = inner.scale_add(GAUSS_OFFSET * 43.0 / 72.0, outer * (GAUSS_OFFSET * -7.0 / 72.0));
        let fourth = self.fourth_difference();
        let slope = inner.scale_add(63.0 / 108.0, outer * (-9.0 / 108.0));
        let bend = (c - b).scale_add(ROOT_3 * 18.0 / 108.0, fourth * (ROOT_3 * -2.0 / 108.0));
        GaussPoints {
            offsets: [fourth.scale_add(-1.0 / 4320.0, -odd), fourth.scale_add(-1.0 / 4320.0, odd)],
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

        let mut points = GaussPoints { trust: trust(factors), ..self.linear() };
        for point in 0..2 {
            let position = if point == 0 { -GAUSS_OFFSET } else { GAUSS_OFFSET };
            let weights: [V; 3] =
                each!(k => factors[k] * IDEAL[if point == 0 { 2 - k } else { k }]);
            let normaliser = ((weights[0] + weights[2]) + weights[1]).recip();
            let mean_slope = weighted_sum(weights, slope) * normaliser;
            let local_slope =
                (weighted_sum(weights, curvature) * normaliser).scale_add(position, mean_slope);
            points.offsets[point] = mean_slope * position;
            points.slopes[point] = blend(points.trust, points.slopes[point], local_slope);
        }
        points
    }
}

#[inline(always)]
fn weighted_sum<V: Real>(weights: [V; 3], terms: [V; 3]) -> V {
    weights[1].mul_add(terms[1], weights[0] * terms[0] + weights[2] * terms[2])
}
