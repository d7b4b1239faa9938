//! The linear scheme, for faces around which the flow is smooth. It marks all others as rough.
//!
//! With linear weights nothing needs projecting onto waves but the small jump at the face. That is
//! upwinded once, and a single state goes on to the Gauss points.

use grp4_lanes::{Lanes, Mask, each, on_lanes};
use grp4_physics::Waves;
use grp4_reconstruction::{Face, FaceStencil, GAUSS_OFFSET, GaussPoints, GaussStencil};
use grp4_riemann::{Grp, lean_upwind};

use super::batch::Batch;
use super::frame::Frame;
use super::polynomial::{FacePolynomial, Tangent, weighted_mean};
use super::spreading::with_spreading;
use crate::scheme::Damping;
use crate::tile::arithmetic::{add, mean, scale, scale_add, size, subtract, zero_where};
use crate::tile::metric::FaceMetric;
use crate::tile::{
    Buffer, FaceSolution, Job, Marks, Scratch, Sheets, Site, Stride, StripMut, Sweep, Tolerance,
    lanes_of,
};

/// Data look like a jump if their roughness is above this share of the steps beside the face.
const JUMP_ROUGHNESS: f64 = 0.15;
/// In a slow eddy the density is less rough than this share of the whole state. In a shock or contact it is as rough.
const EDDY_DENSITY: f64 = 0.25;
/// The jump between the two sides' linear values is this much smaller than the fifth difference.
pub(super) const JUMP_WEIGHT: f64 = 10.0;

/// Solves the smooth faces along one axis, and marks the others in `scratch.rough`.
#[inline(never)]
pub(super) fn solve_faces<L: Grp<N>, const N: usize, const D: usize>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let set = sweep.job.method.instruction_set;
    let tolerance = sweep.job.tolerance;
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
}

/// Leaves each face's upwinded average and normal slope. The average is NaN if the face is
/// rough, which makes every face rough that would read it.
#[inline(always)]
fn reconstruct<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const HERMITE: bool>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    tolerance: Tolerance,
    scratch: &mut Scratch,
) {
    let (law, stride, span) = (
        frame.laws[0].clone(),
        frame.strides[0],
        sweep.span.faces(frame.axes[0], reach(sweep.job)),
    );
    let Scratch { means: states, slopes: [slopes, _], walls, solids, jumps, .. } = scratch;
    let (mut states, mut slopes) = (states.fixed::<N>(), slopes.fixed::<N>());
    let (axis, distance) = (frame.axes[0], sweep.distance(frame.axes[0]));
    let solved = sweep.span.faces(axis, 0);
    let cells = Sheets::<N>::turned(sweep, sweep.inputs.input, 0, axis);
    let first_rise = if HERMITE { sweep.job.variables.first_rise(axis) } else { 0 };
    let rises = Sheets::<N>::turned(sweep, sweep.inputs.stored, first_rise, axis);
    let Damping { upwind_share, penalty } = match L::CONTACT {
        Some(_) => sweep.job.damping,
        None => Damping::UPWIND,
    };
    for row in span.rows() {
        let Some(span) = (if D == 3 { span.read_by(solved, row) } else { Some(span) }) else {
            continue;
        };
        let width = span.width::<V>();
        let blocked = if sweep.near_walls {
            walls.near(row.index, stride, -1..1) | solids.near(row.index, stride, -3..3)
        } else {
            0
        };
        let (first, jumps) = (row.site(span.columns().start), &mut jumps.0[row.index as usize]);
        *jumps = blocked;
        let place = sweep.place(row, first.column);
        let averages = cells.around::<4>(place, distance, width);
        let rises = rises.around::<4>(place, distance, width);
        let outer = if HERMITE {
            [averages[0], averages[3]]
        } else {
            each!(end => cells.line(place + 5 * end * distance - 3 * distance, width))
        };
        let (mut states, mut slopes) = (states.strip_mut::<N>(first), slopes.strip_mut::<N>(first));
        // Each eigensystem is started a vector early, so that its root and divisions overlap other work.
        let mut next_waves = law.waves(mean(averages[1].load(zero, 0), averages[2].load(zero, 0)));
        for at in span.places::<V>() {
            let [lower, upper] =
                each!(side => averages[1 + side].load(zero, (at + V::COUNT).min(width - V::COUNT)));
            if const { D > 1 } {
                outer[1].fetch_next(zero, at);
            }
            if const { D > 1 && HERMITE } {
                rises[3].fetch_next(zero, at);
            }
            let waves = std::mem::replace(&mut next_waves, law.waves(mean(lower, upper)));
            let line: [[V; N]; 4] = each!(k => averages[k].load(zero, at));
            let centre = mean(line[1], line[2]);
            let steps: [[V; N]; 3] = each!(k => subtract(line[k + 1], line[k]));
            let stencils: [FaceStencil<V>; N] = if const { HERMITE } {
                let rises: [[V; N]; 4] = each!(k => rises[k].load(zero, at));
                each!(k => FaceStencil::hweno5(each!(j => steps[j][k]), each!(j => rises[j][k])))
            } else {
                let below = subtract(line[0], outer[0].load(zero, at));
                let above = subtract(outer[1].load(zero, at), line[3]);
                each!(k => FaceStencil::weno5([below[k], steps[0][k], steps[1][k], steps[2][k], above[k]]))
            };
            let faces: [Face<V>; N] = each!(k => stencils[k].linear());
            let (left, right) =
                (each!(k => line[1][k] + faces[k].left), each!(k => line[2][k] + faces[k].right));
            let jump = subtract(right, left);
            slopes.store::<V>(at, scale_add(jump, penalty, each!(k => faces[k].left_slope)));

            let fourth = size(waves.split(each!(k => stencils[k].fourth_difference())));
            let roughness = size(waves.split(jump)).scale_add(JUMP_WEIGHT, fourth);
            let mut smooth = roughness.at_most(law.scale(centre) * tolerance.noise);
            if (!smooth).any() {
                let doubtful = !smooth & roughness.at_most(law.scale(centre) * tolerance.ceiling);
                if doubtful.any() {
                    let beside = size(waves.split(steps[0])) + size(waves.split(steps[2]));
                    smooth = smooth | (doubtful & roughness.at_most(beside * JUMP_ROUGHNESS));
                }
                if tolerance.viscous_allowance > 1.0 {
                    let density =
                        jump[0].abs().scale_add(JUMP_WEIGHT, stencils[0].fourth_difference().abs());
                    let bound = law.scale(centre) * tolerance.bound;
                    smooth = smooth
                        | roughness.at_most(eddy_limit(tolerance, bound, [density, roughness]));
                }
                *jumps |= Marks::place(first.column + at as isize, (!smooth).bits());
                if !smooth.any() {
                    states.set(at, 0, zero.constant(f64::NAN));
                    continue;
                }
            }
            if blocked != 0 {
                smooth = smooth & !zero.mask(lanes_of::<V>(blocked, first.column + at as isize));
            }
            let mut state = lean_upwind(&waves, left, right, upwind_share);
            state[0] = V::select(smooth, state[0], zero.constant(f64::NAN));
            states.store(at, state);
        }
    }
}

/// The most roughness that passes as a viscous flow's eddy, from the `bound` and the density's and the whole roughness.
#[inline(always)]
fn eddy_limit<V: Lanes>(tolerance: Tolerance, bound: V, [density, whole]: [V; 2]) -> V {
    let is_eddy = density.abs().at_most((whole * EDDY_DENSITY).max(bound));
    V::select(is_eddy, bound * tolerance.viscous_allowance, bound.zero())
}

/// How far along a face the smooth scheme reads.
#[inline(always)]
fn reach(job: &Job) -> isize {
    if job.has_rates() { 3 } else { 2 }
}

#[inline(always)]
fn solve<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const RATES: bool>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    tolerance: Tolerance,
    scratch: &mut Scratch,
) {
    let (frame, span) = (&frame.clone(), sweep.span.faces(frame.axes[0], 0));
    let Job { needs_values, needs_states, .. } = *sweep.job;
    let keeps_points = RATES && scratch.keeps_points;
    let keeps_point_rates = RATES && N > 1 && scratch.keeps_point_rates;
    let course = sweep.course::<V>(frame.axes[0]);
    let Scratch { means: states, slopes: [slopes, _], faces, points, point_rates, rough, .. } =
        scratch;
    let (states, slopes, faces) =
        (states.fixed::<N>(), slopes.fixed::<N>(), &mut faces[frame.axes[0]]);
    let mut eigensystems = Batch::new(frame.laws[0].waves([zero; N]));
    for row in span.rows() {
        let mut metric = sweep.face_metric(zero, frame.axes, row, 0);
        let (mut rough_faces, first) = (0, row.site(0));
        let (mut values, mut fluxes) = (faces.value.strip_mut(first), faces.flux.strip_mut(first));
        let (mut value_rates, mut flux_rates) =
            (faces.value_rate.strip_mut(first), faces.flux_rate.strip_mut(first));
        let mut points = keeps_points.then(
            #[inline(always)]
            || strips::<N>(points, first),
        );
        let mut point_rates = keeps_point_rates.then(
            #[inline(always)]
            || strips::<1>(point_rates, first),
        );
        for at in span.places::<V>() {
            let (site, column) = (row.site(at as isize), at as isize);
            // In 1-D no tangent needs them, and in 3-D a batch is slower.
            let mut batched = None;
            if const { D == 2 } {
                batched = Some(eigensystems.at::<V>(
                    at..span.width::<V>(),
                    #[inline(always)]
                    |at| frame.laws[0].waves(states.load(zero, row.site(at as isize))),
                ));
            }
            if !states.get(zero, site, 0).finite().any() {
                rough_faces |= Marks::place(column, (1 << V::COUNT) - 1);
                continue;
            }
            let (polynomial, smooth) = linear_polynomial::<L, V, _, N, D, RATES>(
                zero,
                frame,
                #[inline(always)]
                |state| match batched {
                    Some(&waves) => waves,
                    None => frame.laws[0].waves(state),
                },
                [&states, &slopes],
                site,
                tolerance,
            );
            if const { D > 1 } && !smooth.any() {
                rough_faces |= Marks::place(column, (1 << V::COUNT) - 1);
                continue;
            }
            if let Some(course) = &course {
                metric.follow(course, column as usize);
            }
            let solutions = at_points::<L, V, N, D, RATES>(frame, &polynomial, &metric);
            let face = weighted_mean(&solutions[..Frame::<L, D>::POINTS], &metric);
            if (!smooth).any() {
                rough_faces |= Marks::place(column, (!smooth).bits());
            }
            if needs_states {
                values.store(at, polynomial.state);
            }
            if needs_values {
                fluxes.store(at, face.flux.value);
            }
            if RATES {
                value_rates.store(at, face.state.rate);
                flux_rates.store(at, face.flux.rate);
            }
            if let Some(points) = &mut points {
                let _: [(); 4] = each!(k => if k < Frame::<L, D>::POINTS { points[k].store(at, solutions[k].state.value) });
            }
            if let Some(rates) = &mut point_rates {
                let _: [(); 4] = each!(k => if k < Frame::<L, D>::POINTS { rates[k].set(at, 0, solutions[k].state.rate[1 % N]) });
            }
        }
        rough.0[row.index as usize] = rough_faces & span.column_bits();
    }
}

#[inline(always)]
fn strips<'a, const N: usize>(
    [a, b, c, d]: &'a mut [Buffer; 4],
    site: Site,
) -> [StripMut<'a, N>; 4] {
    [a.strip_mut(site), b.strip_mut(site), c.strip_mut(site), d.strip_mut(site)]
}

/// The solution at each Gauss point. Any further entries repeat the first.
#[inline(always)]
fn at_points<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const RATES: bool>(
    frame: &Frame<L, D>,
    polynomial: &FacePolynomial<V, N>,
    metric: &FaceMetric<V, D>,
) -> [FaceSolution<V, N>; 4] {
    let mut states = at_each_point::<_, D>(
        #[inline(always)]
        |number| polynomial.point::<D>(number).evolve(frame, metric.at(number)),
    );
    if const { RATES && D < 3 }
        && let Some(direction) = metric.curved_direction
    {
        let rates: [_; D] = each!(k => with_spreading(frame, (direction, metric.curvatures[k]), states[k].value, states[k].rate));
        (states[0].rate, states[D - 1].rate) = (rates[0], rates[D - 1]);
    }
    at_each_point::<_, D>(
        #[inline(always)]
        |k| FaceSolution { state: states[k], flux: states[k].flux(&frame.laws[0]) },
    )
}

#[inline(always)]
fn at_each_point<T: Copy, const D: usize>(point: impl Fn(usize) -> T) -> [T; 4] {
    let mut points = [point(0); 4];
    if const { D > 1 } {
        points[1] = point(1);
    }
    if const { D > 2 } {
        [points[2], points[3]] = [point(2), point(3)];
    }
    points
}

/// A face's data at its Gauss points, and where they are smooth.
#[inline(always)]
fn linear_polynomial<
    L: Grp<N>,
    V: Lanes,
    W: Waves<V, N>,
    const N: usize,
    const D: usize,
    const RATES: bool,
>(
    zero: V,
    frame: &Frame<L, D>,
    waves_of: impl FnOnce([V; N]) -> W,
    [states, slopes]: [&Buffer; 2],
    site: Site,
    tolerance: Tolerance,
) -> (FacePolynomial<V, N>, V::Mask) {
    let (law, state) = (&frame.laws[0], states.load(zero, site));
    let (waves, mut limits) = (waves_of(state), [zero; 2]);
    let bounds = [law.scale(state) * tolerance.bound, law.scale(state) * tolerance.ceiling];
    let mut polynomial = FacePolynomial::flat(state, slopes.load(zero, site));
    let mut smooth = state[0].finite();
    if const { D > 1 } {
        (polynomial.tangents[0], smooth, limits[0]) = tangent::<V, N, RATES>(
            &waves,
            (tolerance, bounds),
            states,
            slopes,
            site,
            frame.strides[D / 2],
        );
    }
    if const { D == 3 } {
        let also_smooth;
        (polynomial.tangents[1], also_smooth, limits[1]) = tangent::<V, N, RATES>(
            &waves,
            (tolerance, bounds),
            states,
            slopes,
            site,
            frame.strides[D - 1],
        );
        let (first, second) = (frame.strides[D / 2], frame.strides[D - 1]);
        let [rising, falling, along_first, along_second]: [[V; N]; 4] = each!(pair => {
            let [i, j] = [[1, 1], [1, -1], [1, 0], [0, 1]][pair];
            add(states.load(zero, site.step(first, i).step(second, j)), states.load(zero, site.step(first, -i).step(second, -j)))
        });
        polynomial.mixed = scale(subtract(rising, falling), 0.25);
        // The mixed fourth difference finds a jump that only cuts a corner.
        let twist = scale_add(
            scale_add(state, -2.0, add(along_first, along_second)),
            -2.0,
            add(rising, falling),
        );
        let (whole, mut limit) = (size(waves.split(twist)), limits[0].max(limits[1]));
        if tolerance.viscous_allowance > 1.0 {
            limit = limit.max(eddy_limit(tolerance, bounds[0], [twist[0], whole]));
        }
        smooth = smooth & also_smooth & whole.at_most(limit);
    }
    (polynomial, smooth)
}

/// How the data vary along one tangent, where that is smooth, and the limit on roughness that has held.
#[inline(always)]
fn tangent<V: Lanes, const N: usize, const RATES: bool>(
    waves: &impl Waves<V, N>,
    (tolerance, [mut limit, ceiling]): (Tolerance, [V; 2]),
    states: &Buffer,
    slopes: &Buffer,
    site: Site,
    stride: Stride,
) -> (Tangent<V, N>, V::Mask, V) {
    let line: [[V; N]; 5] = each!(j => states.load(limit, site.step(stride, j as isize - 2)));
    let steps: [[V; N]; 4] = each!(j => subtract(line[j + 1], line[j]));
    let stencils: [GaussStencil<V>; N] = each!(k => GaussStencil::new(each!(j => steps[j][k])));
    let fourth = size(waves.split(each!(k => stencils[k].fourth_difference())));
    if limit.less(fourth).any() {
        let beside = size(waves.split(steps[0])) + size(waves.split(steps[3]));
        let mut raised = (beside * JUMP_ROUGHNESS).min(ceiling).max(limit);
        if tolerance.viscous_allowance > 1.0 {
            raised =
                raised.max(eddy_limit(tolerance, limit, [stencils[0].fourth_difference(), fourth]));
        }
        limit = V::select(limit.less(fourth), raised, limit);
    }
    let points: [GaussPoints<V>; N] = each!(k => stencils[k].linear());
    let mut tangent = Tangent {
        offset: each!(k => points[k].offset),
        slopes: [line[2]; 2],
        slope_offset: line[2],
    };
    if const { RATES } {
        // With a fourth-order slope alone, HWENO5 amplifies oblique waves by up to 0.3% a step.
        let span: [V; N] = subtract(
            states.load(limit, site.step(stride, 3)),
            states.load(limit, site.step(stride, -3)),
        );
        let correction = each!(k => stencils[k].slope_correction(span[k]));
        let correction =
            zero_where(!size(waves.split(correction)).at_most(limit * (1.0 / 30.0)), correction);
        let across = subtract(
            slopes.load(limit, site.step(stride, 1)),
            slopes.load(limit, site.step(stride, -1)),
        );
        tangent.slopes = each!(end => each!(k => points[k].slopes[end] + correction[k]));
        tangent.slope_offset = scale(across, 0.5 * GAUSS_OFFSET);
    }
    (tangent, fourth.at_most(limit), limit)
}
