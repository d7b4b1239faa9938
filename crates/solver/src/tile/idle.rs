//! Uniform flow needs no solving. Where every cell that a face reads has the same value, so has every
//! flux, and the sweep would change nothing.

use std::ops::Range;

use grp4_lanes::{Lanes, Mask, on_lanes};

use super::calm::Calm;
use super::record::Tile;
use super::span::{HALO, VECTOR};
use super::sweep::Sweep;
use super::targets::Targets;

/// A block with planes up to this size stays in the cache, where fetching ahead only costs time.
const LARGEST_CACHED_PLANE: usize = 40_000;

/// The tile's columns that have to be swept, in whole vectors. They include those that an
/// earlier stage of this step swept, so that the others hold their start state throughout.
pub(crate) fn busy_columns(sweep: &Sweep, tile: &Tile) -> Range<usize> {
    let stage = sweep.job.stage.index;
    let (earlier, calm) = (if stage == 0 { 0..0 } else { tile.busy.clone() }, tile.calm[stage]);
    on_lanes!(sweep.job.method.instruction_set, |zero| find_busy(zero, sweep, earlier, calm))
}

#[inline(always)]
fn find_busy<V: Lanes>(zero: V, sweep: &Sweep, earlier: Range<usize>, calm: Calm) -> Range<usize> {
    let width = sweep.span.columns().len();
    // The uniform columns at each end, counted from the outer edge of the halo.
    let (reach, span) = (2 * HALO as usize, sweep.span.with_halo());
    let (mut leading, mut trailing) = (width + reach, width + reach);
    if !earlier.is_empty() {
        (leading, trailing) = (earlier.start + reach, width - earlier.end + reach);
    }
    let plain = sweep.inputs.input.planes().take_while(|_| sweep.job.metric.is_some());
    let (stored, own) = (sweep.inputs.stored, sweep.tile.cells().map(|count| 0..count as isize));
    for (number, plane) in stored.planes().chain(plain).enumerate() {
        let calm = if number < stored.plane_count() { calm.ends(width) } else { [0; 2] };
        let mut ends = None;
        for row in span.rows() {
            let cells = &plane[sweep.place(row, -HALO)..][..width + reach];
            let [first, last] = *ends.get_or_insert([cells[0], cells[cells.len() - 1]]);
            // In calm columns the tile's first row stands for the others.
            let repeats = own[1].contains(&row.y) && own[2].contains(&row.z) && row.y + row.z > 0;
            let known = if repeats { calm } else { [0; 2] };
            leading = equal_run::<V, false>(zero, &cells[..leading], known[0], first);
            let ends_differ = leading < cells.len() || first != last;
            if ends_differ {
                trailing =
                    equal_run::<V, true>(zero, &cells[cells.len() - trailing..], known[1], last);
            }
            if leading.max(trailing) <= reach {
                return 0..width;
            }
            // The next plane is most often read in the same places, which lie too far apart to be foreseen.
            if plane.len() > LARGEST_CACHED_PLANE {
                for at in places_read(known[0], leading) {
                    zero.prefetch(cells, plane.len() + at);
                }
                for at in places_read(known[1], trailing).take_while(|_| ends_differ) {
                    zero.prefetch(cells, plane.len() + cells.len() - 1 - at);
                }
            }
        }
    }
    if leading == width + reach && earlier.is_empty() {
        return 0..0;
    }
    let start = leading.saturating_sub(reach) / VECTOR * VECTOR;
    start..(width - trailing.saturating_sub(reach)).next_multiple_of(VECTOR).min(width)
}

/// Writes what the sweep would have written in all columns but the tile's busy ones.
pub(crate) fn keep_idle_columns(sweep: &Sweep, tile: &mut Tile, targets: &mut Targets) {
    let (job, busy, first) = (sweep.job, tile.busy.clone(), targets.first);
    let (stage, idle) = (job.stage.index, [0..busy.start, busy.end..tile.block.cells()[0]]);
    let written = [
        (stage + 1, &mut targets.probe, job.stage.probe.is_some()),
        (job.method.scheme.integrator().stage_count(), &mut targets.result, stage == 0),
    ];
    for (state, planes, is_due) in written {
        let calm = &mut tile.calm[state];
        calm.exclude(&busy);
        for columns in idle.iter().filter(|columns| is_due && !columns.is_empty()) {
            let (set, is_calm) = (job.method.instruction_set, calm.covers(columns));
            on_lanes!(set, |zero| keep(zero, sweep, (columns, is_calm), (planes, first)));
            calm.include(columns);
        }
    }
}

/// The `planes` begin at their place `origin`.
#[inline(always)]
fn keep<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    (columns, is_calm): (&Range<usize>, bool),
    (planes, origin): (&mut [&mut [f64]], usize),
) {
    let Some(corner) = sweep.span.rows().next() else { return };
    let (count, first) = (sweep.job.variables.count, sweep.place(corner, columns.start as isize));
    // Only the last vector of a block's row is not full, and the row has room for it.
    let (width, [_, rows, layers]) = (columns.len().next_multiple_of(VECTOR), sweep.tile.cells());
    let [_, row_stride, layer_stride] = sweep.inputs.start.layout().strides();
    for (number, plane) in planes.iter_mut().enumerate() {
        let start = (number < count).then(|| sweep.inputs.start.plane(number)[first]);
        let kept = start.filter(|start| !(start.abs() <= sweep.job.negligible_average(number)));
        let (value, plane) = (kept.unwrap_or(0.0), &mut plane[first - origin..]);
        let mut vectors = plane[..width].as_chunks::<VECTOR>().0.iter();
        if is_calm && vectors.all(|vector| vector[0].to_bits() == value.to_bits()) {
            continue;
        }
        for layer in 0..layers {
            for row in 0..rows {
                let place = layer * layer_stride + row * row_stride;
                for run in plane[place..place + width].as_chunks_mut::<VECTOR>().0 {
                    for lanes in run.chunks_exact_mut(V::COUNT) {
                        zero.constant(value).store(lanes);
                    }
                }
            }
        }
    }
}

/// How many cells at one end of a row equal `value`. So many are `known` to, after the halo.
#[inline(always)]
fn equal_run<V: Lanes, const TRAILING: bool>(
    zero: V,
    cells: &[f64],
    known: usize,
    value: f64,
) -> usize {
    let (length, mut count) = (cells.len(), 0);
    if known > 0 {
        let halo = length.min(HALO as usize);
        count = (0..halo)
            .take_while(|&k| cells[if TRAILING { length - 1 - k } else { k }] == value)
            .count();
        if count < halo {
            return count;
        }
        count = length.min(halo + known);
    }
    count
        + match TRAILING {
            true => trailing_equal(zero, &cells[..length - count], value),
            false => leading_equal(zero, &cells[count..], value),
        }
}

/// A place in each cache line that [`equal_run`] reads to find a `run`, counted from its end of the row.
#[inline(always)]
fn places_read(known: usize, run: usize) -> impl Iterator<Item = usize> {
    let unknown = (HALO as usize + known..run).step_by(VECTOR);
    [0, run.saturating_sub(1)].into_iter().chain(unknown)
}

/// The cells that are compared at a time.
const RUN: usize = 16;

#[inline(always)]
fn differs<V: Lanes>(zero: V, cells: &[f64], value: f64) -> bool {
    let mut largest = zero;
    for lanes in cells.chunks_exact(V::COUNT) {
        largest = (zero.load(lanes) - value).abs().max(largest);
    }
    largest.above_zero().any()
}

#[inline(always)]
fn leading_equal<V: Lanes>(zero: V, cells: &[f64], value: f64) -> usize {
    let mut count = 0;
    while count + RUN <= cells.len() && !differs(zero, &cells[count..count + RUN], value) {
        count += RUN;
    }
    // The last run may overlap the one before.
    if cells.len() >= RUN
        && count + RUN > cells.len()
        && !differs(zero, &cells[cells.len() - RUN..][..RUN], value)
    {
        return cells.len();
    }
    count + cells[count..].iter().take_while(|&&cell| cell == value).count()
}

#[inline(always)]
fn trailing_equal<V: Lanes>(zero: V, cells: &[f64], value: f64) -> usize {
    let mut rest = cells.len();
    while rest >= RUN && !differs(zero, &cells[rest - RUN..][..RUN], value) {
        rest -= RUN;
    }
    if cells.len() >= RUN && rest < RUN && !differs(zero, &cells[..RUN], value) {
        return cells.len();
    }
    cells.len() - rest + cells[..rest].iter().rev().take_while(|&&cell| cell == value).count()
}
