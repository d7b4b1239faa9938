//! Rough faces for which one solution, at the centre, is enough.
//!
//! Those at the Gauss points differ from it by the square of the data's spread along the face. That
//! does not matter while the jump across the face shows a larger error.

use grp4_lanes::{Lanes, Mask, each, on_lanes};
use grp4_physics::Waves;
use grp4_reconstruction::Weights;
use grp4_riemann::Grp;

use super::frame::{Frame, turn};
use super::polynomial::Point;
use super::smooth::JUMP_WEIGHT;
use super::tangents::FaceSide;
use super::{point, tangents};
use crate::tile::arithmetic::{mean, size, subtract};
use crate::tile::{Marks, Scratch, Sweep, lanes_of, marked_vectors};

/// Solves such faces on a uniform grid, and takes them out of `scratch.needed`.
#[inline(never)]
pub(super) fn solve_faces<L: Grp<N>, const N: usize, const D: usize>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let set = sweep.job.method.instruction_set;
    if sweep.job.has_rates() {
        on_lanes!(set, |zero| solve::<L, _, N, D, true>(zero, sweep, frame, scratch));
    } else {
        on_lanes!(set, |zero| solve::<L, _, N, D, false>(zero, sweep, frame, scratch));
    }
}

#[inline(always)]
fn solve<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const RATES: bool>(
    zero: V,
    sweep: &Sweep,
    shared_frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    // What follows from this copy stays out of the loop, as long as no call sees it.
    let (frame, job) = (&shared_frame.clone(), sweep.job);
    let (laws, inverse_spacing) =
        (&frame.laws, each!(k => zero.constant(job.inverse_spacing[frame.axes[k]])));
    let (weights, smooth_jump) =
        ((Weights::Z, zero.constant(job.tolerance.amplitude)), job.tolerance.noise / JUMP_WEIGHT);
    let mut sides = [Point { state: [zero; N], slopes: [[zero; N]; D] }; 2];
    for row in sweep.span.faces(frame.axes[0], 0).rows() {
        let (mut faces, mut by_walls) = (scratch.needed.0[row.index as usize], 0);
        if sweep.near_walls && faces != 0 {
            faces &= !scratch.walls.near(row.index, frame.strides[0], -1..1);
            by_walls = scratch.walls.in_reach(sweep.span, row);
        }
        for (column, lanes) in marked_vectors::<V>(faces) {
            let site = row.site(column);
            let states: [[V; N]; 2] =
                each!(side => scratch.states[side].fixed::<N>().load(zero, site));
            // All eigensystems start together, so that their roots and divisions overlap.
            let waves: [[_; D]; 2] = each!(side => each!(direction => laws[direction].waves(turn::<L, V, N>(direction, states[side]))));
            let centre = mean(states[0], states[1]);
            let jump = size(laws[0].waves(centre).split(subtract(states[1], states[0])));
            let allowance =
                laws[0].scale(centre).scale_add(smooth_jump, jump) * laws[0].scale(centre);

            let near_walls = by_walls != 0 && lanes_of::<V>(by_walls, column) != 0;
            let (mut central, mut across_shock) = (zero.mask(lanes), zero.mask(0));
            for side in 0..2 {
                let buffers =
                    [&scratch.states[side].fixed::<N>(), &scratch.slopes[side].fixed::<N>()];
                let own = FaceSide {
                    site,
                    shift: side as isize - 1,
                    buffers,
                    solids: near_walls.then_some(&scratch.solids),
                };
                let mut spread = zero;
                sides[side].slopes = each!(direction => if direction == 0 { buffers[1].load(zero, site) } else {
                    let line = own.line::<L, V, N, D>(sweep, shared_frame, direction, &mut scratch.images);
                    let waves = &waves[side][direction];
                    let found = tangents::reconstruct((&laws[direction], waves), weights, line, direction);
                    spread = spread + size(waves.split(turn::<L, V, N>(direction, found.tangent.offset)));
                    across_shock = across_shock | found.across_shock;
                    found.slope
                });
                central = central & (spread * spread).at_most(allowance);
            }
            if central.any() {
                let sides =
                    each!(side => Point { state: states[side], slopes: sides[side].slopes });
                let face = point::solve::<L, V, N, D, RATES>(
                    job.method.face_solver,
                    frame,
                    &sides,
                    inverse_spacing,
                    central,
                    across_shock,
                );
                if RATES && (scratch.keeps_points || scratch.keeps_point_rates) {
                    for number in 0..Frame::<L, D>::POINTS {
                        scratch.keep_point(number, central, site, face.state);
                    }
                }
                scratch.faces[frame.axes[0]].keep::<V, N, RATES>(
                    job.needs_values,
                    central,
                    site,
                    face,
                );
                scratch.needed.0[row.index as usize] ^= Marks::place(column, central.bits());
            }
        }
    }
}
