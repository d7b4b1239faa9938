//! From averages over volumes to plain averages in the index coordinates. Without this step the
//! scheme is of second order.

use std::ops::Range;

use grp4_lanes::{Lanes, each, on_lanes};
use smallvec::SmallVec;

use crate::kernel::Kernel;
use crate::state::Kind;
use crate::terms::tracers::Bounds;
use crate::tile::metric::{Metric, Table};
use crate::tile::{Marks, Row, Sweep, Targets, gather, lanes_of, marked_columns, with_bits};

/// Writes the plain averages of a tile's input to the result's planes. The input is a state if there
/// is a `kernel` to check it, and else holds rates.
pub(crate) fn write_plain_averages(
    kernel: Option<&dyn Kernel>,
    metric: &Metric,
    sweep: &Sweep,
    targets: &mut Targets,
) {
    let (set, count) = (sweep.job.method.instruction_set, targets.result.len());
    let tracers = kernel.map_or(count..count, |_| sweep.job.variables.tracers());
    let axes: SmallVec<[usize; 3]> = (0..3).filter(|&axis| metric.varies[axis]).collect();
    with_bits(sweep.span.buffer_rows(), |bits| {
        let absent = &mut Marks(bits);
        mark_absent(metric, sweep, absent);
        on_lanes!(set, |zero| for row in sweep.span.rows() {
            for (number, &axis) in axes.iter().enumerate() {
                let stride = sweep.span.stride(axis);
                let gaps = each!(k => absent.beyond(row.index, stride, [-2, -1, 1, 2][k]));
                let pass = Pass { metric, sweep, row, axis, is_first: number == 0, gaps };
                if axis == 0 {
                    pass.correct::<_, true>(zero, tracers.clone(), targets);
                } else {
                    pass.correct::<_, false>(zero, tracers.clone(), targets);
                }
            }
            finish_tracers(zero, sweep, row, tracers.clone(), targets);
            kernel.inspect(|&kernel| keep_physical(kernel, sweep, row, targets));
        });
    });
}

/// Marks what no stencil may read: solids, and ghosts that do not continue the grid smoothly.
fn mark_absent(metric: &Metric, sweep: &Sweep, absent: &mut Marks) {
    if sweep.near_walls {
        gather::marks(sweep, sweep.inputs.kinds, Kind::Solid.number(), absent);
    }
    let is_outside = |axis: usize, index: isize| {
        let is_mirrored = metric.has_centre && metric.curved_axis == Some(axis);
        !metric.periodic[axis]
            && (index >= sweep.job.grid.cells()[axis] as isize || index < 0 && !is_mirrored)
    };
    let (span, count) = (sweep.span.grown(2), sweep.span.columns().end);
    let first = sweep.cell(span.row(0), 0)[0];
    let columns = [-2, -1, count, count + 1].into_iter().filter(|&x| is_outside(0, first + x));
    let columns = columns.fold(0, |bits, column| bits | Marks::place(column, 1));
    for row in span.rows() {
        let [_, y, z] = sweep.cell(row, 0);
        let is_whole = is_outside(1, y) || is_outside(2, z);
        absent.0[row.index as usize] |= if is_whole { span.column_bits() } else { columns };
    }
}

#[inline(always)]
fn width<V: Lanes>(sweep: &Sweep) -> usize {
    sweep.span.columns().len().next_multiple_of(V::COUNT)
}

/// The corrections of one row along one axis.
struct Pass<'a> {
    metric: &'a Metric,
    sweep: &'a Sweep<'a>,
    row: Row,
    axis: usize,
    is_first: bool,
    /// The cells whose neighbour is absent: two and one below, and one and two above.
    gaps: [u128; 4],
}

impl Pass<'_> {
    /// Adds the corrections to `sums`, which the first pass starts from the stored averages. The `tracers` come last,
    /// and get only the corrections of ρ(Y − Y₀), with Y₀ the cell's own fraction, so that a uniform one stays uniform.
    #[inline(always)]
    fn correct<V: Lanes, const ALONG_X: bool>(
        &self,
        zero: V,
        tracers: Range<usize>,
        sums: &mut Targets,
    ) {
        let (width, gapped) =
            (width::<V>(self.sweep), self.gaps.iter().fold(0, |any, gaps| any | gaps));
        let mut done = 0;
        for column in marked_columns(gapped & self.sweep.span.column_bits()) {
            let vector = column as usize / V::COUNT * V::COUNT;
            if vector >= done {
                self.run::<V, ALONG_X, false>(zero, done..vector, tracers.clone(), sums);
                done = vector + V::COUNT;
                self.run::<V, ALONG_X, true>(zero, vector..done, tracers.clone(), sums);
            }
        }
        self.run::<V, ALONG_X, false>(zero, done..width, tracers, sums);
    }

    /// The same in some `columns`, whose stencils may have `GAPS`.
    #[inline(always)]
    fn run<V: Lanes, const ALONG_X: bool, const GAPS: bool>(
        &self,
        zero: V,
        columns: Range<usize>,
        tracers: Range<usize>,
        sums: &mut Targets,
    ) {
        if columns.is_empty() {
            return;
        }
        let Self { metric, sweep, row, axis, is_first, gaps } = *self;
        let (input, start, width) = (sweep.inputs.input, columns.start as isize, columns.len());
        let (cell, first) = (sweep.cell(row, start), sweep.place(row, start));
        let stride = if ALONG_X { 1 } else { sweep.distance(axis) };
        let tables: [&[f64]; 5] = each!(k => if ALONG_X { metric.along_x(Table::Unweighting(k), cell[0], width) } else { &[] });
        let weights: [V; 5] = each!(k => if ALONG_X { zero } else { metric.get(zero, Table::Unweighting(k), axis, cell) });
        macro_rules! correction {
            ($values:expr, $lanes:expr) => {{
                let mut steps: [V; 4] = each!(k => $values[k + 1] - $values[k]);
                if GAPS {
                    steps = continued(steps, each!(k => zero.mask(lanes_of::<V>(gaps[k], start))));
                }
                limited(steps, if ALONG_X { each!(k => zero.load(&tables[k][$lanes])) } else { weights })
            }};
        }
        let vectors =
            || (0..width / V::COUNT).map(|vector| vector * V::COUNT..(vector + 1) * V::COUNT);
        for variable in 0..tracers.start {
            let cells = line(input.plane(variable), first, stride, width);
            let sums = &mut sums.result[variable][first - sums.first..][..width];
            for lanes in vectors() {
                let values: [V; 5] = each!(k => zero.load(&cells[k][lanes.clone()]));
                zero.prefetch(cells[4], lanes.start + sweep.distance(1));
                zero.prefetch(sums, lanes.start + sweep.distance(1));
                let before = if is_first { values[2] } else { zero.load(&sums[lanes.clone()]) };
                (correction!(values, lanes.clone()) + before).store(&mut sums[lanes]);
            }
        }
        for variable in tracers {
            let [gas, cells] = each!(k => line(input.plane(k * variable), first, stride, width));
            let sums = &mut sums.result[variable][first - sums.first..][..width];
            for lanes in vectors() {
                let [gas, cells]: [[V; 5]; 2] =
                    each!(n => each!(k => zero.load(&[gas, cells][n][k][lanes.clone()])));
                let fraction = cells[2] / gas[2];
                let values: [V; 5] = each!(k => (-fraction).mul_add(gas[k], cells[k]));
                let before = if is_first { zero } else { zero.load(&sums[lanes.clone()]) };
                (correction!(values, lanes.clone()) + before).store(&mut sums[lanes]);
            }
        }
    }
}

#[inline(always)]
fn line(plane: &[f64], first: usize, stride: usize, width: usize) -> [&[f64]; 5] {
    each!(k => &plane[first + k * stride - 2 * stride..][..width])
}

/// The linear correction, held to a bound that smooth data do not reach and that vanishes beside a jump.
#[inline(always)]
fn limited<V: Lanes>([a, b, c, d]: [V; 4], weights: [V; 5]) -> V {
    let linear = a.mul_add(weights[0], b * weights[1]) + d.mul_add(weights[3], c * weights[2]);
    let bound = (b.abs().min(c.abs()) + (b - a).abs().min((d - c).abs())) * weights[4];
    linear.min(bound).max(-bound)
}

/// Replaces the steps to absent cells, two and one below and one and two above, by continuing the others.
#[inline(always)]
fn continued<V: Lanes>(steps: [V; 4], gaps: [V::Mask; 4]) -> [V; 4] {
    let zero = steps[0].zero();
    let lacks = [gaps[0] | gaps[1], gaps[1], gaps[2], gaps[3] | gaps[2]];
    let [below, above]: [V; 2] = each!(end => {
        let (own, next, far) = (1 + end, 2 - end, 3 - 3 * end);
        let step = V::select(lacks[next], zero, steps[next]);
        let bend = V::select(lacks[far], zero, step - steps[far]);
        V::select(lacks[own], step + bend.min(step.abs() * 2.0).max(step.abs() * -2.0), steps[own])
    });
    [
        V::select(lacks[0], below * 2.0 - above, steps[0]),
        below,
        above,
        V::select(lacks[3], above * 2.0 - below, steps[3]),
    ]
}

/// Turns the tracers' corrections into their plain averages, within their bounds.
#[inline(always)]
fn finish_tracers<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    row: Row,
    tracers: Range<usize>,
    targets: &mut Targets,
) {
    for variable in tracers {
        let bounds = Bounds::new(sweep.job, variable);
        for column in sweep.span.vectors::<V>() {
            let place = sweep.place(row, column);
            let [density, mass] =
                each!(k => zero.load(&sweep.inputs.input.plane(k * variable)[place..]));
            let [plain, correction] =
                each!(k => zero.load(&targets.result[k * variable][place - targets.first..]));
            let fraction = mass / density;
            let [below, above] = bounds.room(fraction);
            let excess = correction.max(-below * plain).min(above * plain);
            (fraction.mul_add(plain - density, excess) + mass)
                .store(&mut targets.result[variable][place - targets.first..]);
        }
    }
}

/// Where a row's plain averages are unphysical, the stored ones stand in.
fn keep_physical(kernel: &dyn Kernel, sweep: &Sweep, row: Row, targets: &mut Targets) {
    let Targets { first, result, .. } = targets;
    let unphysical = kernel.unphysical(sweep, &|k| &result[k][sweep.place(row, 0) - *first..]);
    for column in marked_columns(unphysical & sweep.span.column_bits()) {
        let place = sweep.place(row, column);
        for (plain, stored) in result.iter_mut().zip(sweep.inputs.input.planes()) {
            plain[place - *first] = stored[place];
        }
    }
}
