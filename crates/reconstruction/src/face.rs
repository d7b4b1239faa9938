use grp4_lanes::{Real, each};

use crate::Weighting;
use crate::weights::{blend, smoothness, trust};

/// The values and slopes on both sides of a face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Face<V> {
    /// The value that the cell below gives.
    pub left: V,
    /// The value that the cell above gives.
    pub right: V,
    /// The slope below the face, times the cell width.
    pub left_slope: V,
    /// The slope above the face, times the cell width.
    pub right_slope: V,
}

/// The data around one face, as differences, so that uniform data stay uniform to the bit.
///
/// Its results are relative too: `left` and `right` are offsets from the average on that side.
#[derive(Clone, Copy, Debug)]
pub struct FaceStencil<V> {
    hermite: bool,
    steps: [V; 3],
    /// The outermost datum behind and ahead of the left cell, then of the right cell.
    outer: [[V; 2]; 2],
}

impl<V: Real> FaceStencil<V> {
    /// HWENO5, from the three `steps` between four averages and those cells' `rises`, lowest first.
    #[inline(always)]
    pub fn hweno5(steps: [V; 3], rises: [V; 4]) -> Self {
        Self { hermite: true, steps, outer: [[rises[0], rises[2]], [rises[3], rises[1]]] }
    }

    /// WENO5, from the five `steps` between six averages, lowest first.
    #[inline(always)]
    pub fn weno5(steps: [V; 5]) -> Self {
        let outer = [[steps[0], steps[3]], [steps[4], steps[1]]];
        Self { hermite: false, steps: [steps[1], steps[2], steps[3]], outer }
    }

    /// The reconstruction with linear weights, for data known to be smooth.
    #[inline(always)]
    pub fn linear(&self) -> Face<V> {
        let slope = self.central_slope();
        Face {
            left: self.linear_offset(0),
            right: -self.linear_offset(1),
            left_slope: slope,
            right_slope: slope,
        }
    }

    /// A fourth difference centred on the face. It vanishes on cubics.
    #[inline(always)]
    pub fn fourth_difference(&self) -> V {
        let (outer, inner) = (self.outer[1][0] - self.outer[0][0], self.steps[2] - self.steps[0]);
        inner.scale_add(if self.hermite { -1.5 } else { -2.0 }, outer)
    }

    /// The least β among the candidates of both sides: how much the data vary apart from any jump.
    #[inline(always)]
    pub fn least_smoothness(&self) -> V {
        let [left, right] = each!(side => {
            let [slope, curvature] = self.parabolas(side);
            let [a, b, c] = each!(k => smoothness(slope[k], curvature[k]));
            a.min(b).min(c)
        });
        left.min(right)
    }

    /// The reconstruction with nonlinear weights, which does not oscillate at jumps.
    #[inline(always)]
    pub fn weighted(&self, weighting: &Weighting<V>) -> Face<V> {
        let (left, right) = (self.weighted_side(0, weighting), self.weighted_side(1, weighting));
        let (trust, central) = (left.trust.min(right.trust), self.central_slope());
        Face {
            left: left.offset,
            right: -right.offset,
            left_slope: blend(trust, central, left.slope),
            right_slope: blend(trust, central, right.slope),
        }
    }

    /// Fourth order. The Hermite polynomial's own slope is third order, and unstable above CFL 0.22.
    #[inline(always)]
    fn central_slope(&self) -> V {
        self.steps[1].scale_add(14.0 / 12.0, (self.steps[0] + self.steps[2]) * (-1.0 / 12.0))
    }

    /// One side's data, running toward the face. The right side is the left one's mirror image.
    #[inline(always)]
    fn side(&self, side: usize) -> [V; 4] {
        [self.outer[side][0], self.steps[2 * side], self.steps[1], self.outer[side][1]]
    }

    #[inline(always)]
    fn linear_offset(&self, side: usize) -> V {
        let [far_behind, behind, ahead, far_ahead] = self.side(side);
        let [a, b, c, d] = if self.hermite {
            [-9.0 / 120.0, 23.0 / 120.0, 67.0 / 120.0, -21.0 / 120.0]
        } else {
            [-2.0 / 60.0, 11.0 / 60.0, 24.0 / 60.0, -3.0 / 60.0]
        };
        far_behind.scale_add(a, behind.scale_add(b, far_ahead.scale_add(d, ahead * c)))
    }

    /// One side's three candidate parabolas: their slopes at the cell's centre, and their second differences.
    #[inline(always)]
    fn parabolas(&self, side: usize) -> [[V; 3]; 2] {
        let [far_behind, behind, ahead, far_ahead] = self.side(side);
        // A rise lies half as far out as a step, so the same difference means twice the curvature.
        let reach = if self.hermite { 2.0 } else { 1.0 };
        let curvature =
            [(behind - far_behind) * reach, ahead - behind, (far_ahead - ahead) * reach];
        [
            [
                curvature[0].scale_add(0.5, behind),
                (behind + ahead) * 0.5,
                curvature[2].scale_add(-0.5, ahead),
            ],
            curvature,
        ]
    }

    #[inline(always)]
    fn weighted_side(&self, side: usize, weighting: &Weighting<V>) -> WeightedSide<V> {
        let ([slope, curvature], ahead) = (self.parabolas(side), self.steps[1]);
        let ideal = if self.hermite { [9.0, 29.0, 42.0] } else { [1.0, 6.0, 3.0] };
        let factors = weighting.factors(each!(k => smoothness(slope[k], curvature[k])));
        let weights: [V; 3] = each!(k => factors[k] * ideal[k]);
        let normaliser = (weights[0] + weights[1] + weights[2]).recip();
        let doubled: [V; 3] = each!(k => curvature[k].scale_add(1.0 / 6.0, slope[k]));
        let sum =
            weights[0].mul_add(doubled[0], weights[1].mul_add(doubled[1], weights[2] * doubled[2]));
        WeightedSide {
            offset: sum * (normaliser * 0.5),
            // The second and third parabolas both have the slope `ahead` at the face.
            slope: (weights[0] * normaliser).mul_add(curvature[0] - curvature[1], ahead),
            trust: trust(factors),
        }
    }
}

struct WeightedSide<V> {
    offset: V,
    slope: V,
    trust: V,
}
