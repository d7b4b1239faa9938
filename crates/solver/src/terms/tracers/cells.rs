//! What happens to tracers besides their high-order fluxes.

use grp4_lanes::{Lanes, Mask, each};

use super::face::upwind;
use crate::state::{Extremes, Limits, Variables};
use crate::terms::divergence::Sides;
use crate::tile::arithmetic::{gauss_mean, largest_lane};
use crate::tile::{
    Buffer, Marks, Row, Scratch, Site, Sweep, Targets, WrittenCells, lanes_of, marked_columns,
};

/// Carries the start state's fractions with the first-order mass flux around troubled cells.
pub(super) fn fall_back(sweep: &Sweep, axis: usize, scratch: &mut Scratch) {
    let (span, stride, start) =
        (sweep.span.faces(axis, 0), sweep.span.stride(axis), sweep.inputs.start);
    for row in span.rows() {
        for column in
            marked_columns(scratch.troubled.near(row.index, stride, -1..1) & span.column_bits())
        {
            let (site, above) = (row.site(column), sweep.place(row, column));
            let below = above - sweep.distance(axis);
            let is_wall =
                [site.step(stride, -1), site].map(|cell| scratch.walls.lanes::<f64>(cell) != 0);
            let places =
                [if is_wall[0] { above } else { below }, if is_wall[1] { below } else { above }];
            let faces = &mut scratch.faces[axis];
            for variable in sweep.job.variables.tracers() {
                let [left, right] =
                    places.map(|place| start.plane(variable)[place] / start.plane(0)[place]);
                let fraction = upwind(faces.flux.get(0.0, site, 0), left, right);
                for buffer in
                    [&mut faces.value, &mut faces.value_rate, &mut faces.flux, &mut faces.flux_rate]
                {
                    buffer.set(site, variable, buffer.get(0.0, site, 0) * fraction);
                }
            }
        }
    }
}

/// Adds sources to the tracers' time derivatives on a row of faces. Row k of `sources` holds them at Gauss point k.
#[inline(always)]
pub(in crate::terms) fn add_face_sources<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    axis: usize,
    row: Row,
    sources: &Buffer,
    scratch: &mut Scratch,
) {
    let (count, span) = (1 << (sweep.job.grid.dimensions() - 1), sweep.span.faces(axis, 0));
    let mut idle = scratch.walls.near(row.index, sweep.span.stride(axis), -1..1);
    for points in &scratch.points[..count] {
        for column in span.vectors::<V>() {
            idle |=
                Marks::place(column, (!points.get(zero, row.site(column), 0).above_zero()).bits());
        }
    }
    for variable in sweep.job.variables.tracers() {
        for column in span.vectors::<V>() {
            let site = row.site(column);
            let gains: [V; 2] = gauss_mean(
                count,
                #[inline(always)]
                |number| {
                    let (points, slot) =
                        (&scratch.points[number], Site { row: number as isize, column });
                    let ([density, momentum], [of_density, of_momentum]) =
                        (points.load(zero, site), sources.load(zero, slot));
                    let (fraction, own) = (
                        points.get(zero, site, variable) / density,
                        sources.get(zero, slot, variable),
                    );
                    let flux = fraction.mul_add(
                        of_momentum,
                        momentum / density * (-fraction).mul_add(of_density, own),
                    );
                    [own, flux * sweep.point_weight(zero, axis, number, (row, column))]
                },
            );
            let faces = &mut scratch.faces[axis];
            faces.value_rate.set(
                site,
                variable,
                faces.value_rate.get(zero, site, variable) + gains[0],
            );
            let gain = V::select(zero.mask(lanes_of::<V>(idle, column)), zero, gains[1]);
            faces.flux_rate.set(site, variable, faces.flux_rate.get(zero, site, variable) + gain);
        }
    }
}

/// Writes the tracers' new averages, and marks those that are not finite.
#[inline(always)]
pub(super) fn update<V: Lanes, const D: usize>(
    zero: V,
    sweep: &Sweep,
    scratch: &Scratch,
    targets: &mut Targets,
    failed: &mut [u128],
) {
    let (job, stage, width) = (sweep.job, *sweep.job.stage, sweep.span.width::<V>());
    let (needs_values, has_rates, has_sources) =
        (job.needs_values, job.has_rates(), job.has_sources);
    for variable in job.variables.tracers() {
        let negligible = zero.constant(job.negligible_average(variable));
        for (row, failed) in sweep.span.rows().zip(&mut *failed) {
            let (place, solids) = (sweep.place(row, 0), scratch.solids.0[row.index as usize]);
            let (start, places) = (
                &sweep.inputs.start.plane(variable)[place..][..width],
                place - targets.first..place - targets.first + width,
            );
            let mut probe =
                stage.probe.map(|update| (update, &mut targets.probe[variable][places.clone()]));
            let result = &mut targets.result[variable][places];
            let fluxes = Sides::<D>::new(sweep, each!(axis => &scratch.faces[axis].flux), row)
                .of::<1>(variable);
            let flux_rates =
                Sides::<D>::new(sweep, each!(axis => &scratch.faces[axis].flux_rate), row)
                    .of::<1>(variable);
            let mut total = zero;
            for at in sweep.span.places::<V>() {
                let column = at as isize;
                let mut rate = if needs_values { -fluxes.planar(zero, at)[0] } else { zero };
                let mut acceleration =
                    if has_rates { -flux_rates.planar(zero, at)[0] } else { zero };
                if has_sources {
                    rate = rate + scratch.source.get(zero, row.site(column), variable);
                    acceleration =
                        acceleration + scratch.source_rate.get(zero, row.site(column), variable);
                }
                let frozen = (solids != 0).then(|| lanes_of::<V>(solids, column));
                zero.prefetch(result, at + sweep.distance(1));
                let base = zero.load(if stage.index == 0 { &start[at..] } else { &result[at..] });
                let new = advanced(base, [rate, acceleration], stage.result, negligible, frozen);
                new.store(&mut result[at..]);
                total = total + new;
                if let Some((update, probe)) = &mut probe {
                    zero.prefetch(probe, at + sweep.distance(1));
                    advanced(
                        zero.load(&start[at..]),
                        [rate, acceleration],
                        *update,
                        negligible,
                        frozen,
                    )
                    .store(&mut probe[at..]);
                }
            }
            if (!total.finite()).any() {
                let columns =
                    sweep.span.columns().filter(|&column| !result[column as usize].is_finite());
                columns.for_each(|column| *failed |= Marks::place(column, 1));
            }
        }
    }
}

#[inline(always)]
fn advanced<V: Lanes>(
    base: V,
    [rate, acceleration]: [V; 2],
    update: grp4_time::Update,
    negligible: V,
    frozen: Option<u64>,
) -> V {
    let sum = acceleration.scale_add(update.acceleration, rate.scale_add(update.rate, base));
    let sum = V::select(sum.abs().at_most(negligible), sum.zero(), sum);
    match frozen {
        Some(lanes) => V::select(base.mask(lanes), base, sum),
        None => sum,
    }
}

#[inline(always)]
pub(super) fn find_extremes<V: Lanes>(
    zero: V,
    variables: Variables,
    cells: &WrittenCells,
    extremes: &mut Extremes,
    limits: &mut Limits,
) {
    let (nothing, count) = (zero.constant(f64::NEG_INFINITY), cells.tile.cells()[0]);
    let width = count.next_multiple_of(V::COUNT);
    for variable in variables.tracers() {
        let mut largest = [nothing; 3];
        for (place, _) in cells.rows() {
            let [densities, masses] =
                each!(k => &cells.planes[k * variable][place - cells.first..][..width]);
            for column in (0..width).step_by(V::COUNT) {
                let mass = zero.load(&masses[column..]);
                let fraction = mass / zero.load(&densities[column..]);
                let mut found = [-fraction, fraction, mass.abs()];
                if cells.kinds.is_some() || column + V::COUNT > count {
                    let fluid = zero.mask(cells.fluid(zero, place, column));
                    found = each!(k => V::select(fluid, found[k], nothing));
                }
                largest = each!(k => largest[k].max(found[k]));
            }
        }
        let [low, high, magnitude] = each!(k => largest_lane(largest[k]));
        extremes.set(variable, -low, magnitude);
        limits.include_fraction(variable - variables.law, high);
    }
}
