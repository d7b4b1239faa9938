//! Rough faces for which one solution, at the centre, is enough.
//!
//! Those at the Gauss points differ from it by the square of the data's spread along the face. That
//! does not matter while the jump across the face shows a larger error. Both sides take the weights of their mean.

use grp4_lanes::{Lanes, Mask, each, on_lanes};
use grp4_physics::Waves;
use grp4_reconstruction::{GAUSS_OFFSET, Weights};
use grp4_riemann::Grp;

use super::frame::{Frame, turn};
use super::point;
use super::polynomial::{Point, weighted_mean};
use super::smooth::JUMP_WEIGHT;
use super::spreading::spread_solution;
use super::tangents::{FaceSide, Survey};
use crate::tile::arithmetic::{mean, size, subtract};
use crate::tile::{Buffer, Marks, Scratch, Sweep, marked_vectors};

/// Beyond this ratio, the sides' mean would hide what the thinner one does.
const LIKE_DENSITIES: f64 = 4.0;
/// A contact above these shares of the density and of the whole jump overshoots unless each side has its own weights.
const CONTACT_SHARES: [f64; 2] = [0.01, 0.8];
/// Gauss points whose weights are further from equal lie too near an axis for its curvature to have a mean.
const MOST_SKEW: f64 = 0.02;

/// Solves such faces, and takes them out of `scratch.unsolved`.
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
    let laws = &frame.laws;
    let smooth_jump = job.tolerance.noise / JUMP_WEIGHT;
    for row in sweep.span.faces(frame.axes[0], 0).rows() {
        let mut faces = scratch.unsolved.0[row.index as usize];
        if sweep.near_walls && faces != 0 {
            faces &= !scratch.walls.near(row.index, frame.strides[0], -1..1);
        }
        let by_walls = sweep.in_reach(&scratch.walls, row, faces);
        for (column, lanes) in marked_vectors::<V>(faces) {
            let site = row.site(column);
            let states: [[V; N]; 2] =
                each!(side => scratch.states[side].fixed::<N>().load(zero, site));
            let centre = mean(states[0], states[1]);
            // All eigensystems start together, so that their roots and divisions overlap.
            let waves: [_; D] =
                each!(direction => laws[direction].waves(turn::<L, V, N>(direction, centre)));
            let amplitudes = waves[0].split(subtract(states[1], states[0]));
            let (jump, scale) = (size(amplitudes), laws[0].scale(centre));

            let solids = by_walls.meets::<V>(column).then_some(&scratch.solids);
            let ([left, right], [left_slope, right_slope]) =
                (&mut scratch.states, &mut scratch.slopes);
            let buffers = [
                [&left.fixed::<N>(), &left_slope.fixed::<N>()],
                [&right.fixed::<N>(), &right_slope.fixed::<N>()],
            ];
            let own: [_; 2] = each!(side => FaceSide { site, shift: side as isize - 1, buffers: buffers[side], solids });
            let (sides, spread, across_shock) =
                at_centre(sweep, [frame, shared_frame], &waves, own, &mut scratch.images, states);

            let (mut central, mut error) = (zero.mask(lanes), spread * spread);
            let mut inverse_spacing = each!(k => zero.constant(job.inverse_spacing[frame.axes[k]]));
            if job.metric.is_some() {
                // With unequal weights, the spread itself shifts the mean.
                let skew;
                (inverse_spacing, skew) =
                    sweep.face_metric(zero, frame.axes, row, column).at_centre();
                error = (skew * scale * 2.0).mul_add(spread, error);
                central = central & skew.at_most(zero.constant(MOST_SKEW));
            }
            central = central & error.at_most(scale.scale_add(smooth_jump, jump) * scale);
            if let Some(wave) = L::CONTACT {
                let [left, right] = each!(side => laws[0].scale(states[side]));
                central = central
                    & left.max(right).at_most(left.min(right) * LIKE_DENSITIES)
                    & amplitudes[wave]
                        .abs()
                        .at_most((scale * CONTACT_SHARES[0]).max(jump * CONTACT_SHARES[1]));
            }
            if central.any() {
                let mut face = point::solve::<L, V, N, D, RATES>(
                    job.method.face_solver,
                    frame,
                    &sides,
                    inverse_spacing,
                    central,
                    across_shock,
                );
                if job.metric.is_some() {
                    let metric = sweep.face_metric(zero, frame.axes, row, column);
                    if const { RATES && D < 3 }
                        && let Some(direction) = metric.curved_direction
                    {
                        let curvature = (metric.curvatures[0] + metric.curvatures[1]) * 0.5;
                        face = spread_solution(frame, (direction, curvature), face);
                    }
                    // Uniform flow must get the bits that its other faces have.
                    face.flux = weighted_mean(&[face; 4][..Frame::<L, D>::POINTS], &metric).flux;
                }
                if RATES {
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
                scratch.unsolved.0[row.index as usize] ^= Marks::place(column, central.bits());
            }
        }
    }
}

/// Both sides' data at the centre, the amplitude by which the Gauss points differ from it, and where
/// the face cuts across a strong shock. The `waves` are those of the mean of the `states`.
#[inline(always)]
fn at_centre<L: Grp<N>, V: Lanes, const N: usize, const D: usize>(
    sweep: &Sweep,
    [frame, shared_frame]: [&Frame<L, D>; 2],
    waves: &[impl Waves<V, N>; D],
    sides: [FaceSide; 2],
    [left_room, right_room]: &mut [[Buffer; 2]; 2],
    states: [[V; N]; 2],
) -> ([Point<V, N, D>; 2], V, V::Mask) {
    let zero = states[0][0].zero();
    let weights = (Weights::Z, zero.constant(sweep.job.tolerance.amplitude));
    let mut points: [Point<V, N, D>; 2] = each!(side => {
        let slope = sides[side].buffers[1].load(zero, sides[side].site);
        Point { state: states[side], slopes: [slope; D] }
    });
    let (mut spread, mut across_shock) = (zero, zero.mask(0));
    let _: [(); D] = each!(direction => if direction > 0 {
        let (law, waves) = (&frame.laws[direction], &waves[direction]);
        let lines = [
            sides[0].line::<L, V, N, D>(sweep, shared_frame, direction, left_room),
            sides[1].line::<L, V, N, D>(sweep, shared_frame, direction, right_room),
        ];
        let [left, right] = each!(side => lines[side].turned::<L, V, N>(zero, direction));
        let survey = Survey::of(law, waves, each!(k => mean(left[k], right[k])));
        let [left, right] = each!(side => survey.reconstruct((law, waves), weights, lines[side], direction).slope);
        [points[0].slopes[direction], points[1].slopes[direction]] = [left, right];
        spread = spread + size(waves.split(turn::<L, V, N>(direction, mean(left, right))));
        across_shock = across_shock | survey.across_shock;
    });
    (points, spread * GAUSS_OFFSET, across_shock)
}
