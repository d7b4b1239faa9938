//! What the second pass adds to the new states. `P` is `D + 1`.

use grp4_lanes::{Lanes, each, on_lanes};

use super::output::Output;
use crate::terms::diffusion::model::{Count, Pass, in_groups};
use crate::terms::diffusion::taken::{Taken, unless_idle};
use crate::tile::arithmetic::{scale_add, subtract};
use crate::tile::{Scratch, Span, Strip, Targets, rows, turned_rows};

/// In a span of cells.
#[inline(never)]
pub(super) fn correct<const D: usize, const P: usize>(
    pass: &Pass,
    span: Span,
    read: (&Scratch, &Output<D>),
    targets: &mut Targets,
) {
    let set = pass.sweep.job.method.instruction_set;
    if pass.is_gas() {
        on_lanes!(set, |zero| averages(zero, pass, (span, Count::<1>, 0), read, targets));
    }
    in_groups!(pass, P, |count, first| on_lanes!(set, |zero| {
        averages(zero, pass, (span, count, first), read, targets);
        let Some(gains) = read.1.gains.as_ref().filter(|_| first < pass.variables.law) else {
            return;
        };
        for axis in 0..pass.variables.rise_axes.min(D) {
            rises(zero, pass, (span, count, first), (read.0, axis, gains), targets);
        }
    }));
}

/// Adds `changes` times a `weight` to some cells. A sum up to any `negligible` size becomes zero.
#[inline(always)]
fn add<V: Lanes, const COUNT: usize>(
    (cells, at): (&mut [&mut [f64]; COUNT], usize),
    changes: [V; COUNT],
    weight: f64,
    negligible: [Option<f64>; COUNT],
) {
    let zero = changes[0].zero();
    let sums = scale_add(changes, weight, each!(k => zero.load(&cells[k][at..])));
    let _: [(); COUNT] = each!(k => {
        let sum = match negligible[k] {
            Some(size) => V::select(sums[k].abs().at_most(zero.constant(size)), zero, sums[k]),
            None => sums[k],
        };
        sum.store(&mut cells[k][at..])
    });
}

#[inline(always)]
fn averages<V: Lanes, const D: usize, const COUNT: usize>(
    zero: V,
    pass: &Pass,
    (span, _, first): (Span, Count<COUNT>, usize),
    (scratch, output): (&Scratch, &Output<D>),
    targets: &mut Targets,
) {
    let (sweep, stage, width) = (pass.sweep, *pass.sweep.job.stage, span.width::<V>());
    let (weight, share) = (stage.result.acceleration, output.share);
    // A gas's group ends with its energy.
    let negligible = each!(k => (COUNT == 1 || k < COUNT - 1).then_some(sweep.job.negligible_average(first + k)));
    let diffuses = COUNT > 1 || pass.diffusing().contains(&first);
    for row in span.rows() {
        let (place, solids) =
            (sweep.place(row, 0) - targets.first, scratch.solids.0[row.index as usize]);
        let rates = output.rates.around(pass, row).of::<COUNT>(first);
        let result = &mut rows::<COUNT>(&mut targets.result[first..], place, width);
        let (Some(values), Some(update)) = (&output.values, stage.probe) else {
            for at in span.places::<V>() {
                add((result, at), unless_idle(rates.at(zero, at), solids, at), weight, negligible);
            }
            continue;
        };
        let values = values.around(pass, row).of::<COUNT>(first);
        let probe = &mut rows::<COUNT>(&mut targets.probe[first..], place, width);
        for at in span.places::<V>() {
            let rate = rates.at(zero, at);
            add((probe, at), unless_idle(rate, solids, at), update.acceleration, negligible);
            let whole = if diffuses { scale_add(values.at(zero, at), share, rate) } else { rate };
            add((result, at), unless_idle(whole, solids, at), weight, negligible);
        }
    }
}

/// Adds the `gains` on the faces across one axis to the result's rises.
#[inline(always)]
fn rises<V: Lanes, const D: usize, const COUNT: usize>(
    zero: V,
    pass: &Pass,
    (span, _, first): (Span, Count<COUNT>, usize),
    (scratch, axis, gains): (&Scratch, usize, &Taken<D>),
    targets: &mut Targets,
) {
    let (sweep, weight, stride) =
        (pass.sweep, pass.sweep.job.stage.result.drift, span.stride(axis));
    let (planes, width) =
        (&mut targets.result[pass.variables.first_rise(axis) + first..], span.width::<V>());
    let negligible = each!(k => Some(sweep.job.negligible_rise(pass.turned(axis, first + k))));
    for row in span.rows() {
        let [lower, upper]: [Strip<COUNT>; 2] =
            each!(end => gains.fluxes[axis].strip(gains.site(axis, row, end), first));
        let mut frozen = scratch.solids.0[row.index as usize];
        if sweep.near_trouble {
            frozen |= scratch.troubled.near(row.index, stride, -1..2);
        }
        let (place, swap) = (sweep.place(row, 0) - targets.first, [0, axis % COUNT]);
        let rises = &mut turned_rows::<COUNT>(planes, swap, place, width);
        for at in span.places::<V>() {
            let rise = subtract(upper.load(zero, at), lower.load(zero, at));
            add((rises, at), unless_idle(rise, frozen, at), weight, negligible);
        }
    }
}
