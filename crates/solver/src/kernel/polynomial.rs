//! From a face's average to its Gauss points.
//!
//! Each tangent is reconstructed on its own, and the offsets are added. In three dimensions one mixed
//! term completes fourth order, since the quadratic Legendre polynomial vanishes at Gauss points.
//! Unlike one reconstruction after the other, this treats both tangents alike.

use grp4_lanes::{Lanes, Real, each};
use grp4_physics::Law;
use grp4_reconstruction::GAUSS_OFFSET;
use grp4_riemann::Solution;

use super::frame::{Frame, turn};
use crate::tile::arithmetic::{add, gauss_mean, scale, scale_add, side_of, subtract, times};
use crate::tile::metric::FaceMetric;
use crate::tile::{Buffer, FaceSolution, Site};

/// How a face's data vary along one tangent, at its lower and upper Gauss point. Slopes are per cell width.
#[derive(Clone, Copy)]
pub(super) struct Tangent<V, const N: usize> {
    /// The change of the state from the centre to the upper point.
    pub(super) offset: [V; N],
    pub(super) slopes: [[V; N]; 2],
    /// The change of the normal slope from the centre to the upper point.
    pub(super) slope_offset: [V; N],
}

/// One side's data over a whole face.
#[derive(Clone, Copy)]
pub(super) struct FacePolynomial<V, const N: usize> {
    pub(super) state: [V; N],
    /// The normal slope, per cell width.
    pub(super) slope: [V; N],
    pub(super) tangents: [Tangent<V, N>; 2],
    /// The mixed difference along both tangents.
    pub(super) mixed: [V; N],
}

/// The data at one Gauss point, with slopes per cell width along each direction.
#[derive(Clone, Copy)]
pub(super) struct Point<V, const N: usize, const D: usize> {
    pub(super) state: [V; N],
    pub(super) slopes: [[V; N]; D],
}

impl<V: Real, const N: usize> FacePolynomial<V, N> {
    /// Data that do not vary along the face.
    #[inline(always)]
    pub(super) fn flat(state: [V; N], slope: [V; N]) -> Self {
        let zero = [state[0].zero(); N];
        Self {
            state,
            slope,
            tangents: [Tangent { offset: zero, slopes: [zero; 2], slope_offset: zero }; 2],
            mixed: zero,
        }
    }

    #[inline(always)]
    pub(super) fn point<const D: usize>(&self, number: usize) -> Point<V, N, D> {
        let mut point = Point { state: self.state, slopes: [self.slope; D] };
        let ([first, second], low, high) = (&self.tangents, number & 1, number >> 1 & 1);
        let signs = [side_of(number, 0), side_of(number, 1)];
        if const { D == 2 } {
            point.state = shift(self.state, signs[0], first.offset);
            point.slopes[0] = shift(self.slope, signs[0], first.slope_offset);
            point.slopes[D - 1] = first.slopes[low];
        } else if const { D == 3 } {
            let offset = shift(scale(first.offset, signs[0]), signs[1], second.offset);
            point.state =
                add(self.state, scale_add(self.mixed, signs[0] * signs[1] / 12.0, offset));
            point.slopes[0] = add(
                self.slope,
                shift(scale(first.slope_offset, signs[0]), signs[1], second.slope_offset),
            );
            point.slopes[D / 2] = scale_add(self.mixed, signs[1] * GAUSS_OFFSET, first.slopes[low]);
            point.slopes[D - 1] =
                scale_add(self.mixed, signs[0] * GAUSS_OFFSET, second.slopes[high]);
        }
        point
    }
}

impl<V: Real, const N: usize, const D: usize> Point<V, N, D> {
    /// The change of the flux along one direction, over one cell.
    #[inline(always)]
    fn flux_rise<L: Law<N>>(&self, frame: &Frame<L, D>, direction: usize) -> [V; N] {
        let (state, slope) = (
            turn::<L, V, N>(direction, self.state),
            turn::<L, V, N>(direction, self.slopes[direction]),
        );
        turn::<L, V, N>(direction, frame.laws[direction].flux_change(state, slope))
    }

    /// The time derivative that the slopes along the face cause. There must be a tangent.
    #[inline(always)]
    pub(super) fn tangential_rate<L: Law<N>>(
        &self,
        frame: &Frame<L, D>,
        inverse_spacing: [V; D],
    ) -> [V; N] {
        let last = times(self.flux_rise(frame, D - 1), -inverse_spacing[D - 1]);
        if const { D == 3 } {
            add(times(self.flux_rise(frame, D / 2), -inverse_spacing[D / 2]), last)
        } else {
            last
        }
    }

    /// The solution if these data held on both sides of the face.
    #[inline(always)]
    pub(super) fn evolve<L: Law<N>>(
        &self,
        frame: &Frame<L, D>,
        inverse_spacing: [V; D],
    ) -> Solution<V, N> {
        let (rise, factor) = (self.flux_rise(frame, 0), -inverse_spacing[0]);
        let rate = if const { D == 1 } {
            times(rise, factor)
        } else {
            let tangential = self.tangential_rate(frame, inverse_spacing);
            each!(k => rise[k].mul_add(factor, tangential[k]))
        };
        Solution::new(self.state, rate)
    }
}

#[inline(always)]
fn shift<V: Real, const N: usize>(centre: [V; N], sign: f64, offset: [V; N]) -> [V; N] {
    if sign < 0.0 { subtract(centre, offset) } else { add(centre, offset) }
}

/// The mixed difference around a site, limited so that a jump at a corner does not spoil it.
#[inline(always)]
pub(super) fn mixed_difference<L, V: Lanes, const N: usize, const D: usize>(
    zero: V,
    frame: &Frame<L, D>,
    buffer: &Buffer,
    site: Site,
) -> [V; N] {
    let (first, second) = (frame.strides[D / 2], frame.strides[D - 1]);
    let centre: [V; N] = buffer.load(zero, site);
    let quadrants: [[V; N]; 4] = each!(quadrant => {
        let (i, j) = (side_of(quadrant, 0), side_of(quadrant, 1));
        let (beside, above) = (site.step(first, i as isize), site.step(second, j as isize));
        let diagonal = add(buffer.load(zero, beside.step(second, j as isize)), centre);
        scale(scale_add(add(buffer.load(zero, beside), buffer.load(zero, above)), -1.0, diagonal), i * j)
    });
    each!(k => {
        let [a, b, c, d]: [V; 4] = each!(quadrant => quadrants[quadrant][k]);
        let central = ((a + d) + (b + c)) * 0.25;
        let (floor, ceiling) = (a.max(d).max(b.max(c)).min(zero) * 2.0, a.min(d).min(b.min(c)).max(zero) * 2.0);
        central.max(floor).min(ceiling)
    })
}

/// The mean over a face of the solutions at its Gauss points.
#[inline(always)]
pub(super) fn face_mean<V: Real, const N: usize>(
    points: &[FaceSolution<V, N>],
) -> FaceSolution<V, N> {
    macro_rules! mean {
        ($($part:ident).+) => {
            gauss_mean(points.len(), #[inline(always)] |point| points[point].$($part).+)
        };
    }
    FaceSolution {
        state: Solution::new(mean!(state.value), mean!(state.rate)),
        flux: Solution::new(mean!(flux.value), mean!(flux.rate)),
    }
}

/// The same, with the fluxes weighted by area.
#[inline(always)]
pub(super) fn weighted_mean<V: Lanes, const N: usize, const D: usize>(
    points: &[FaceSolution<V, N>],
    metric: &FaceMetric<V, D>,
) -> FaceSolution<V, N> {
    macro_rules! mean {
        ($part:ident) => {
            metric.mean(
                #[inline(always)]
                |point| points[point].flux.$part,
            )
        };
    }
    FaceSolution { flux: Solution::new(mean!(value), mean!(rate)), ..face_mean(points) }
}
