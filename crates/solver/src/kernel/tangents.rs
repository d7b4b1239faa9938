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
    /// Where the face cuts across a strong shock.
    pub(super) across_shock: V::Mask,
}

/// Reconstructs along a `line` in one `direction`. The `law` and the `waves` of the middle state are for that direction.
#[inline(always)]
pub(super) fn reconstruct<L: Law<N>, V: Lanes, const N: usize>(
    (law, waves): (&L, &impl Waves<V, N>),
    (weights, amplitude): (Weights, V),
    line: Line,
    direction: usize,
) -> Weighted<V, N> {
    let zero = amplitude.zero();
    let states: [[V; N]; 5] = each!(k => turn::<L, V, N>(direction, line.states.load(zero, k)));
    let (size, across_shock) =
        (law.scale(states[2]), law.strong_shock_between(states[1], states[3]));
    let steps: [[V; N]; 4] = each!(k => subtract(states[k + 1], states[k]));
    let amplitudes: [[V; N]; 4] = each!(k => waves.split(steps[k]));
    let points: [GaussPoints<V>; N] = if weights == Weights::Z {
        let stencils = each!(k => GaussStencil::new(each!(j => steps[j][k])));
        GaussStencil::weighted_together(
            stencils,
            amplitudes,
            &Weighting::new(Weights::Z, size * amplitude),
        )
    } else {
        field_by_field(waves, amplitudes)
    };
    let (offset, trust) =
        (turn::<L, V, N>(direction, each!(k => points[k].offset)), points[0].trust);
    let [below, above]: [[V; N]; 2] = each!(end => line.slopes.load(zero, 1 + 2 * end));
    let tangent = Tangent {
        offset,
        slopes: each!(end => turn::<L, V, N>(direction, each!(k => points[k].slopes[end]))),
        slope_offset: times(subtract(above, below), trust * (0.5 * GAUSS_OFFSET)),
    };
    let found = Weighted { tangent, slope: scale(offset, 1.0 / GAUSS_OFFSET), trust, across_shock };
    if const { L::CONTACT.is_none() } {
        return found;
    }
    let states: [[V; N]; 5] = each!(k => turn::<L, V, N>(direction, line.states.load(zero, k)));
    let limited = is_far_from_linear(law, &states, &amplitudes, size);
    if !limited.any() {
        return found;
    }
    let slopes = monotone::along_face(
        law,
        each!(k => turn::<L, V, N>(direction, line.states.load(zero, k + 1))),
    );
    let [slope, upwind] = each!(k => turn::<L, V, N>(direction, slopes[k]));
    Weighted {
        tangent: Tangent {
            offset: select(limited, scale(slope, GAUSS_OFFSET), offset),
            slopes: each!(end => select(limited, upwind, tangent.slopes[end])),
            slope_offset: zero_where(limited, tangent.slope_offset),
        },
        slope: select(limited, upwind, found.slope),
        trust: V::select(limited, zero, trust),
        across_shock,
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
    let mut trust = points[0].trust;
    for k in 1..N {
        trust = trust.min(points[k].trust);
    }
    for (k, point) in points.iter_mut().enumerate() {
        (point.offset, point.slopes, point.trust) =
            (offset[k], [slopes[0][k], slopes[1][k]], trust);
    }
    points
}
