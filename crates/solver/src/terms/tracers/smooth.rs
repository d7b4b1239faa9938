//! The linear scheme, of fourth order, for faces around which a tracer is smooth.
//!
//! Cells hold averages of ρY, not of Y. So the stencils act on ρ and on ρ(Y − Y₀), with Y₀ a
//! fraction at the face, and the latter vanishes where the tracer is uniform.

use grp4_lanes::{Lanes, Mask, Real, each};
use grp4_reconstruction::{GAUSS_OFFSET, GaussStencil};

use super::face::{Bounds, FIRST, FRACTIONS, MEAN, OFFSETS, Pass, RATE};
use crate::tile::arithmetic::{gauss_mean, side_of};
use crate::tile::{Buffer, Faces, Marks, Row, Scratch, Site, Stride, Strip, lanes_of};

/// A smooth tracer's fourth difference is below this share of its range. It is also below these shares
/// of its second difference and its distance from 0 or 1 together, which the foot of a front is not.
const TOLERANCE: f64 = 1e-2;
const NEAR_BOUNDS: [f64; 2] = [0.15, 0.02];
const ROUNDING: f64 = 1e-13;

/// The variables that [`reconstruct`] leaves: the face averages of ρY and ρ, and their normal slopes.
pub(super) const MEANS: usize = 4;

#[inline(always)]
fn is_smooth<V: Real>(bounds: Bounds, fraction: V, density: V, second: V, fourth: V) -> V::Mask {
    let room =
        (fraction - bounds.low).min(fraction.constant(bounds.high) - fraction).max(fraction.zero());
    let near = (room * NEAR_BOUNDS[1]).mul_add(density, second.abs() * NEAR_BOUNDS[0]);
    fourth.at_most(
        (fraction.abs() * density)
            .scale_add(ROUNDING, near.min(density * (TOLERANCE * bounds.range))),
    )
}

/// The average of ρY is NaN if the face is rough, which makes every face rough that would read it.
#[inline(always)]
pub(super) fn reconstruct<V: Lanes>(zero: V, pass: &Pass, scratch: &Scratch, means: &mut Buffer) {
    let (stride, span) = (pass.strides[0], pass.sweep.span.faces(pass.axis, 2));
    let (first, bounds) = (span.columns().start, pass.bounds);
    for row in span.rows() {
        let blocked = if pass.sweep.near_walls {
            scratch.walls.near(row.index, stride, -1..1)
                | scratch.solids.near(row.index, stride, -3..3)
        } else {
            0
        };
        let line: [Site; 6] = each!(k => row.site(first).step(stride, k as isize - 3));
        let gases: [Strip<2>; 6] = each!(k => scratch.cells.strip(line[k], 0));
        let masses: [Strip<1>; 6] = each!(k => pass.cells.strip(line[k], 0));
        let mut means = means.strip_mut::<MEANS>(row.site(first));
        for at in span.places::<V>() {
            let (gas, column) =
                (Folded::new(each!(k => gases[k].get(zero, at, 0))), first + at as isize);
            let tracer = Folded::new(each!(k => masses[k].get(zero, at, 0)));
            let fraction = tracer.sums[0] / gas.sums[0];
            let excess = Folded {
                sums: each!(k => (-fraction).mul_add(gas.sums[k], tracer.sums[k])),
                spans: each!(k => (-fraction).mul_add(gas.spans[k], tracer.spans[k])),
            };
            let flow = gases[2].get(zero, at, 1) + gases[3].get(zero, at, 1);
            // ∓1/60 by the sign of the flow, and 0 where nothing moves.
            let lean =
                (flow * f64::MIN).max(zero.constant(-1.0 / 60.0)).min(zero.constant(1.0 / 60.0));
            // It divides only the excess, which is small, so fourth order is plenty.
            let density = gas.sums[0].scale_add(7.0 / 12.0, gas.sums[1] * (-1.0 / 12.0));
            let [inner, middle, outer] = excess.sums;

            let fourth = inner.scale_add(2.0, middle.scale_add(-3.0, outer)).abs();
            let roughness = excess.fifth_difference().abs().scale_add(2.0 / 3.0, fourth);
            let mut smooth = is_smooth(bounds, fraction, gas.sums[0], middle - inner, roughness)
                & (gas.sums[0] * 0.25).less(density);
            if blocked != 0 {
                smooth = smooth & !zero.mask(lanes_of::<V>(blocked, column));
            }
            let mass = V::select(
                smooth,
                fraction.mul_add(density, excess.value(lean)),
                zero.constant(f64::NAN),
            );
            means.store(at, [mass, density, tracer.slope(), gas.slope()]);
        }
    }
}

/// Six averages around a face: the sums and the differences of each pair that mirrors in it, the inner pair first.
#[derive(Clone, Copy)]
struct Folded<V> {
    sums: [V; 3],
    spans: [V; 3],
}

impl<V: Real> Folded<V> {
    #[inline(always)]
    fn new(line: [V; 6]) -> Self {
        Self {
            sums: each!(k => line[3 + k] + line[2 - k]),
            spans: each!(k => line[3 + k] - line[2 - k]),
        }
    }

    #[inline(always)]
    fn fifth_difference(self) -> V {
        self.spans[0].scale_add(10.0, self.spans[1].scale_add(-5.0, self.spans[2]))
    }

    /// The central value of sixth order. With `lean` = ∓1/60 it becomes the upwind one of fifth order.
    #[inline(always)]
    fn value(self, lean: V) -> V {
        let central =
            self.sums[0].scale_add(37.0, self.sums[1].scale_add(-8.0, self.sums[2])) * (1.0 / 60.0);
        lean.mul_add(self.fifth_difference(), central)
    }

    #[inline(always)]
    fn slope(self) -> V {
        self.spans[0].scale_add(15.0 / 12.0, self.spans[1] * (-1.0 / 12.0))
    }
}

/// How ρ(Y − Y₀) varies along a tangent, per cell width.
#[derive(Clone, Copy)]
struct Tangent<V> {
    offset: V,
    slopes: [V; 2],
    normal_slope_offset: V,
    /// The density's own slopes, and the offset of its normal slope.
    density_slopes: [V; 2],
    density_slope_offset: V,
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
    let (span, pass, first) = (pass.sweep.span.faces(pass.axis, 0), &pass.clone(), row.site(0));
    let (own, has_sources) = (means.strip::<MEANS>(first, 0), pass.sweep.job.has_sources);
    let lines: [[Strip<MEANS>; 5]; 2] = each!(t => each!(k => match t + 1 < D && k != 2 {
        true => means.strip(first.step(pass.strides[t + 1], k as isize - 2), 0),
        false => own,
    }));
    let gases: [Strip<P>; 4] =
        each!(number => scratch.points[number % (1 << (D - 1))].strip(first, 0));
    let flow_rates: [Strip<1>; 4] =
        each!(number => scratch.point_rates[number % (1 << (D - 1))].strip(first, 0));
    let axes: [usize; D] = each!(k => pass.axes[k]);
    let (tables, mut metric) = (pass.sweep.job.metric, pass.sweep.face_metric(zero, axes, row, 0));
    let course = pass.sweep.course::<V>(pass.axis);
    let (mut fractions, mut rough_faces) = (fractions.strip_mut::<FRACTIONS>(FIRST), 0);
    let Faces { value: values, flux, flux_rate, .. } = &mut scratch.faces[pass.axis];
    let mut fluxes =
        [flux.strip_pair(first, pass.variable), flux_rate.strip_pair(first, pass.variable)];
    let is_needed = [pass.sweep.job.needs_values, RATES];
    for at in span.places::<V>() {
        let (site, column) = (row.site(at as isize), at as isize);
        let [mass, density, mass_slope, density_slope] = own.load(zero, at);
        let (mean, mut smooth) = (mass / density, mass.finite());
        let slope = (-mean).mul_add(density_slope, mass_slope);
        let flat = Tangent {
            offset: zero,
            slopes: [zero; 2],
            normal_slope_offset: zero,
            density_slopes: [zero; 2],
            density_slope_offset: zero,
        };
        let tangents: [Tangent<V>; 2] = each!(t => if t + 1 < D {
            let line: [[V; MEANS]; 5] = each!(k => lines[t][k].load(zero, at));
            let excesses: [V; 5] = each!(k => (-mean).mul_add(line[k][1], line[k][0]));
            let steps: [V; 4] = each!(k => excesses[k + 1] - excesses[k]);
            let (stencil, density_across) = (GaussStencil::new(steps), line[3][3] - line[1][3]);
            let across = (-mean).mul_add(density_across, line[3][2] - line[1][2]);
            let (rise, bend) = ((line[3][1] - line[1][1]) * 0.5, density.scale_add(-2.0, line[3][1] + line[1][1]) * GAUSS_OFFSET);
            smooth = smooth & is_smooth(pass.bounds, mean, density, steps[2] - steps[1], stencil.fourth_difference().abs());
            let points = stencil.linear();
            Tangent {
                offset: points.offset,
                slopes: points.slopes,
                normal_slope_offset: across * (0.5 * GAUSS_OFFSET),
                density_slopes: [rise - bend, rise + bend],
                density_slope_offset: density_across * (0.5 * GAUSS_OFFSET),
            }
        } else {
            flat
        });
        // How the slopes of ρ(Y − Y₀) and of ρ along one tangent change toward a Gauss point of the other.
        let mut twists = [zero; 2];
        if const { D == 3 && RATES } {
            let corners: [[V; 2]; 4] = each!(k => {
                means.load(zero, site.step(pass.strides[1], [-1, 1, -1, 1][k]).step(pass.strides[2], [-1, 1, 1, -1][k]))
            });
            let [mass, density] = each!(k => ((corners[0][k] + corners[1][k]) - (corners[2][k] + corners[3][k])) * (0.25 * GAUSS_OFFSET));
            twists = [
                V::select(mass.finite(), (-mean).mul_add(density, mass), zero),
                V::select(mass.finite(), density, zero),
            ];
        }
        if !smooth.any() {
            rough_faces |= Marks::place(column, (!smooth).bits());
            continue;
        }

        if let Some(course) = &course {
            metric.follow(course, at);
        }
        let mut points = [[zero; 4]; 4];
        let _: [(); 4] = each!(number => if number < 1 << (D - 1) {
            let signs = [side_of(number, 0), side_of(number, 1)];
            // Without time derivatives the kernel keeps no points, and second order is enough for the offsets.
            let [point_density, momentum] = if const { RATES } {
                each!(k => gases[number].get(zero, at, k))
            } else {
                each!(k => values.get(zero, site, k) + along_tangents::<V, D>(each!(t => if t + 1 < D {
                    central_rise(zero, &scratch.cells, site, [pass.strides[0], pass.strides[t + 1]], k) * (signs[t] * GAUSS_OFFSET)
                } else {
                    zero
                })))
            };
            smooth = smooth & (density * 0.25).less(point_density);
            let volume = point_density.recip();
            let offset = along_tangents::<V, D>(each!(t => tangents[t].offset * signs[t])) * volume;
            points[number] = [offset, zero, momentum * offset, zero];
            if const { RATES } {
                // ρ ∇Y = ∇(ρ(Y − Y₀)) − (Y − Y₀) ∇ρ, and Y_t = −v · ∇Y.
                let normal = slope + along_tangents::<V, D>(each!(t => tangents[t].normal_slope_offset * signs[t]));
                let density_slope = density_slope + along_tangents::<V, D>(each!(t => tangents[t].density_slope_offset * signs[t]));
                let across = (-offset).mul_add(density_slope, normal) * momentum * -metric.at(number)[0];
                let along = along_tangents::<V, D>(each!(t => if t + 1 < D {
                    let mut slopes = [tangents[t].slopes[number >> t & 1], tangents[t].density_slopes[number >> t & 1]];
                    if const { D == 3 } {
                        slopes = each!(k => twists[k].scale_add(signs[1 - t], slopes[k]));
                    }
                    (-offset).mul_add(slopes[1], slopes[0])
                        * gases[number].get(zero, at, 2 + t)
                        * -metric.at(number)[(t + 1) % D]
                } else {
                    zero
                }));
                let (rate, flow_rate) = ((across + along) * (volume * volume), flow_rates[number].get(zero, at, 0));
                (points[number][1], points[number][3]) = (rate, momentum.mul_add(rate, flow_rate * offset));
            }
        });
        if (!smooth).any() {
            rough_faces |= Marks::place(column, (!smooth).bits());
        }
        let [_, rate, mut excess, mut excess_rate] = gauss_mean(
            1 << (D - 1),
            #[inline(always)]
            |number| points[number],
        );
        if tables.is_some() {
            [excess, excess_rate] = metric.mean(
                #[inline(always)]
                |number| [points[number][2], points[number][3]],
            );
        }
        let _: [(); 2] = each!(order => if is_needed[order] {
            let (gas, own) = &mut fluxes[order];
            own.set(at, 0, gas.get(zero, at, 0).mul_add(mean, [excess, excess_rate][order]));
        });
        if has_sources {
            fractions.set(at, MEAN, mean);
            fractions.set(at, RATE, rate);
            let _: [(); 4] =
                each!(number => fractions.set(at, OFFSETS + number, points[number][0]));
        }
    }
    rough_faces & span.column_bits()
}

/// The rise of a variable across a face along a tangent, from the cells on both sides.
#[inline(always)]
fn central_rise<V: Lanes>(
    zero: V,
    cells: &Buffer,
    face: Site,
    [normal, tangent]: [Stride; 2],
    variable: usize,
) -> V {
    let [lower, upper]: [V; 2] = each!(end => {
        let beside = face.step(tangent, 2 * end as isize - 1);
        cells.get(zero, beside.step(normal, -1), variable) + cells.get(zero, beside, variable)
    });
    (upper - lower) * 0.25
}

#[inline(always)]
fn along_tangents<V: Real, const D: usize>(terms: [V; 2]) -> V {
    if D == 3 { terms[0] + terms[1] } else { terms[0] }
}
