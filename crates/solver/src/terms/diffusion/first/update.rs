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
        if first != 1 || !pass.takes_at_once() {
            take_from_fluxes(zero, pass, (count, first), taken, scratch);
        }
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

/// Does for the tracers what the update does for the law's variables: stores L, and adds G's part
/// of the [shift](crate::tile::Job::shift) to the result.
pub(in crate::terms::diffusion) fn store_rates<const D: usize>(
    pass: &Pass,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let set = pass.sweep.job.method.instruction_set;
    for tracer in pass.variables.tracers().filter(|_| pass.sweep.job.has_second_pass) {
        on_lanes!(set, |zero| rates::<_, D>(zero, pass, tracer, scratch, targets));
    }
}

#[inline(always)]
fn rates<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    tracer: usize,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let (sweep, width, shift) = (pass.sweep, pass.sweep.span.width::<V>(), pass.sweep.job.shift());
    let (rates, gains) = targets.rates.split_at_mut(pass.variables.count);
    for row in sweep.span.rows() {
        let sides = Sides::<D>::new(sweep, each!(axis => &scratch.faces[axis].flux), row);
        let divergence = sides.of::<1>(tracer);
        let sources = sweep.job.has_sources.then(|| scratch.source.strip::<1>(row.site(0), tracer));
        let (place, solids) =
            (sweep.place(row, 0) - targets.first, scratch.solids.0[row.index as usize]);
        let [rates, gains, result] =
            [&mut rates[tracer], &mut gains[tracer], &mut targets.result[tracer]]
                .map(|plane| &mut plane[place..][..width]);
        for at in sweep.span.places::<V>() {
            let source = if let Some(own) = sources { own.get(zero, at, 0) } else { zero };
            (source - divergence.planar(zero, at)[0]).store(&mut rates[at..]);
            let [gain] = unless_idle([zero.load(&gains[at..])], solids, at);
            gain.scale_add(shift, zero.load(&result[at..])).store(&mut result[at..]);
        }
    }
}
