//! How one side's data vary along a rough face, from weighted stencils.

use grp4_lanes::{Lanes, Mask, Real, each};
use grp4_physics::{Law, Waves};
use grp4_reconstruction::{GAUSS_OFFSET, GaussPoints, GaussStencil, Weighting, Weights};

use super::frame::{Frame, turn};
use super::images::{Line, folded_line};
use super::limiters::is_far_from_linear;
use super::monotone;
use super::polynomial::Tangent;
use crate::tile::arithmetic::{scale, select, subtract, times, zero_where};
use crate::tile::{Buffer, Marks, Site, Sweep, lanes_of};

/// One side of a vector of faces.
#[derive(Clone, Copy)]
pub(super) struct FaceSide<'a> {
    pub(super) site: Site,
    /// −1 on the left and 0 on the right: where the side's cell lies.
    pub(super) shift: isize,
    /// Its states and its normal slopes.
    pub(super) buffers: [&'a Buffer<'a>; 2],
    /// The solid cells, if a stencil may reach one.
    pub(super) solids: Option<&'a Marks<'a>>,
}

impl<'a> FaceSide<'a> {
    /// The five faces along a tangent. Images of those in a solid are kept in `room`.
    #[inline(always)]
    pub(super) fn line<'b, L: Law<N>, V: Lanes, const N: usize, const D: usize>(
        &'b self,
        sweep: &Sweep,
        frame: &Frame<L, D>,
        direction: usize,
        room: &'b mut [Buffer; 2],
    ) -> Line<'b> {
        let (cell, stride) =
            (self.site.step(frame.strides[0], self.shift), frame.strides[direction]);
        let first = self.site.step(stride, -2);
        match self.solids {
            Some(solids)
                if lanes_of::<V>(solids.near(cell.row, stride, -2..3), cell.column) != 0 =>
            {
                folded_line::<L, V, N, D, 5>(
                    sweep,
                    frame,
                    direction,
                    self.buffers,
                    solids,
                    (first, self.shift),
                    room,
                )
            }
            _ => Line::new(self.buffers, first, stride),
        }
    }
}

/// The reconstruction along one tangent.
#[derive(Clone, Copy)]
pub(super) struct Weighted<V: Real, const N: usize> {
    pub(super) tangent: Tangent<V, N>,
    /// The slope at the face's centre, per cell width.
    pub(super) slope: [V; N],
    pub(super) trust: V,
}

/// The waves in a line of faces, which decide its weights.
pub(super) struct Survey<V: Real, const N: usize> {
    /// Those of each step.
    amplitudes: [[V; N]; 4],
    scale: V,
    /// Where the face cuts across a strong shock.
    pub(super) across_shock: V::Mask,
}

impl<V: Lanes, const N: usize> Survey<V, N> {
    /// The `law`, the `states` and the `waves` of the middle one are turned to the line's direction.
    #[inline(always)]
    pub(super) fn of(law: &impl Law<N>, waves: &impl Waves<V, N>, states: [[V; N]; 5]) -> Self {
        Self {
            across_shock: law.strong_shock_between(states[1], states[3]),
            amplitudes: each!(k => waves.split(subtract(states[k + 1], states[k]))),
            scale: law.scale(states[2]),
        }
    }

    /// Reconstructs along a `line` in one `direction`. With `z` weights it need not be the one surveyed.
    #[inline(always)]
    pub(super) fn reconstruct<L: Law<N>>(
        &self,
        (law, waves): (&L, &impl Waves<V, N>),
        (weights, amplitude): (Weights, V),
        line: Line,
        direction: usize,
    ) -> Weighted<V, N> {
        let zero = amplitude.zero();
        let points: [GaussPoints<V>; N] = if weights == Weights::Z {
            let states = line.turned::<L, V, N>(zero, direction);
            let stencils =
                each!(k => GaussStencil::new(each!(j => states[j + 1][k] - states[j][k])));
            let weighting = Weighting::new(Weights::Z, self.scale * amplitude);
            GaussStencil::weighted_together(stencils, self.amplitudes, &weighting)
        } else {
            field_by_field(waves, self.amplitudes)
        };
        let (trust, slope) =
            (points[0].trust, turn::<L, V, N>(direction, each!(k => points[k].slope)));
        let [below, above]: [[V; N]; 2] = each!(end => line.slopes.load(zero, 1 + 2 * end));
        let tangent = Tangent {
            offset: turn::<L, V, N>(direction, each!(k => points[k].offset)),
            slopes: each!(end => turn::<L, V, N>(direction, each!(k => points[k].slopes[end]))),
            slope_offset: times(subtract(above, below), trust * (0.5 * GAUSS_OFFSET)),
        };
        let states = line.turned::<L, V, N>(zero, direction);
        let limited = match L::CONTACT {
            Some(_) => is_far_from_linear(law, &states, &self.amplitudes, self.scale),
            None => zero.mask(0),
        };
        if !limited.any() {
            return Weighted { tangent, slope, trust };
        }
        let slopes = monotone::along_face(law, each!(k => states[k + 1]));
        let [central, upwind] = each!(k => turn::<L, V, N>(direction, slopes[k]));
        Weighted {
            tangent: Tangent {
                offset: select(limited, scale(central, GAUSS_OFFSET), tangent.offset),
                slopes: each!(end => select(limited, upwind, tangent.slopes[end])),
                slope_offset: zero_where(limited, tangent.slope_offset),
            },
            slope: select(limited, upwind, slope),
            trust: V::select(limited, zero, trust),
        }
    }
}

/// The paper's reconstruction, with weights for each characteristic field. All variables get the least trust.
#[inline(always)]
fn field_by_field<V: Real, const N: usize>(
    waves: &impl Waves<V, N>,
    steps: [[V; N]; 4],
) -> [GaussPoints<V>; N] {
    let weighting = Weighting::new(Weights::Js, steps[0][0]);
    let mut points: [GaussPoints<V>; N] =
        each!(k => GaussStencil::new(each!(j => steps[j][k])).weighted(&weighting));
    let offset = waves.join(each!(k => points[k].offset));
    let slopes: [[V; N]; 2] = each!(end => waves.join(each!(k => points[k].slopes[end])));
    let (slope, mut trust) = (waves.join(each!(k => points[k].slope)), points[0].trust);
    for k in 1..N {
        trust = trust.min(points[k].trust);
    }
    for (k, point) in points.iter_mut().enumerate() {
        point.slope = slope[k];
        (point.offset, point.slopes, point.trust) =
            (offset[k], [slopes[0][k], slopes[1][k]], trust);
    }
    points
}
