//! From the faces' results to the cells' new states.

use grp4_lanes::{Lanes, Mask, each, on_lanes, symmetric_sum};
use grp4_physics::Law;
use grp4_time::Update;

use super::frame::turn;
use crate::state::turned;
use crate::tile::arithmetic::{add, scale_add, select, subtract};
use crate::tile::metric::Table;
use crate::tile::{
    Buffer, Marks, Row, Scratch, Site, Stride, Strip, Sweep, Targets, fetch_next_row, lanes_of,
    rows, turned_rows,
};

/// A stage that leaves a cell less than this share of its density or pressure has failed there.
pub(crate) const KEPT_SHARE: f64 = 1e-3;

/// Writes the tile's new states, and leaves the cells that came out unphysical in `failed`, a row at a time.
#[inline(never)]
pub(super) fn write_cells<L: Law<N>, const N: usize, const D: usize>(
    law: &L,
    sweep: &Sweep,
    scratch: &mut Scratch,
    targets: &mut Targets,
    failed: &mut [u128],
) {
    let set = sweep.job.method.instruction_set;
    if sweep.job.has_second_pass {
        on_lanes!(set, |zero| averages::<L, _, N, D, true, true>(
            zero, law, sweep, scratch, targets, failed
        ));
    } else if sweep.job.has_rates() {
        on_lanes!(set, |zero| averages::<L, _, N, D, true, false>(
            zero, law, sweep, scratch, targets, failed
        ));
    } else {
        on_lanes!(set, |zero| averages::<L, _, N, D, false, false>(
            zero, law, sweep, scratch, targets, failed
        ));
    }
    for axis in 0..sweep.job.variables.rise_axes {
        on_lanes!(set, |zero| rises::<_, N, D>(zero, sweep, scratch, axis, targets));
    }
}

/// The `FIRST` of two passes checks no cells. It stores their rates for the second, and
/// [shifts](crate::tile::Job::shift) the part that diffusion has left beside them.
#[inline(always)]
fn averages<
    L: Law<N>,
    V: Lanes,
    const N: usize,
    const D: usize,
    const RATES: bool,
    const FIRST: bool,
>(
    zero: V,
    law: &L,
    sweep: &Sweep,
    scratch: &mut Scratch,
    targets: &mut Targets,
    failed: &mut [u128],
) {
    let (job, stage, span, law) = (sweep.job, *sweep.job.stage, sweep.span, &law.clone());
    let (needs_values, has_sources, metric) =
        (FIRST || stage.result.rate != 0.0, job.has_sources, job.metric);
    let mut spacing: [V; D] = each!(axis => zero.constant(-job.inverse_spacing[axis]));
    let (width, shift) = (span.width::<V>(), job.shift());
    let (widths, pitch) = (sweep.along_x(Table::InverseWidth), sweep.distance(1));
    // Known as constants, the variables that are never flushed cost nothing. A second pass flushes for the first.
    let negligible: [Option<f64>; N] = each!(k => {
        let is_momentum = L::MOMENTUM.is_some_and(|first| first <= k && k < first + D);
        (!FIRST && (is_momentum || L::POSITIVES == 0)).then_some(job.negligible_rise(k))
    });
    for (row, failed) in span.rows().zip(failed) {
        if let Some(metric) = metric {
            spacing =
                each!(axis => -metric.get(zero, Table::InverseWidth, axis, sweep.cell(row, 0)));
        }
        let place = sweep.place(row, 0);
        let start: [&[f64]; N] = each!(k => &sweep.inputs.start.plane(k)[place..][..width]);
        let mut probe = stage
            .probe
            .map(|update| (update, rows::<N>(&mut targets.probe, place - targets.first, width)));
        let mut result = rows::<N>(&mut targets.result, place - targets.first, width);
        let mut stored = None;
        if FIRST {
            let (rates, gains) = targets.rates.split_at_mut(job.variables.count);
            let place = place - targets.first;
            stored = Some((rows::<N>(rates, place, width), rows::<N>(gains, place, width)));
        }
        let (solids, troubled) =
            (scratch.solids.0[row.index as usize], scratch.troubled.0[row.index as usize]);
        let fluxes = each!(axis => ends(&scratch.faces[axis].flux, row, span.stride(axis)));
        let flux_rates =
            each!(axis => ends(&scratch.faces[axis].flux_rate, row, span.stride(axis)));
        let mut failures = 0;
        for at in span.places::<V>() {
            let site = row.site(at as isize);
            if let Some(widths) = widths {
                spacing[0] = -zero.load(&widths[at..at + V::COUNT]);
            }
            let (mut rate, mut acceleration) = ([zero; N], [zero; N]);
            if needs_values {
                rate = divergence::<L, V, N, D>(fluxes, spacing, at);
            }
            if RATES {
                acceleration = divergence::<L, V, N, D>(flux_rates, spacing, at);
            }
            if has_sources && needs_values {
                rate = add(rate, scratch.source.load(zero, site));
            }
            if has_sources && RATES {
                acceleration = add(acceleration, scratch.source_rate.load(zero, site));
            }
            fetch_targets::<V, N, D>(zero, &result, &probe, at, pitch);
            if FIRST && stage.index == 0 {
                // Diffusion has pushed them out of the cache.
                fetch_next_row(zero, &start, at, pitch);
            }
            let mut old = [zero; N];
            if !FIRST || stage.index == 0 || probe.is_some() {
                old = each!(k => zero.load(&start[k][at..]));
            }
            let change = Change {
                terms: [rate, acceleration],
                frozen: lanes_if_any::<V>(solids, site),
                negligible,
            };

            let mut base =
                if stage.index == 0 { old } else { each!(k => zero.load(&result[k][at..])) };
            if let Some((rates, gains)) = &mut stored {
                let _: [(); N] = each!(k => rate[k].store(&mut rates[k][at..]));
                // No mass diffuses.
                let gain =
                    each!(k => if k == 0 && N > 1 { zero } else { zero.load(&gains[k][at..]) });
                base = change.unless_frozen(base, scale_add(gain, shift, base));
            }
            let mut newest = change.add::<RATES>(
                [stage.result.rate, stage.result.acceleration],
                base,
                &mut result,
                at,
            );
            if let Some((update, rows)) = &mut probe {
                newest = change.add::<RATES>([update.rate, update.acceleration], old, rows, at);
            }
            if !FIRST {
                failures |= failures_at(law, [old, newest], troubled, site.column);
            }
        }
        *failed = failures & span.column_bits();
    }
}

/// Marks the lanes in which a stage has failed, from the state before the step and the newest one.
#[inline(always)]
fn failures_at<L: Law<N>, V: Lanes, const N: usize>(
    law: &L,
    [old, newest]: [[V; N]; 2],
    troubled: u128,
    column: isize,
) -> u128 {
    let zero = old[0].zero();
    // A cell that is already first order only has to stay positive.
    let mut share = zero.constant(KEPT_SHARE);
    if troubled != 0 {
        share = V::select(zero.mask(lanes_of::<V>(troubled, column)), zero, share);
    }
    let mut fine = law.admits(newest);
    for index in 0..L::POSITIVES {
        fine = fine & (law.positive(index, old) * share).less(law.positive(index, newest));
    }
    if (!fine).any() { Marks::place(column, (!fine).bits()) } else { 0 }
}

/// Finds the failed cells afresh, when the new averages have been changed.
#[inline(always)]
pub(super) fn check<L: Law<N>, V: Lanes, const N: usize>(
    zero: V,
    law: &L,
    sweep: &Sweep,
    scratch: &Scratch,
    targets: &mut Targets,
    failed: &mut [u128],
) {
    let (width, first) = (sweep.span.columns().len().next_multiple_of(V::COUNT), targets.first);
    let planes = targets.newest(sweep.job.stage);
    // A cell that keeps that share of the grid's greatest values passes, whatever it had.
    let is_velocity =
        |k| sweep.job.variables.momentum_axis(k, sweep.job.grid.dimensions()).is_some();
    let greatest = law
        .to_conserved(each!(k => if is_velocity(k) { 0.0 } else { sweep.job.extremes.maximum(k) }));
    let enough: [V; N] = each!(index => if index < L::POSITIVES { zero.constant(law.positive(index, greatest) * KEPT_SHARE) } else { zero });
    for (row, failed) in sweep.span.rows().zip(failed) {
        let (place, troubled) = (sweep.place(row, 0), scratch.troubled.0[row.index as usize]);
        let mut failures = 0;
        for tracer in &planes[sweep.job.variables.tracers()] {
            for at in (0..width).step_by(V::COUNT) {
                failures |= Marks::place(
                    at as isize,
                    (!zero.load(&tracer[place - first + at..]).finite()).bits(),
                );
            }
        }
        let newest = rows::<N>(planes, place - first, width);
        for at in (0..width).step_by(V::COUNT) {
            let newest = each!(k => zero.load(&newest[k][at..]));
            let mut passes = law.admits(newest);
            for index in 0..L::POSITIVES {
                passes = passes & enough[index].less(law.positive(index, newest));
            }
            if (!passes).any() {
                let old = each!(k => zero.load(&sweep.inputs.start.plane(k)[place + at..]));
                failures |= failures_at(law, [old, newest], troubled, at as isize)
                    & Marks::place(at as isize, (!passes).bits());
            }
        }
        *failed = failures & sweep.span.column_bits();
    }
}

/// Writes the new rises along one axis, from the GRP's face values.
#[inline(always)]
fn rises<V: Lanes, const N: usize, const D: usize>(
    zero: V,
    sweep: &Sweep,
    scratch: &mut Scratch,
    axis: usize,
    targets: &mut Targets,
) {
    let (stage, span, stride, faces) =
        (*sweep.job.stage, sweep.span, sweep.span.stride(axis), &scratch.faces[axis]);
    let (width, needs_values) = (span.width::<V>(), stage.result.value != 0.0);
    let (variables, pitch) = (sweep.job.variables, sweep.distance(1));
    let swap = variables.momentum.map_or([0; 2], |first| [first, first + axis]);
    let negligible =
        each!(k => Some(sweep.job.negligible_rise(turned(variables.momentum, axis, k))));
    for row in span.rows() {
        let place = sweep.place(row, 0) - targets.first;
        // First-order faces have no usable value.
        let flat =
            scratch.troubled.near(row.index, stride, -1..2) | scratch.solids.0[row.index as usize];

        let planes = variables.first_rise(axis)..;
        let mut probe = match stage.probe {
            Some(update) => {
                Some((update, turned_rows(&mut targets.probe[planes.clone()], swap, place, width)))
            }
            None => None,
        };
        let mut result = turned_rows::<N>(&mut targets.result[planes], swap, place, width);
        let (values, value_rates) =
            (ends(&faces.value, row, stride), ends(&faces.value_rate, row, stride));
        for at in span.places::<V>() {
            let site = row.site(at as isize);
            fetch_targets::<V, N, D>(zero, &result, &probe, at, pitch);
            let value = if needs_values { rise(zero, values, at) } else { [zero; N] };
            let terms = [value, rise(zero, value_rates, at)];
            let change = Change { terms, frozen: lanes_if_any::<V>(flat, site), negligible };
            let base =
                if stage.index == 0 { [zero; N] } else { each!(k => zero.load(&result[k][at..])) };
            change.add::<true>([stage.result.value, stage.result.drift], base, &mut result, at);
            if let Some((update, rows)) = &mut probe {
                change.add::<true>([update.value, update.drift], [zero; N], rows, at);
            }
        }
    }
}

/// Asks for the next row of the result, and of any probe.
#[inline(always)]
fn fetch_targets<V: Lanes, const N: usize, const D: usize>(
    zero: V,
    result: &[&mut [f64]; N],
    probe: &Option<(Update, [&mut [f64]; N])>,
    at: usize,
    pitch: usize,
) {
    if const { D == 1 } {
        return;
    }
    fetch_next_row(zero, result, at, pitch);
    if let Some((_, rows)) = probe {
        fetch_next_row(zero, rows, at, pitch);
    }
}

/// The lower and the upper faces of a row of cells.
#[inline(always)]
fn ends<'a, const N: usize>(faces: &'a Buffer, row: Row, stride: Stride) -> [Strip<'a, N>; 2] {
    each!(end => faces.strip(row.site(0).step(stride, end as isize), 0))
}

#[inline(always)]
fn rise<V: Lanes, const N: usize>(zero: V, [lower, upper]: [Strip<N>; 2], at: usize) -> [V; N] {
    subtract(upper.load(zero, at), lower.load(zero, at))
}

/// The rate at which the `fluxes` along each axis change a cell. The `factors` are its inverse widths, negated.
#[inline(always)]
fn divergence<L: Law<N>, V: Lanes, const N: usize, const D: usize>(
    fluxes: [[Strip<N>; 2]; D],
    factors: [V; D],
    at: usize,
) -> [V; N] {
    let rises: [[V; N]; D] =
        each!(axis => turn::<L, V, N>(axis, rise(factors[0], fluxes[axis], at)));
    each!(k => symmetric_sum::<V, D>(each!(axis => rises[axis][k] * factors[axis])))
}

#[inline(always)]
fn lanes_if_any<V: Lanes>(bits: u128, site: Site) -> u64 {
    if bits == 0 { 0 } else { lanes_of::<V>(bits, site.column) }
}

/// A quantity and its time derivative, to be added to cells with a stage's weights.
struct Change<V, const N: usize> {
    terms: [[V; N]; 2],
    /// The lanes that stay as they are.
    frozen: u64,
    /// Results up to this size become zero, and so does −0.
    negligible: [Option<f64>; N],
}

impl<V: Lanes, const N: usize> Change<V, N> {
    #[inline(always)]
    fn unless_frozen(&self, old: [V; N], new: [V; N]) -> [V; N] {
        if self.frozen == 0 { new } else { select(old[0].mask(self.frozen), old, new) }
    }

    #[inline(always)]
    fn add<const RATES: bool>(
        &self,
        weights: [f64; 2],
        base: [V; N],
        rows: &mut [&mut [f64]; N],
        at: usize,
    ) -> [V; N] {
        let mut sum = scale_add(self.terms[0], weights[0], base);
        if RATES {
            sum = scale_add(self.terms[1], weights[1], sum);
        }
        sum = each!(k => match self.negligible[k] {
            Some(size) => V::select(sum[k].abs().at_most(sum[k].constant(size)), sum[k].zero(), sum[k]),
            None => sum[k],
        });
        sum = self.unless_frozen(base, sum);
        let _: [(); N] = each!(k => sum[k].store(&mut rows[k][at..]));
        sum
    }
}
