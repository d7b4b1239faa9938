//! Each cell's mass fraction, from its averages of ρY and ρ.
//!
//! Their ratio is a mean weighted by density. With Δ the rise across a cell, the plain mean of Y is
//! smaller by a bias of Δρ ΔY/(12ρ) for each axis.

use grp4_lanes::{Lanes, each, symmetric_sum};

use crate::tile::{Scratch, Sheets, Sweep, lanes_of};

/// Fills a tracer's ratios in the whole halo, and its biases in all but the outer layer.
#[inline(always)]
pub(super) fn fill<V: Lanes, const D: usize>(
    zero: V,
    sweep: &Sweep,
    variable: usize,
    scratch: &mut Scratch,
) {
    let Scratch { ratios, biases, solids, .. } = scratch;
    let (input, tracer) = (sweep.inputs.input, variable - sweep.job.variables.law);
    let (span, averages) = (sweep.span.with_halo(), Sheets::new(input, [0, variable]));
    let (first, width) = (span.columns().start, span.columns().len().max(V::COUNT));
    for row in span.rows() {
        let (line, mut ratios) =
            (averages.line(sweep.place(row, first), width), ratios.band_mut(row.site(first)));
        let mut ratios = ratios.strip_mut::<1>(tracer);
        for at in span.aligned_places::<V>() {
            line.fetch_next(zero, at);
            let [density, mass] = line.load(zero, at);
            ratios.set(at, 0, mass / density);
        }
    }

    let (span, densities) = (sweep.span.grown(2), Sheets::new(input, [0]));
    let (first, width) = (span.columns().start, span.width::<V>());
    for row in span.rows() {
        let (site, place) = (row.site(first), sweep.place(row, first));
        let lines: [_; D] =
            each!(axis => densities.around::<3>(place, sweep.distance(axis), width));
        let ends: [[_; 2]; D] = each!(axis => each!(end => ratios.strip::<1>(site.step(span.stride(axis), 2 * end as isize - 1), tracer)));
        let beside_solids = (0..D)
            .filter(|_| sweep.near_walls)
            .fold(0, |bits, axis| bits | solids.near(row.index, span.stride(axis), -1..2));
        let mut biases = biases.band_mut(site);
        let mut biases = biases.strip_mut::<1>(tracer);
        for at in span.places::<V>() {
            let density = lines[0][1].get(zero, at, 0);
            let products: [V; D] = each!(axis => {
                // A density that more than doubles has a jump.
                let span = (lines[axis][2].get(zero, at, 0) - lines[axis][0].get(zero, at, 0)).min(density).max(-density);
                span * (ends[axis][1].get(zero, at, 0) - ends[axis][0].get(zero, at, 0))
            });
            let mut bias = symmetric_sum(products) / (density * 48.0);
            if beside_solids != 0 {
                bias = V::select(
                    zero.mask(lanes_of::<V>(beside_solids, first + at as isize)),
                    zero,
                    bias,
                );
            }
            biases.set(at, 0, bias);
        }
    }
}
