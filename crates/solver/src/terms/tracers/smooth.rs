//! The linear scheme, of fourth order, for faces around which a tracer is smooth.

use grp4_lanes::{Lanes, Mask, Real, each};
use grp4_reconstruction::{GAUSS_OFFSET, GaussPoints, GaussStencil};

use super::carrier::{Carrier, along_tangents};
use super::face::{Bounds, Cell, FIRST, FRACTIONS, MEAN, MOMENTUM, OFFSETS, Pass, RATE};
use crate::tile::arithmetic::{gauss_mean, side_of};
use crate::tile::{Buffer, Faces, Marks, Row, Scratch, Sheets, Strip, lanes_of};

/// A smooth tracer's fourth difference is below this share of its range. It is also below these shares
/// of its second difference and its distance from 0 or 1 together, which the foot of a front is not.
const TOLERANCE: f64 = 1e-2;
const NEAR_BOUNDS: [f64; 2] = [0.15, 0.02];
const ROUNDING: f64 = 1e-13;

/// The variables that [`reconstruct`] leaves: the mean of Y over each face, and that of its normal slope.
pub(super) const MEANS: usize = 2;
const VALUE: usize = 0;
const SLOPE: usize = 1;

#[inline(always)]
fn is_smooth<V: Real>(bounds: Bounds, fraction: V, second: V, fourth: V) -> V::Mask {
    let room =
        (fraction - bounds.low).min(fraction.constant(bounds.high) - fraction).max(fraction.zero());
    let near = room.scale_add(NEAR_BOUNDS[1], second.abs() * NEAR_BOUNDS[0]);
    fourth.at_most(
        fraction.abs().scale_add(ROUNDING, near.min(near.constant(TOLERANCE * bounds.range))),
    )
}

/// The mean is NaN if the face is rough, which makes every face rough that would read it.
#[inline(always)]
pub(super) fn reconstruct<V: Lanes>(zero: V, pass: &Pass, scratch: &Scratch, means: &mut Buffer) {
    let (sweep, stride, span) = (pass.sweep, pass.strides[0], pass.sweep.span.faces(pass.axis, 2));
    let (first, bounds, tracer) = (span.columns().start, pass.bounds, pass.tracer());
    let momenta = Sheets::new(sweep.inputs.input, [1 + pass.axis]);
    for row in span.rows() {
        let blocked = if sweep.near_walls {
            scratch.walls.near(row.index, stride, -1..1)
                | scratch.solids.near(row.index, stride, -3..3)
        } else {
            0
        };
        let site = row.site(first);
        let ratios: [Strip<1>; 6] =
            each!(k => scratch.ratios.strip(site.step(stride, k as isize - 3), tracer));
        let biases: [Strip<1>; 2] =
            each!(side => scratch.biases.strip(site.step(stride, side as isize - 1), tracer));
        let momenta = momenta.around::<2>(
            sweep.place(row, first),
            sweep.distance(pass.axis),
            span.width::<V>(),
        );
        let mut means = means.strip_mut::<MEANS>(site);
        for at in span.places::<V>() {
            // The sums and the differences of each pair that mirrors in the face, the inner pair first.
            let line: [V; 6] = each!(k => ratios[k].get(zero, at, 0));
            let [inner, middle, outer]: [V; 3] = each!(k => line[3 + k] + line[2 - k]);
            let spans: [V; 3] = each!(k => line[3 + k] - line[2 - k]);
            let (near, far) = (middle - inner, outer - inner);
            let fifth = spans[0].scale_add(10.0, spans[1].scale_add(-5.0, spans[2]));
            let (centre, fourth) = (inner * 0.5, near.scale_add(-3.0, far));

            let roughness = fifth.abs().scale_add(1.0 / 3.0, fourth.abs() * 0.5);
            let mut smooth = is_smooth(bounds, centre, near * 0.5, roughness);
            if blocked != 0 {
                smooth = smooth & !zero.mask(lanes_of::<V>(blocked, first + at as isize));
            }
            // ∓1/60 by the sign of the flow turns the central value of sixth order into the upwind one of fifth.
            let flow = momenta[0].get(zero, at, 0) + momenta[1].get(zero, at, 0);
            let lean =
                (flow * f64::MIN).max(zero.constant(-1.0 / 60.0)).min(zero.constant(1.0 / 60.0));
            let [lower, upper]: [V; 2] = each!(side => biases[side].get(zero, at, 0));
            let excess =
                near.scale_add(-8.0 / 60.0, far.scale_add(1.0 / 60.0, (lower + upper) * -0.5));
            let value =
                V::select(smooth, centre + lean.mul_add(fifth, excess), zero.constant(f64::NAN));
            let slope =
                spans[0].scale_add(15.0 / 12.0, spans[1].scale_add(-1.0 / 12.0, lower - upper));
            means.store(at, [value, slope]);
        }
    }
}

/// Solves the smooth faces of a row, and marks the others. `P` is `D + 1`.
#[inline(always)]
pub(super) fn solve<V: Lanes, const D: usize, const P: usize, const RATES: bool>(
    zero: V,
    pass: &Pass,
    scratch: &mut Scratch,
    (row, means): (Row, &Buffer),
    fractions: &mut Buffer,
) -> u128 {
    let (span, first, bounds) = (pass.sweep.span.faces(pass.axis, 0), row.site(0), pass.bounds);
    let (own, has_sources) = (means.strip::<MEANS>(first, 0), pass.sweep.job.has_sources);
    let lines: [[Strip<MEANS>; 5]; 2] = each!(t => each!(k => match t + 1 < D && k != 2 {
        true => means.strip(first.step(pass.strides[t + 1], k as isize - 2), 0),
        false => own,
    }));
    let carrier = Carrier::<D, P>::new(pass, &scratch.means, &scratch.points, &scratch.rough, row);
    let flow_rates: [Strip<1>; 4] =
        each!(number => scratch.point_rates[number % (1 << (D - 1))].strip(first, 0));
    let axes: [usize; D] = each!(k => pass.axes[k]);
    let (mut metric, course) =
        (pass.sweep.face_metric(zero, axes, row, 0), pass.sweep.course::<V>(pass.axis));
    let (mut fractions, mut rough_faces) = (fractions.strip_mut::<FRACTIONS>(FIRST), 0);
    let Faces { value: values, flux, flux_rate, .. } = &mut scratch.faces[pass.axis];
    let mut fluxes =
        [flux.strip_pair(first, pass.variable), flux_rate.strip_pair(first, pass.variable)];
    let is_needed = [pass.sweep.job.needs_values, RATES];
    for at in span.places::<V>() {
        let (site, column) = (row.site(at as isize), at as isize);
        // These come first, so that the divisions overlap other work. A point in vacuum has no momentum.
        let gases = if const { RATES } { carrier.at_points(zero, at) } else { [[zero; P]; 4] };
        let volumes: [V; 4] =
            each!(number => gases[number][0].max(zero.constant(f64::MIN_POSITIVE)).recip());
        let [mean, slope] = own.load(zero, at);
        let mut smooth = mean.finite();
        let tangents: [GaussPoints<V>; 2] = each!(t => if t + 1 < D {
            let steps: [V; 4] = each!(k => lines[t][k + 1].get(zero, at, VALUE) - lines[t][k].get(zero, at, VALUE));
            let stencil = GaussStencil::new(steps);
            smooth = smooth & is_smooth(bounds, mean, steps[2] - steps[1], stencil.fourth_difference().abs());
            stencil.linear()
        } else {
            GaussStencil::new([zero; 4]).linear()
        });
        if (!smooth).any() {
            rough_faces |= Marks::place(column, (!smooth).bits());
            if !smooth.any() {
                continue;
            }
        }
        // How the slope along one tangent changes toward a Gauss point of the other.
        let mut twist = zero;
        if const { D == 3 && RATES } {
            let corners: [V; 4] = each!(k => {
                means.get(zero, site.step(pass.strides[1], [-1, 1, -1, 1][k]).step(pass.strides[2], [-1, 1, 1, -1][k]), VALUE)
            });
            twist = ((corners[0] + corners[1]) - (corners[2] + corners[3])) * (0.25 * GAUSS_OFFSET);
            twist = V::select(twist.finite(), twist, zero);
        }
        if let Some(course) = &course {
            metric.follow(course, at);
        }

        // At each Gauss point: Y less its mean, Y_t, and what those two add to the flux and to its time derivative.
        let points: [[V; 4]; 4] = each!(number => {
            let signs = [side_of(number, 0), side_of(number, 1)];
            let offset = along_tangents::<V, D>(each!(t => tangents[t].offset * signs[t]));
            if number >= 1 << (D - 1) {
                [zero; 4]
            } else if const { RATES } {
                let (gas, scales) = (gases[number], metric.at(number));
                let rises = along_tangents::<V, D>(each!(t => (lines[t][3].get(zero, at, SLOPE) - lines[t][1].get(zero, at, SLOPE)) * signs[t]));
                let across = rises.scale_add(0.5 * GAUSS_OFFSET, slope) * scales[0];
                let along = along_tangents::<V, D>(each!(t => if t + 1 < D {
                    let own = tangents[t].slopes[number >> t & 1];
                    (if D == 3 { twist.scale_add(signs[1 - t], own) } else { own }) * scales[(t + 1) % D] * gas[(t + 2) % P]
                } else {
                    zero
                }));
                // Y_t = −v · ∇Y.
                let rate = across.mul_add(gas[1], along) * -volumes[number];
                [offset, rate, gas[1] * offset, gas[1].mul_add(rate, flow_rates[number].get(zero, at, 0) * offset)]
            } else {
                // Without time derivatives the kernel keeps no points, and second order is enough for the offsets.
                let rises = each!(t => if t + 1 < D { momentum_rise(zero, pass, pass.cell(row, column), t + 1) * signs[t] } else { zero });
                let momentum = along_tangents::<V, D>(rises).scale_add(GAUSS_OFFSET, values.get(zero, site, 1));
                [offset, zero, momentum * offset, zero]
            }
        });
        let excesses: [V; 2] = metric.mean(
            #[inline(always)]
            |number| [points[number][2], points[number][3]],
        );
        let _: [(); 2] = each!(order => if is_needed[order] {
            let (gas, own) = &mut fluxes[order];
            own.set(at, 0, gas.get(zero, at, 0).mul_add(mean, excesses[order]));
        });
        if has_sources {
            let [rate] = gauss_mean(
                1 << (D - 1),
                #[inline(always)]
                |number| [points[number][1]],
            );
            fractions.set(at, MEAN, mean);
            fractions.set(at, RATE, rate);
            let _: [(); 4] =
                each!(number => fractions.set(at, OFFSETS + number, points[number][0]));
        }
    }
    rough_faces & span.column_bits()
}

/// The rise of the normal momentum across a face along a tangent, from the cells on both sides.
#[inline(always)]
fn momentum_rise<V: Lanes>(zero: V, pass: &Pass, above: Cell, tangent: usize) -> V {
    let [lower, upper]: [V; 2] = each!(end => {
        let beside = pass.step(above, tangent, 2 * end as isize - 1);
        pass.get(zero, pass.step(beside, 0, -1), MOMENTUM) + pass.get(zero, beside, MOMENTUM)
    });
    (upper - lower) * 0.25
}
