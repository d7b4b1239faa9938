//! From averages over volumes to plain averages in the index coordinates. Without this step the
//! scheme is of second order.

use grp4_lanes::{Lanes, Mask, each, on_lanes};

use crate::kernel::Kernel;
use crate::state::Kind;
use crate::terms::tracers::Bounds;
use crate::tile::arithmetic::sum_over_axes;
use crate::tile::metric::{Metric, Table};
use crate::tile::{
    Buffer, Marks, ROW, Row, Site, Sweep, Targets, gather, lanes_of, with_bits, with_numbers,
};

/// A correction is at most this many times what the least slope and bend around its cell would make it.
const ALLOWANCE: f64 = 2.0;

/// Writes the plain averages of a tile's input to the result's planes.
pub(crate) fn write_plain_averages(
    kernel: &dyn Kernel,
    metric: &Metric,
    sweep: &Sweep,
    targets: &mut Targets,
) {
    let (set, count) = (sweep.job.method.instruction_set, sweep.job.variables.count);
    with_numbers(4 * count * ROW, |mut numbers| {
        with_bits(sweep.span.buffer_rows(), |bits| {
            let (absent, rows) = (&mut Marks(bits), &mut Buffer::take(&mut numbers, 4, count));
            mark_absent(metric, sweep, absent);
            for row in sweep.span.rows() {
                let mut axes = 0;
                for axis in (0..3).filter(|&axis| metric.varies[axis]) {
                    axes += 1;
                    on_lanes!(set, |zero| correct(
                        zero,
                        metric,
                        sweep,
                        (row, axis),
                        absent,
                        (rows, axes)
                    ));
                }
                on_lanes!(set, |zero| combine(zero, sweep, row, axes, rows));
                let unphysical = kernel.unphysical(sweep, rows, 0);
                on_lanes!(set, |zero| store(zero, sweep, row, (rows, unphysical), targets));
            }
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

/// Writes a row's corrections along one axis to a row of a buffer. A tracer's is that of ρ(Y − Y₀),
/// with Y₀ the cell's own fraction, so that a uniform one stays uniform.
#[inline(always)]
fn correct<V: Lanes>(
    zero: V,
    metric: &Metric,
    sweep: &Sweep,
    (row, axis): (Row, usize),
    absent: &Marks,
    (rows, slot): (&mut Buffer, isize),
) {
    let (input, variables, width) = (sweep.inputs.input, sweep.job.variables, width::<V>(sweep));
    let (stride, first) = (input.layout().strides()[axis], sweep.place(row, 0));
    let gaps: [u128; 4] =
        each!(k => absent.beyond(row.index, sweep.span.stride(axis), [-2, -1, 1, 2][k]));
    let any_gap = (gaps[0] | gaps[1] | gaps[2] | gaps[3]) & sweep.span.column_bits();
    // The weights of the four steps, and the bound's factor.
    let mut weights = [[0.0; ROW]; 5];
    for at in (0..width).step_by(V::COUNT) {
        let cell = sweep.cell(row, at as isize);
        let _: [(); 4] = each!(k => metric.get(zero, Table::Unweighting(k), axis, cell).store(&mut weights[k][at..]));
        let [tilt, bend] = each!(k => metric.get(zero, [Table::Tilt, Table::Bend][k], axis, cell));
        ((tilt.abs() + bend.abs()) * ALLOWANCE).store(&mut weights[4][at..]);
    }
    let weights: [&[f64]; 5] = each!(k => &weights[k][..width]);
    let densities: [&[f64]; 5] = line(input.plane(0), first, stride, width);
    for variable in 0..variables.count {
        let cells: [&[f64]; 5] = line(input.plane(variable), first, stride, width);
        let corrections =
            rows.window_mut(Site { row: slot, column: 0 }, variable..variable + 1, width);
        for (vector, correction) in corrections.chunks_exact_mut(V::COUNT).enumerate() {
            let at = vector * V::COUNT;
            let mut values: [V; 5] = each!(k => zero.load(&cells[k][at..at + V::COUNT]));
            if variable >= variables.law {
                let gas: [V; 5] = each!(k => zero.load(&densities[k][at..]));
                let fraction = values[2] / gas[2];
                values = each!(k => (-fraction).mul_add(gas[k], values[k]));
            }
            let mut steps: [V; 4] = each!(k => values[k + 1] - values[k]);
            if any_gap != 0 && lanes_of::<V>(any_gap, at as isize) != 0 {
                steps =
                    continued(steps, each!(k => zero.mask(lanes_of::<V>(gaps[k], at as isize))));
            }
            limited(steps, each!(k => zero.load(&weights[k][at..at + V::COUNT]))).store(correction);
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

/// Writes the plain averages to row 0, from the corrections in the next `axes` rows.
#[inline(always)]
fn combine<V: Lanes>(zero: V, sweep: &Sweep, row: Row, axes: isize, rows: &mut Buffer) {
    let (input, variables, width) = (sweep.inputs.input, sweep.job.variables, width::<V>(sweep));
    let (first, pitch) = (sweep.place(row, 0), variables.count * ROW);
    for variable in 0..variables.count {
        let stored = &input.plane(variable)[first..][..width];
        let all =
            rows.window_mut(Site { row: 0, column: 0 }, variable..variable + 1, 3 * pitch + width);
        let (plain, corrections) = all.split_at_mut(pitch);
        let (plain, corrections): (_, [&[f64]; 3]) =
            (&mut plain[..width], each!(k => &corrections[k * pitch..][..width]));
        for (vector, plain) in plain.chunks_exact_mut(V::COUNT).enumerate() {
            let at = vector * V::COUNT..(vector + 1) * V::COUNT;
            let sum =
                sum_over_axes(axes as usize, each!(k => zero.load(&corrections[k][at.clone()])));
            (if variable < variables.law { zero.load(&stored[at]) + sum } else { sum })
                .store(plain);
        }
    }
    for variable in variables.tracers() {
        let bounds = Bounds::new(sweep.job, variable);
        for column in sweep.span.vectors::<V>() {
            let (site, place) = (Site { row: 0, column }, first + column as usize);
            let [density, mass] = each!(k => zero.load(&input.plane(k * variable)[place..]));
            let (plain, fraction) = (rows.get(zero, site, 0), mass / density);
            let [below, above] = bounds.room(fraction);
            let excess = rows.get(zero, site, variable).max(-below * plain).min(above * plain);
            rows.set(site, variable, fraction.mul_add(plain - density, excess) + mass);
        }
    }
}

/// Stores row 0. Where that is `unphysical`, the stored averages stand in.
#[inline(always)]
fn store<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    row: Row,
    (rows, unphysical): (&Buffer, u128),
    targets: &mut Targets,
) {
    let (first, width) = (sweep.place(row, 0), width::<V>(sweep));
    for (variable, plane) in targets.result.iter_mut().enumerate() {
        let target = &mut plane[first - targets.first..][..width];
        target.copy_from_slice(rows.window(
            Site { row: 0, column: 0 },
            variable..variable + 1,
            width,
        ));
        for at in (0..width).step_by(V::COUNT).take_while(|_| unphysical != 0) {
            let mask = zero.mask(lanes_of::<V>(unphysical, at as isize));
            if mask.any() {
                let stored = zero.load(&sweep.inputs.input.plane(variable)[first + at..]);
                V::select(mask, stored, zero.load(&target[at..])).store(&mut target[at..]);
            }
        }
    }
}
