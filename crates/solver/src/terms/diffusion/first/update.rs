//! What the first pass writes.

use grp4_lanes::{Lanes, each};

use crate::terms::diffusion::model::Pass;
use crate::terms::diffusion::taken::{Taken, unless_idle};
use crate::terms::divergence::Sides;
use crate::tile::{Scratch, Targets};

/// Takes G from the fluxes, and stores V.
#[inline(always)]
pub(super) fn join_fluxes<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    taken: &Taken<D>,
    scratch: &mut Scratch,
    targets: &mut Targets,
) {
    let (sweep, count, width) = (pass.sweep, pass.variables.count, pass.sweep.span.width::<V>());
    for axis in 0..D {
        let span = sweep.span.faces(axis, 0);
        for row in span.rows() {
            let parts = taken.fluxes[axis].band(row.site(0));
            let mut fluxes = scratch.faces[axis].flux.band_mut(row.site(0));
            for variable in pass.diffusing() {
                let (parts, mut fluxes) =
                    (parts.strip::<1>(variable), fluxes.strip_mut::<1>(variable));
                for at in span.places::<V>() {
                    fluxes.set(at, 0, fluxes.load(zero, at)[0] - parts.get(zero, at, 0));
                }
            }
        }
    }
    for row in sweep.span.rows() {
        if let Some(force) = &taken.force {
            for site in sweep.span.vectors::<V>().map(|column| row.site(column)) {
                scratch.source.set(
                    site,
                    D,
                    scratch.source.get(zero, site, D) + force.get(zero, site, 0),
                );
            }
        }
        let (around, place) = (taken.around(pass, row), sweep.place(row, 0) - targets.first);
        for variable in pass.diffusing() {
            let Some(plane) = targets.rates.get_mut(count + variable) else { break };
            let (gain, rates) = (around.of(variable), &mut plane[place..][..width]);
            for at in sweep.span.places::<V>() {
                gain.at(zero, at).store(&mut rates[at..]);
            }
        }
    }
}

/// Stores L, and adds G's part of the [shift](Pass::shift) to the result.
#[inline(always)]
pub(super) fn store_rates<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let (sweep, width, shift) = (pass.sweep, pass.sweep.span.width::<V>(), pass.shift());
    let Some((rates, gains)) = targets.rates.split_at_mut_checked(pass.variables.count) else {
        return;
    };
    for row in sweep.span.rows() {
        let sides = Sides::<D>::new(sweep, each!(axis => &scratch.faces[axis].flux), row);
        let (place, solids) =
            (sweep.place(row, 0) - targets.first, scratch.solids.0[row.index as usize]);
        for (variable, plane) in rates.iter_mut().enumerate() {
            let (divergence, rates) = (sides.of(variable), &mut plane[place..][..width]);
            let sources =
                sweep.job.has_sources.then(|| scratch.source.strip::<1>(row.site(0), variable));
            for at in sweep.span.places::<V>() {
                let source =
                    if let Some(sources) = sources { sources.get(zero, at, 0) } else { zero };
                (source - divergence.planar(zero, at)).store(&mut rates[at..]);
            }
        }
        for variable in pass.diffusing() {
            let gains = &gains[variable][place..][..width];
            let result = &mut targets.result[variable][place..][..width];
            for at in sweep.span.places::<V>() {
                let gain = unless_idle(zero.load(&gains[at..]), solids, at);
                gain.scale_add(shift, zero.load(&result[at..])).store(&mut result[at..]);
            }
        }
    }
}
