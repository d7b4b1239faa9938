//! What the second pass adds to the new states.

use grp4_lanes::{Lanes, each, on_lanes};

use super::output::Output;
use crate::terms::diffusion::model::Pass;
use crate::terms::diffusion::taken::unless_idle;
use crate::tile::{Band, Buffer, Scratch, Span, Targets};

/// In a span of cells.
#[inline(never)]
pub(super) fn correct<const D: usize>(
    pass: &Pass,
    span: Span,
    (scratch, output): (&Scratch, &Output<D>),
    targets: &mut Targets,
) {
    let set = pass.sweep.job.method.instruction_set;
    on_lanes!(set, |zero| averages(zero, pass, span, (scratch, output), targets));
    for (axis, gains) in output.gains.iter().flatten().enumerate().take(pass.variables.rise_axes) {
        on_lanes!(set, |zero| rises(zero, pass, (axis, span), (scratch, gains), targets));
    }
}

/// Adds a `change` times a `weight`. A sum up to the `negligible` size becomes zero.
#[inline(always)]
fn add<V: Lanes>(cells: &mut [f64], change: V, weight: f64, negligible: f64) {
    let sum = change.scale_add(weight, change.load(cells));
    V::select(sum.abs().at_most(sum.constant(negligible)), sum.zero(), sum).store(cells);
}

#[inline(always)]
fn averages<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    span: Span,
    (scratch, output): (&Scratch, &Output<D>),
    targets: &mut Targets,
) {
    let (sweep, stage, width) = (pass.sweep, *pass.sweep.job.stage, span.width::<V>());
    let (weight, share) = (stage.result.acceleration, output.share);
    for row in span.rows() {
        let (place, solids) =
            (sweep.place(row, 0) - targets.first, scratch.solids.0[row.index as usize]);
        let rates = output.rates.around(pass, row);
        let values = output.values.as_ref().map(
            #[inline(always)]
            |values| values.around(pass, row),
        );
        for variable in 0..pass.variables.count {
            let (rates, negligible) = (rates.of(variable), sweep.job.negligible_average(variable));
            let result = &mut targets.result[variable][place..][..width];
            let (Some(values), Some(update)) = (&values, stage.probe) else {
                for at in span.places::<V>() {
                    add(
                        &mut result[at..],
                        unless_idle(rates.at(zero, at), solids, at),
                        weight,
                        negligible,
                    );
                }
                continue;
            };
            let (values, probe) =
                (values.of(variable), &mut targets.probe[variable][place..][..width]);
            let diffuses = pass.diffusing().contains(&variable);
            for at in span.places::<V>() {
                let rate = rates.at(zero, at);
                let whole =
                    if diffuses { values.at(zero, at).scale_add(share, rate) } else { rate };
                add(
                    &mut probe[at..],
                    unless_idle(rate, solids, at),
                    update.acceleration,
                    negligible,
                );
                add(&mut result[at..], unless_idle(whole, solids, at), weight, negligible);
            }
        }
    }
}

/// Adds the `gains` on the faces across one axis to the result's rises.
#[inline(always)]
fn rises<V: Lanes>(
    zero: V,
    pass: &Pass,
    (axis, span): (usize, Span),
    (scratch, gains): (&Scratch, &Buffer),
    targets: &mut Targets,
) {
    let (sweep, weight, stride) =
        (pass.sweep, pass.sweep.job.stage.result.drift, span.stride(axis));
    let (planes, width) =
        (&mut targets.result[pass.variables.first_rise(axis)..], span.width::<V>());
    for row in span.rows() {
        let ends: [Band; 2] = each!(end => gains.band(row.site(0).step(stride, end as isize)));
        let (place, mut frozen) =
            (sweep.place(row, 0) - targets.first, scratch.solids.0[row.index as usize]);
        if sweep.near_trouble {
            frozen |= scratch.troubled.near(row.index, stride, -1..2);
        }
        for variable in pass.diffusing().start..pass.variables.law {
            let [lower, upper] = each!(end => ends[end].strip::<1>(pass.turned(axis, variable)));
            let (rises, negligible) =
                (&mut planes[variable][place..][..width], sweep.job.negligible_rise(variable));
            for at in span.places::<V>() {
                let rise = upper.get(zero, at, 0) - lower.get(zero, at, 0);
                add(&mut rises[at..], unless_idle(rise, frozen, at), weight, negligible);
            }
        }
    }
}
