//! What the first pass writes. `P` is `D + 1`.

use grp4_lanes::{Lanes, each, on_lanes};

use crate::terms::diffusion::model::{Count, Pass, in_groups};
use crate::terms::diffusion::taken::{Taken, unless_idle};
use crate::terms::divergence::Sides;
use crate::tile::arithmetic::subtract;
use crate::tile::{Buffer, Scratch, Targets, rows};

/// Takes G from the fluxes, and stores V.
pub(super) fn join_fluxes<const D: usize, const P: usize>(
    pass: &Pass,
    taken: &Taken<D>,
    scratch: &mut Scratch,
    targets: &mut Targets,
) {
    let set = pass.sweep.job.method.instruction_set;
    in_groups!(pass, P, |count, first| on_lanes!(set, |zero| {
        take_from_fluxes(zero, pass, (count, first), taken, scratch);
        store_gains(zero, pass, (count, first), taken, targets);
    }));
    let Some(force) = &taken.force else { return };
    on_lanes!(set, |zero| add_force(zero, pass, force, &mut scratch.source));
}

#[inline(always)]
fn add_force<V: Lanes>(zero: V, pass: &Pass, force: &Buffer, source: &mut Buffer) {
    let (span, radial) = (pass.sweep.span, pass.dimensions);
    for row in span.rows() {
        for site in span.vectors::<V>().map(|column| row.site(column)) {
            source.set(site, radial, source.get(zero, site, radial) + force.get(zero, site, 0));
        }
    }
}

#[inline(always)]
fn take_from_fluxes<V: Lanes, const D: usize, const COUNT: usize>(
    zero: V,
    pass: &Pass,
    (_, first): (Count<COUNT>, usize),
    taken: &Taken<D>,
    scratch: &mut Scratch,
) {
    for axis in 0..D {
        let span = pass.sweep.span.faces(axis, 0);
        for row in span.rows() {
            let parts = taken.fluxes[axis].strip::<COUNT>(row.site(0), first);
            let mut fluxes = scratch.faces[axis].flux.band_mut(row.site(0));
            let mut fluxes = fluxes.strip_mut::<COUNT>(first);
            for at in span.places::<V>() {
                fluxes.store(at, subtract(fluxes.load(zero, at), parts.load(zero, at)));
            }
        }
    }
}

#[inline(always)]
fn store_gains<V: Lanes, const D: usize, const COUNT: usize>(
    zero: V,
    pass: &Pass,
    (_, first): (Count<COUNT>, usize),
    taken: &Taken<D>,
    targets: &mut Targets,
) {
    let (sweep, width) = (pass.sweep, pass.sweep.span.width::<V>());
    let Some(planes) = targets.rates.get_mut(pass.variables.count + first..) else { return };
    for row in sweep.span.rows() {
        let gain = taken.around(pass, row).of::<COUNT>(first);
        let gains = rows::<COUNT>(planes, sweep.place(row, 0) - targets.first, width);
        for at in sweep.span.places::<V>() {
            let found = gain.at(zero, at);
            let _: [(); COUNT] = each!(k => found[k].store(&mut gains[k][at..]));
        }
    }
}

/// Stores L, and adds G's part of the [shift](Pass::shift) to the result.
pub(in crate::terms::diffusion) fn store_rates<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let set = pass.sweep.job.method.instruction_set;
    if targets.rates.is_empty() {
        return;
    }
    if pass.is_gas() {
        on_lanes!(set, |zero| rates::<_, D, _>(zero, pass, (Count::<1>, 0), scratch, targets));
    }
    in_groups!(pass, P, |count, first| on_lanes!(set, |zero| rates::<_, D, _>(
        zero,
        pass,
        (count, first),
        scratch,
        targets
    )));
}

#[inline(always)]
fn rates<V: Lanes, const D: usize, const COUNT: usize>(
    zero: V,
    pass: &Pass,
    (_, first): (Count<COUNT>, usize),
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let (sweep, width, shift) = (pass.sweep, pass.sweep.span.width::<V>(), pass.shift());
    let (rates, gains) = targets.rates.split_at_mut(pass.variables.count);
    let diffuses = COUNT > 1 || pass.diffusing().contains(&first);
    for row in sweep.span.rows() {
        let sides = Sides::<D>::new(sweep, each!(axis => &scratch.faces[axis].flux), row);
        let divergence = sides.of::<COUNT>(first);
        let sources =
            sweep.job.has_sources.then(|| scratch.source.strip::<COUNT>(row.site(0), first));
        let (place, solids) =
            (sweep.place(row, 0) - targets.first, scratch.solids.0[row.index as usize]);
        let rates = rows::<COUNT>(&mut rates[first..], place, width);
        let gains = rows::<COUNT>(&mut gains[first..], place, width);
        let result = rows::<COUNT>(&mut targets.result[first..], place, width);
        for at in sweep.span.places::<V>() {
            let source = if let Some(own) = sources { own.load(zero, at) } else { [zero; COUNT] };
            let rate = subtract(source, divergence.planar(zero, at));
            let _: [(); COUNT] = each!(k => rate[k].store(&mut rates[k][at..]));
            if diffuses {
                let gain: [V; COUNT] =
                    unless_idle(each!(k => zero.load(&gains[k][at..])), solids, at);
                let _: [(); COUNT] = each!(k => gain[k].scale_add(shift, zero.load(&result[k][at..])).store(&mut result[k][at..]));
            }
        }
    }
}
