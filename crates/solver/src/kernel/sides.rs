//! The averages and normal slopes on both sides of the rough faces, and of the faces that those read.

use grp4_lanes::{Lanes, Mask, each, on_lanes};
use grp4_physics::{Law, Waves};
use grp4_reconstruction::{Face, FaceStencil, Weighting, Weights};

use super::frame::Frame;
use super::images::{Line, folded_line};
use super::limiters::{is_far_from_linear, keep_physical, undershoots};
use super::monotone;
use super::steepening::{lenient, steepened};
use crate::scheme::{Contacts, Method};
use crate::tile::arithmetic::{add, mean, size, subtract, zero_where};
use crate::tile::{Inputs, Scratch, Sheets, Sweep, gather, lanes_of, marked_vectors};

/// Fills `scratch.states` and `scratch.slopes` on the needed faces, and `scratch.cells` around them.
#[inline(never)]
pub(super) fn reconstruct<L: Law<N>, const N: usize, const D: usize>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let (set, Inputs { input, stored, .. }) = (sweep.job.method.instruction_set, sweep.inputs);
    let axis = frame.axes[0];
    mark_stencils(sweep, axis, scratch);
    let rises = (sweep.job.method.scheme.is_hermite())
        .then(|| (stored, sweep.job.variables.first_rise(axis), &mut scratch.rises));
    for (field, first, buffer) in [(input, 0, &mut scratch.cells)].into_iter().chain(rises) {
        let (sheets, buffer) =
            (Sheets::<N>::turned(sweep, field, first, axis), &mut buffer.fixed::<N>());
        on_lanes!(set, |zero| gather::marked(zero, sweep, sheets, &scratch.read, buffer));
    }
    if sweep.job.method.scheme.is_hermite() {
        on_lanes!(set, |zero| linear::<_, N, true>(zero, sweep, axis, scratch));
        on_lanes!(set, |zero| weighted::<L, _, N, D, true>(zero, sweep, frame, scratch));
    } else {
        on_lanes!(set, |zero| linear::<_, N, false>(zero, sweep, axis, scratch));
        on_lanes!(set, |zero| weighted::<L, _, N, D, false>(zero, sweep, frame, scratch));
    }
}

/// Marks each needed face's column in all rows that its stencil reads.
fn mark_stencils(sweep: &Sweep, axis: usize, Scratch { needed, read, .. }: &mut Scratch) {
    read.0.fill(0);
    for row in sweep.span.faces(axis, 2).rows() {
        let faces = needed.0[row.index as usize];
        for count in (-3..3).take_while(|_| faces != 0) {
            read.0[row.site(0).step(sweep.span.stride(axis), count).row as usize] |= faces;
        }
    }
}

/// Each variable's stencil, from the `steps` between six cells and the `rises` of the inner four.
#[inline(always)]
fn stencils<V: Lanes, const N: usize, const HERMITE: bool>(
    steps: &[[V; N]; 5],
    rises: &[[V; N]; 4],
) -> [FaceStencil<V>; N] {
    each!(k => if const { HERMITE } {
        FaceStencil::hweno5(each!(j => steps[j + 1][k]), each!(j => rises[j][k]))
    } else {
        FaceStencil::weno5(each!(j => steps[j][k]))
    })
}

/// Where the data are smooth across the face. It also writes other lanes, so it comes first.
#[inline(always)]
fn linear<V: Lanes, const N: usize, const HERMITE: bool>(
    zero: V,
    sweep: &Sweep,
    axis: usize,
    scratch: &mut Scratch,
) {
    let Scratch {
        cells,
        rises,
        states: [left, right],
        slopes: [left_slope, right_slope],
        needed,
        jumps,
        ..
    } = scratch;
    let (cells, rises, stride) = (cells.fixed::<N>(), rises.fixed::<N>(), sweep.span.stride(axis));
    for row in sweep.span.faces(axis, 2).rows() {
        for (column, _) in
            marked_vectors::<V>(needed.0[row.index as usize] & !jumps.0[row.index as usize])
        {
            let site = row.site(column);
            let line = Line::new([&cells, &rises], site.step(stride, -3), stride);
            let states: [[V; N]; 6] = each!(k => line.states.load(zero, k));
            let steps = each!(k => subtract(states[k + 1], states[k]));
            let stencils =
                stencils::<V, N, HERMITE>(&steps, &each!(k => line.slopes.load(zero, k + 1)));
            let faces: [Face<V>; N] = each!(k => stencils[k].linear());
            left.fixed::<N>().store::<V, N>(site, each!(k => states[2][k] + faces[k].left));
            right.fixed::<N>().store::<V, N>(site, each!(k => states[3][k] + faces[k].right));
            left_slope.fixed::<N>().store::<V, N>(site, each!(k => faces[k].left_slope));
            right_slope.fixed::<N>().store::<V, N>(site, each!(k => faces[k].right_slope));
        }
    }
}

/// Everywhere else: with nonlinear weights, in characteristic fields.
#[inline(always)]
fn weighted<L: Law<N>, V: Lanes, const N: usize, const D: usize, const HERMITE: bool>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let (law, stride) = (&frame.laws[0].clone(), frame.strides[0]);
    let Method { weights, contacts, .. } = *sweep.job.method;
    let Scratch {
        cells,
        rises,
        states: [left, right],
        slopes: [left_slope, right_slope],
        images: [images, _],
        solids,
        needed,
        jumps,
        ..
    } = scratch;
    let (cells, rises) = (cells.fixed::<N>(), rises.fixed::<N>());
    let mut sides = [
        (left.fixed::<N>(), left_slope.fixed::<N>()),
        (right.fixed::<N>(), right_slope.fixed::<N>()),
    ];
    for row in sweep.span.faces(frame.axes[0], 2).rows() {
        let faces = needed.0[row.index as usize] & jumps.0[row.index as usize];
        let beside_solid =
            if sweep.near_walls && faces != 0 { solids.near(row.index, stride, -3..3) } else { 0 };
        for (column, lanes) in marked_vectors::<V>(faces) {
            let (site, active) = (row.site(column), zero.mask(lanes));
            let (buffers, first) = ([&cells, &rises], site.step(stride, -3));
            let line = if beside_solid != 0 && lanes_of::<V>(beside_solid, column) != 0 {
                folded_line::<L, V, N, D, 6>(sweep, frame, 0, buffers, solids, (first, 0), images)
            } else {
                Line::new(buffers, first, stride)
            };
            let states: [[V; N]; 6] = each!(k => line.states.load(zero, k));
            let averages = [states[2], states[3]];
            let waves = law.waves(mean(averages[0], averages[1]));
            let scale = (law.scale(averages[0]) + law.scale(averages[1])) * 0.5;
            let amplitude = scale * sweep.job.tolerance.amplitude;
            let steps: [[V; N]; 5] = each!(k => waves.split(subtract(states[k + 1], states[k])));
            let rises: [[V; N]; 4] = each!(k => waves.split(line.slopes.load(zero, k + 1)));
            let stencils = stencils::<V, N, HERMITE>(&steps, &rises);
            let sharp = L::CONTACT.filter(|_| contacts == Contacts::Sharp);
            // Known as a constant, the choice of weights leaves no branches between the fields.
            let mut fields = match weights {
                Weights::Z => weigh::<V, N, HERMITE>(stencils, Weights::Z, amplitude, sharp),
                _ => zero.isolate(
                    #[inline(always)]
                    move || weigh::<V, N, HERMITE>(stencils, Weights::Js, amplitude, sharp),
                ),
            };
            if let Some(k) = sharp {
                fields[k] = steepened(
                    fields[k],
                    each!(j => steps[j][k]),
                    #[inline(always)]
                    || {
                        if HERMITE {
                            Some(each!(j => waves.split(line.slopes.load(zero, j))[k]))
                        } else {
                            None
                        }
                    },
                    lenient(Weighting::new(weights, amplitude)),
                    scale,
                );
            }
            let offsets =
                [waves.join(each!(k => fields[k].left)), waves.join(each!(k => fields[k].right))];
            let slopes = [
                waves.join(each!(k => fields[k].left_slope)),
                waves.join(each!(k => fields[k].right_slope)),
            ];
            let averages: [[V; N]; 2] = each!(side => line.states.load(zero, 2 + side));
            let kept: [_; 2] = each!(side => keep_physical(law, averages[side], add(averages[side], offsets[side])));
            for (side, (states, side_slopes)) in sides.iter_mut().enumerate() {
                states.store_where(active, site, kept[side].0);
                side_slopes.store_where(active, site, zero_where(kept[side].1, slopes[side]));
            }
            if const { L::CONTACT.is_some() } {
                let (offsets, slopes) =
                    ([offsets[0][0], offsets[1][0]], [slopes[0][0], slopes[1][0]]);
                let states: [[V; N]; 6] = each!(k => line.states.load(zero, k));
                let limited = is_far_from_linear(law, &states, &steps, scale)
                    | undershoots::<L, V, N>(&states, steps[2], offsets);
                let limited = limited & active;
                if limited.any() {
                    let step =
                        (sweep.job.step, sweep.face_metric(zero, frame.axes, row, column).at(0));
                    let data =
                        monotone::across_face(frame, step, contacts, &states, offsets, slopes);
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

/// Reconstructs each field, for data whose size is about `amplitude`. One of them may be `sharp`.
#[inline(always)]
fn weigh<V: Lanes, const N: usize, const HERMITE: bool>(
    stencils: [FaceStencil<V>; N],
    weights: Weights,
    amplitude: V,
    sharp: Option<usize>,
) -> [Face<V>; N] {
    let weighting = Weighting::new(weights, amplitude);
    let mut weightings = [weighting; N];
    if const { !HERMITE && N > 1 } && weights == Weights::Js {
        // In isentropic flow the entropy wave has an extremum on every face, where these weights lose accuracy.
        let least: [V; N] = each!(k => stencils[k].least_smoothness());
        weightings = each!(k => weighting.tolerating(size(least) - least[k]));
    }
    each!(k => stencils[k].weighted(&if sharp == Some(k) { lenient(weighting) } else { weightings[k] }))
}
