//! The nonlinear scheme, for the faces marked rough: weighted stencils in characteristic fields.

use grp4_lanes::{Lanes, Mask, Real, each, on_lanes};
use grp4_physics::{Law, Waves};
use grp4_reconstruction::{Face, FaceStencil, Weighting, Weights};
use grp4_riemann::{Grp, Solution};

use super::frame::{Frame, mirror, mirror_slope};
use super::gauss_points::{centre_is_enough, physical_point, reconstruct_along};
use super::images::{Line, folded_line};
use super::limiters::{is_far_from_linear, keep_physical, undershoots};
use super::polynomial::{FacePolynomial, Point, weighted_mean};
use super::spreading::with_spreading;
use super::steepening::{lenient, steepened};
use super::{monotone, point, slow_shocks};
use crate::scheme::{Contacts, Method};
use crate::tile::arithmetic::{add, mean, select, size, subtract, zero_where};
use crate::tile::{
    FaceSolution, Inputs, Scratch, Sheets, Sweep, Tolerance, VECTOR, gather, lanes_of,
    marked_vectors,
};

/// Settles which faces are rough, marks those that they read, and tells whether there are any.
pub(super) fn mark<L, const D: usize>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
    all: bool,
) -> bool {
    let (span, normal) = (sweep.span.faces(frame.axes[0], 0), frame.strides[0]);
    let Scratch { rough, needed, walls, layer, .. } = scratch;
    needed.0.fill(0);
    let mut any = false;
    for row in span.rows() {
        let mut faces = if all { span.column_bits() } else { rough.0[row.index as usize] };
        if sweep.near_walls {
            faces &= !walls.between(row.index, normal);
        }
        if faces != 0 {
            faces &= !layer.between(row.index, normal);
        }
        rough.0[row.index as usize] = faces;
        if faces == 0 {
            continue;
        }
        any = true;
        let site = row.site(0);
        needed.include(site, faces);
        for direction in 1..D {
            for count in [-2, -1, 1, 2] {
                needed.include(site.step(frame.strides[direction], count), faces);
            }
        }
        for corner in (0..4).filter(|_| D == 3) {
            let [i, j] = [corner % 2 * 2 - 1, corner / 2 * 2 - 1];
            needed.include(site.step(frame.strides[D / 2], i).step(frame.strides[D - 1], j), faces);
        }
    }
    any
}

/// Solves the marked faces along one axis.
#[inline(never)]
pub(super) fn solve_faces<L: Grp<N>, const N: usize, const D: usize>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let set = sweep.job.method.instruction_set;
    let (tolerance, Inputs { input, stored, .. }) = (sweep.job.tolerance, sweep.inputs);
    let (axis, needed) = (frame.axes[0], scratch.needed.columns());
    // The idle lanes of the last vector get true states too, which keeps them off slow paths.
    let columns = needed.start..sweep.span.columns().end.min(needed.end + VECTOR as isize);
    let rises = (sweep.job.method.scheme.is_hermite())
        .then(|| (stored, sweep.job.variables.first_rise(axis), &mut scratch.rises));
    for (field, first, buffer) in [(input, 0, &mut scratch.cells)].into_iter().chain(rises) {
        let (sheets, buffer) =
            (Sheets::<N>::turned(sweep, field, first, axis), &mut buffer.fixed::<N>());
        on_lanes!(set, |zero| gather::planes(zero, sweep, sheets, columns.clone(), buffer));
    }
    if sweep.job.method.scheme.is_hermite() {
        on_lanes!(set, |zero| reconstruct::<L, _, N, D, true>(
            zero, sweep, frame, tolerance, scratch
        ));
    } else {
        on_lanes!(set, |zero| reconstruct::<L, _, N, D, false>(
            zero, sweep, frame, tolerance, scratch
        ));
    }
    if sweep.job.has_rates() {
        on_lanes!(set, |zero| solve::<L, _, N, D, true>(zero, sweep, frame, tolerance, scratch));
    } else {
        on_lanes!(set, |zero| solve::<L, _, N, D, false>(zero, sweep, frame, tolerance, scratch));
    }
    if const { L::CONTACT.is_some() } && sweep.job.needs_values {
        on_lanes!(set, |zero| slow_shocks::add_viscosity(zero, sweep, frame, scratch));
    }
}

/// Leaves both sides' averages and normal slopes on every face that a rough one reads.
#[inline(always)]
fn reconstruct<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const HERMITE: bool>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    tolerance: Tolerance,
    scratch: &mut Scratch,
) {
    let (law, stride) = (&frame.laws[0].clone(), frame.strides[0]);
    let Method { weights, contacts, .. } = *sweep.job.method;
    let Scratch {
        cells,
        rises,
        states: [left, right],
        slopes: [left_slope, right_slope],
        solids,
        needed,
        ..
    } = scratch;
    let (cells, rises) = (cells.fixed::<N>(), rises.fixed::<N>());
    let mut sides = [
        (left.fixed::<N>(), left_slope.fixed::<N>()),
        (right.fixed::<N>(), right_slope.fixed::<N>()),
    ];
    for row in sweep.span.faces(frame.axes[0], 2).rows() {
        let beside_solid = if sweep.near_walls { solids.near(row.index, stride, -3..3) } else { 0 };
        for (column, _) in marked_vectors::<V>(needed.0[row.index as usize]) {
            let site = row.site(column);
            let line: Line<V, N, 6> =
                if beside_solid != 0 && lanes_of::<V>(beside_solid, column) != 0 {
                    folded_line(
                        zero,
                        sweep,
                        frame,
                        0,
                        [&cells, &rises],
                        solids,
                        site.step(stride, -3),
                        0,
                    )
                } else {
                    Line::load(zero, [&cells, &rises], site.step(stride, -3), stride)
                };
            let averages = [line.states[2], line.states[3]];
            let waves = law.waves(mean(averages[0], averages[1]));
            let scale = (law.scale(averages[0]) + law.scale(averages[1])) * 0.5;
            let weighting = Weighting::new(weights, scale * tolerance.amplitude);
            let steps: [[V; N]; 5] =
                each!(k => waves.split(subtract(line.states[k + 1], line.states[k])));
            let rises: [[V; N]; 4] = each!(k => waves.split(line.slopes[k + 1]));
            let stencils: [FaceStencil<V>; N] = each!(k => if const { HERMITE } {
                FaceStencil::hweno5(each!(j => steps[j + 1][k]), each!(j => rises[j][k]))
            } else {
                FaceStencil::weno5(each!(j => steps[j][k]))
            });
            let mut weightings = [weighting; N];
            if const { !HERMITE && N > 1 } && weights == Weights::Js {
                // In isentropic flow the entropy wave has an extremum on every face, where these weights lose accuracy.
                let least: [V; N] = each!(k => stencils[k].least_smoothness());
                weightings = each!(k => weighting.tolerating(size(least) - least[k]));
            }
            let sharp = L::CONTACT.filter(|_| contacts == Contacts::Sharp);
            if let Some(k) = sharp {
                weightings[k] = lenient(weighting);
            }
            let mut fields: [Face<V>; N] = each!(k => stencils[k].weighted(&weightings[k]));
            if let Some(k) = sharp {
                fields[k] = steepened(
                    fields[k],
                    each!(j => steps[j][k]),
                    #[inline(always)]
                    || {
                        if HERMITE {
                            Some(each!(j => waves.split(line.slopes[j])[k]))
                        } else {
                            None
                        }
                    },
                    weightings[k],
                    scale,
                );
            }
            let offsets =
                [waves.join(each!(k => fields[k].left)), waves.join(each!(k => fields[k].right))];
            let slopes = [
                waves.join(each!(k => fields[k].left_slope)),
                waves.join(each!(k => fields[k].right_slope)),
            ];
            let kept: [_; 2] = each!(side => keep_physical(law, averages[side], add(averages[side], offsets[side])));
            for (side, (states, side_slopes)) in sides.iter_mut().enumerate() {
                states.store(site, kept[side].0);
                side_slopes.store(site, zero_where(kept[side].1, slopes[side]));
            }
            if const { L::CONTACT.is_some() } {
                let (offsets, slopes) =
                    ([offsets[0][0], offsets[1][0]], [slopes[0][0], slopes[1][0]]);
                let limited = is_far_from_linear(law, &line.states, &steps, scale)
                    | undershoots::<L, V, N>(&line.states, steps[2], offsets);
                if limited.any() {
                    let step =
                        (sweep.job.step, sweep.face_metric(zero, frame.axes, row, column).at(0));
                    let data =
                        monotone::across_face(frame, step, contacts, &line.states, offsets, slopes);
                    for ((states, side_slopes), [state, slope]) in sides.iter_mut().zip(data) {
                        // Rounding can spoil a pressure that is tiny beside its neighbour's.
                        let limited = limited & law.admits(state);
                        states.store_where(limited, site, state);
                        side_slopes.store_where(limited, site, slope);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn solve<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const RATES: bool>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    tolerance: Tolerance,
    scratch: &mut Scratch,
) {
    let (frame, nothing) = (&frame.clone(), Solution::new([zero; N], [zero; N]));
    let may_use_centre = sweep.job.method.weights == Weights::Z && sweep.job.metric.is_none();
    let mut polynomials = [FacePolynomial::flat([zero; N], [zero; N]); 2];
    let mut solutions = [FaceSolution { state: nothing, flux: nothing }; 4];
    for row in sweep.span.faces(frame.axes[0], 0).rows() {
        for (column, lanes) in marked_vectors::<V>(scratch.rough.0[row.index as usize]) {
            let (site, active) = (row.site(column), zero.mask(lanes));
            let cells = [site.step(frame.strides[0], -1), site];
            let walls: [u64; 2] = each!(side => if sweep.near_walls { scratch.walls.lanes::<V>(cells[side]) } else { 0 });

            let (mut across_shock, mut spread) = (zero.mask(0), zero);
            for side in 0..2 {
                let (shocked, own_spread) = reconstruct_along::<L, V, N, D, RATES>(
                    sweep,
                    frame,
                    tolerance,
                    scratch,
                    (site, side),
                    &mut polynomials[side],
                );
                across_shock = across_shock | (shocked & !zero.mask(walls[side]));
                spread = spread.max(own_spread);
            }
            let mut central = zero.mask(0);
            if const { D > 1 } && may_use_centre {
                let states = each!(side => polynomials[side].state);
                central = zero.mask(lanes & !(walls[0] | walls[1]))
                    & centre_is_enough(&frame.laws[0], states, spread);
            }
            let metric = sweep.face_metric(zero, frame.axes, row, column);
            for number in 0..Frame::<L, D>::POINTS {
                let wanted = if number == 0 { active } else { active & !central };
                if wanted.any() {
                    let mut sides: [Point<V, N, D>; 2] = each!(side => physical_point(&frame.laws[0], &polynomials[side], number, central));
                    if walls[0] | walls[1] != 0 {
                        sides = each!(side => behind_wall::<L, V, N, D>(zero.mask(walls[side]), sides[side], sides[1 - side]));
                    }
                    solutions[number] = point::solve::<L, V, N, D, RATES>(
                        sweep.job.method.face_solver,
                        frame,
                        &sides,
                        metric.at(number),
                        wanted,
                        across_shock,
                    );
                }
                if number > 0 && central.any() {
                    let (centre, own) = (solutions[0], solutions[number]);
                    solutions[number] = FaceSolution {
                        state: Solution::select(central, centre.state, own.state),
                        flux: Solution::select(central, centre.flux, own.flux),
                    };
                }
                if const { RATES && D < 3 }
                    && let Some(direction) = metric.curved_direction
                {
                    let (face, curve) =
                        (&mut solutions[number], (direction, metric.curvatures[number % 2]));
                    let gain = with_spreading(frame, curve, face.state.value, [zero; N]);
                    face.state.rate = add(face.state.rate, gain);
                    face.flux.rate =
                        add(face.flux.rate, frame.laws[0].flux_change(face.state.value, gain));
                }
                if RATES && (scratch.keeps_points || scratch.keeps_point_rates) {
                    scratch.points[number].store_where(active, site, solutions[number].state.value);
                    if let Some(&rate) = solutions[number].state.rate.get(1) {
                        scratch.point_rates[number].store_where(active, site, [rate]);
                    }
                }
            }
            let faces = &mut scratch.faces[frame.axes[0]];
            let face = weighted_mean(&solutions[..Frame::<L, D>::POINTS], &metric);
            if sweep.job.needs_values {
                faces.value.store_where(active, site, face.state.value);
                faces.flux.store_where(active, site, face.flux.value);
            }
            if RATES {
                faces.value_rate.store_where(active, site, face.state.rate);
                faces.flux_rate.store_where(active, site, face.flux.rate);
            }
        }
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
