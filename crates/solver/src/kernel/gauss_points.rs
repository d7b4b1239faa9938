//! Rough faces that are solved at each of their Gauss points.

use grp4_lanes::{Lanes, Mask, Real, each, on_lanes};
use grp4_physics::Law;
use grp4_riemann::{Grp, Solution};

use super::frame::{Frame, mirror, mirror_slope, turn};
use super::limiters::keep_physical;
use super::point;
use super::polynomial::{FacePolynomial, Point, mixed_difference, weighted_mean};
use super::spreading::spread_solution;
use super::tangents::{FaceSide, Survey};
use crate::tile::arithmetic::{select, times, zero_where};
use crate::tile::{Buffer, FaceSolution, Scratch, Sweep, marked_vectors};

/// Solves the faces in `scratch.unsolved`.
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
    let (frame, job, nothing) =
        (&shared_frame.clone(), sweep.job, Solution::new([zero; N], [zero; N]));
    let mut polynomials = [FacePolynomial::flat([zero; N], [zero; N]); 2];
    let mut solutions = [FaceSolution { state: nothing, flux: nothing }; 4];
    for row in sweep.span.faces(frame.axes[0], 0).rows() {
        let faces = scratch.unsolved.0[row.index as usize];
        let by_walls = sweep.in_reach(&scratch.walls, row, faces);
        for (column, lanes) in marked_vectors::<V>(faces) {
            let (site, active) = (row.site(column), zero.mask(lanes));
            let near_walls = by_walls.meets::<V>(column);
            let cells = [site.step(frame.strides[0], -1), site];
            let walls: [u64; 2] =
                each!(side => if near_walls { scratch.walls.lanes::<V>(cells[side]) } else { 0 });
            let mut across_shock = zero.mask(0);
            for side in 0..2 {
                let buffers =
                    [&scratch.states[side].fixed::<N>(), &scratch.slopes[side].fixed::<N>()];
                let own = FaceSide {
                    site,
                    shift: side as isize - 1,
                    buffers,
                    solids: near_walls.then_some(&scratch.solids),
                };
                let shocked = fit(
                    sweep,
                    [frame, shared_frame],
                    &own,
                    &mut scratch.images[side],
                    &mut polynomials[side],
                );
                across_shock = across_shock | (shocked & !zero.mask(walls[side]));
            }
            let metric = sweep.face_metric(zero, frame.axes, row, column);
            for number in 0..Frame::<L, D>::POINTS {
                let mut sides: [Point<V, N, D>; 2] =
                    each!(side => physical_point(&frame.laws[0], &polynomials[side], number));
                if walls[0] | walls[1] != 0 {
                    sides = each!(side => behind_wall::<L, V, N, D>(zero.mask(walls[side]), sides[side], sides[1 - side]));
                }
                let face = &mut solutions[number];
                *face = point::solve::<L, V, N, D, RATES>(
                    job.method.face_solver,
                    frame,
                    &sides,
                    metric.at(number),
                    active,
                    across_shock,
                );
                if const { RATES && D < 3 }
                    && let Some(direction) = metric.curved_direction
                {
                    *face =
                        spread_solution(frame, (direction, metric.curvatures[number % 2]), *face);
                }
                if RATES {
                    scratch.keep_point(number, active, site, face.state);
                }
            }
            let face = weighted_mean(&solutions[..Frame::<L, D>::POINTS], &metric);
            scratch.faces[frame.axes[0]].keep::<V, N, RATES>(job.needs_values, active, site, face);
        }
    }
}

/// Finds one side's data over the whole face, and tells where the face cuts across a strong shock. Only
/// the second copy of the frame goes to calls, so what follows from the first stays out of the loops.
#[inline(always)]
fn fit<L: Law<N>, V: Lanes, const N: usize, const D: usize>(
    sweep: &Sweep,
    [frame, shared_frame]: [&Frame<L, D>; 2],
    side: &FaceSide,
    room: &mut [Buffer; 2],
    polynomial: &mut FacePolynomial<V, N>,
) -> V::Mask {
    let zero = polynomial.state[0].zero();
    [polynomial.state, polynomial.slope] = each!(k => side.buffers[k].load(zero, side.site));
    let waves: [_; D] = each!(direction => frame.laws[direction].waves(turn::<L, V, N>(direction, polynomial.state)));
    let weights = (sweep.job.method.weights, zero.constant(sweep.job.tolerance.amplitude));
    let (mut across_shock, mut trust) = (zero.mask(0), zero.constant(1.0));
    // Unlike a loop, this makes each direction a constant, so that turning a state costs nothing.
    let _: [(); D] = each!(direction => if direction > 0 {
        let line = side.line::<L, V, N, D>(sweep, shared_frame, direction, room);
        let (law, waves) = (&frame.laws[direction], &waves[direction]);
        let survey = Survey::of(law, waves, line.turned::<L, V, N>(zero, direction));
        let found = survey.reconstruct((law, waves), weights, line, direction);
        polynomial.tangents[direction - 1] = found.tangent;
        (across_shock, trust) = (across_shock | survey.across_shock, trust.min(found.trust));
    });
    if const { D == 3 } {
        polynomial.mixed = times(mixed_difference(zero, frame, side.buffers[0], side.site), trust);
        if let Some(solids) = side.solids {
            let (first, second) = (frame.strides[D / 2], frame.strides[D - 1]);
            let cell = side.site.step(frame.strides[0], side.shift);
            let around = (0..9).map(|k| cell.step(first, k % 3 - 1).step(second, k / 3 - 1));
            let beside_solid = around.fold(0, |lanes, cell| lanes | solids.lanes::<V>(cell));
            polynomial.mixed = zero_where(zero.mask(beside_solid), polynomial.mixed);
        }
    }
    across_shock
}

/// One side's data at a Gauss point, kept physical.
#[inline(always)]
fn physical_point<V: Real, const N: usize, const D: usize>(
    law: &impl Law<N>,
    polynomial: &FacePolynomial<V, N>,
    number: usize,
) -> Point<V, N, D> {
    let point = polynomial.point::<D>(number);
    if const { D == 1 } {
        return point;
    }
    let (state, moved) = keep_physical(law, polynomial.state, point.state);
    if moved.any() {
        Point { state, slopes: each!(k => zero_where(moved, point.slopes[k])) }
    } else {
        point
    }
}

/// A side's `own` data, or the image of the `other` side's where it lies behind a wall. The GRP
/// between a state and its image lets nothing through.
#[inline(always)]
fn behind_wall<L: Law<N>, V: Real, const N: usize, const D: usize>(
    wall: V::Mask,
    own: Point<V, N, D>,
    other: Point<V, N, D>,
) -> Point<V, N, D> {
    let image: [[V; N]; D] = each!(k => if k == 0 { mirror_slope::<L, V, N>(0, other.slopes[0]) } else { mirror::<L, V, N>(0, other.slopes[k]) });
    Point {
        state: select(wall, mirror::<L, V, N>(0, other.state), own.state),
        slopes: each!(k => select(wall, image[k], own.slopes[k])),
    }
}
