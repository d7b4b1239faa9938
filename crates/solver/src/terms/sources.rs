//! Source terms: in the time derivative on each face, and as averages over each cell.

use std::sync::Arc;

use grp4_lanes::{Lanes, each, on_lanes};
use grp4_reconstruction::GAUSS_OFFSET;

use super::term::{Needs, Term};
use super::tracers;
use crate::kernel::Kernel;
use crate::problem::Problem;
use crate::problem::source::{Source, SourceBatch};
use crate::state::turned;
use crate::tile::arithmetic::{gauss_mean, side_of, sum_over_axes};
use crate::tile::metric::Table;
use crate::tile::nudge::{limited_rate, nudge};
use crate::tile::{
    Buffer, MOST_COLUMNS, ROW, Row, Scratch, Site, Span, Sweep, Targets, lanes_of, with_numbers,
};

/// The most Gauss points in a cell, and the moments at which a source is evaluated in each.
const CORNERS: usize = 8;
const MOMENTS: usize = 3;

/// The sum of all sources that are functions of state, position and time.
pub(super) struct Sources {
    kernel: Arc<dyn Kernel>,
    sources: Vec<Arc<dyn Source>>,
}

/// One Gauss point in each site of a row.
struct Points {
    span: Span,
    row: Row,
    /// From each cell's centre, in cell widths.
    offsets: [f64; 3],
    /// The axis whose momentum comes first.
    axis: usize,
    time: f64,
}

impl Sources {
    pub(super) fn new(problem: &Problem, sources: Vec<Arc<dyn Source>>) -> Option<Self> {
        (!sources.is_empty()).then(|| Self { kernel: problem.equations.kernel.clone(), sources })
    }

    /// Asks every source for its rate at the states in one row of a buffer, and writes the sum to a row of another.
    fn evaluate(
        &self,
        sweep: &Sweep,
        points: &Points,
        states: (&Buffer, isize),
        rates: (&mut Buffer, usize),
    ) {
        let (count, grid, variables) =
            (points.span.columns().len(), sweep.job.grid, sweep.job.variables);
        let first = sweep.cell(points.row, 0);
        let mut positions = [[0.0; ROW]; 3];
        for axis in 0..grid.dimensions() {
            let position = |column: usize| {
                sweep.job.geometry.position(
                    axis,
                    first[axis] + column as isize,
                    points.offsets[axis],
                )
            };
            if axis == 0 {
                positions[0][..count]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(column, x)| *x = position(column));
            } else {
                positions[axis][..count].fill(position(0));
            }
        }
        let rates = rates.0.window_mut(slot(rates.1, 0), 0..variables.count, count);
        rates.chunks_mut(ROW).for_each(|variable| variable[..count].fill(0.0));
        let mut batch = SourceBatch {
            time: points.time,
            positions: positions.each_ref().map(|axis| &axis[..count]),
            states: states.0.window(Site { row: states.1, column: 0 }, 0..variables.count, count),
            rates,
            momentum: variables.momentum,
            axis: points.axis,
        };
        for source in &self.sources {
            source.add(&mut batch);
        }
    }

    /// Adds a row's mean source, and the mean of its time derivative. Both are of fourth order.
    #[inline(always)]
    fn average<V: Lanes>(
        &self,
        zero: V,
        sweep: &Sweep,
        row: Row,
        scratch: &mut Scratch,
        room: &mut [Buffer; 3],
    ) {
        let (job, [states, averages, rates]) = (sweep.job, room);
        let (dimensions, time) = (job.grid.dimensions(), job.stage.time);
        let (corners, nudge) = (1 << dimensions, nudge(job).unwrap_or(0.0));
        let has_rates = nudge > 0.0;
        // The source now, and after one and two nudges along the solution.
        for moment in 0..if has_rates { MOMENTS } else { 1 } {
            let elapsed = moment as f64 * nudge;
            corner_states(zero, sweep, row, elapsed, scratch, states, averages);
            for corner in 0..corners {
                let flat = self.kernel.unphysical(sweep, &|k| {
                    states.window(Site { row: corner as isize, column: 0 }, k..k + 1, MOST_COLUMNS)
                }) | scratch.troubled.0[row.index as usize];
                for variable in (0..job.variables.count).filter(|_| flat != 0) {
                    for column in sweep.span.vectors::<V>() {
                        let (site, average) =
                            (slot(corner, column), averages.get(zero, slot(0, column), variable));
                        let is_flat = zero.mask(lanes_of::<V>(flat, column));
                        states.set(
                            site,
                            variable,
                            V::select(is_flat, average, states.get(zero, site, variable)),
                        );
                    }
                }
                let offsets = each!(axis => side_of(corner, axis) * GAUSS_OFFSET);
                let points =
                    Points { span: sweep.span, row, offsets, axis: 0, time: time + elapsed };
                self.evaluate(
                    sweep,
                    &points,
                    (states, corner as isize),
                    (rates, moment * corners + corner),
                );
            }
            if moment == 0 {
                add_mean(
                    zero,
                    sweep,
                    row,
                    &mut scratch.source,
                    #[inline(always)]
                    |corner, column, variable| rates.get(zero, slot(corner, column), variable),
                );
            }
        }
        if has_rates {
            add_mean(
                zero,
                sweep,
                row,
                &mut scratch.source_rate,
                #[inline(always)]
                |corner, column, variable| {
                    limited_rate(
                        each!(moment => rates.get(zero, slot(moment * corners + corner, column), variable)),
                        nudge,
                    )
                },
            );
        }
    }
}

impl Term for Sources {
    fn needs(&self) -> Needs {
        Needs { values: true, points: true, source: true, ..Needs::default() }
    }

    fn on_faces(&self, sweep: &Sweep, axis: usize, scratch: &mut Scratch) {
        let (job, span) = (sweep.job, sweep.span.faces(axis, 0));
        if !job.has_rates() {
            return;
        }
        let count = 1 << (job.grid.dimensions() - 1);
        with_numbers(count * job.variables.count * ROW, |mut numbers| {
            let rates = &mut Buffer::take(&mut numbers, count, job.variables.count);
            for row in span.rows() {
                for number in 0..count {
                    let mut offsets = [
                        -0.5,
                        side_of(number, 0) * GAUSS_OFFSET,
                        side_of(number, 1) * GAUSS_OFFSET,
                    ];
                    offsets.swap(0, axis);
                    let points = Points { span, row, offsets, axis, time: job.stage.time };
                    self.evaluate(
                        sweep,
                        &points,
                        (&scratch.points[number], row.index),
                        (rates, number),
                    );
                }
                self.kernel.add_face_rates(sweep, axis, row, rates, scratch);
                if !job.variables.tracers().is_empty() {
                    on_lanes!(job.method.instruction_set, |zero| tracers::add_face_sources(
                        zero, sweep, axis, row, rates, scratch
                    ));
                }
            }
        });
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        let (count, rows) = (sweep.job.variables.count, [CORNERS, 1, MOMENTS * CORNERS]);
        with_numbers(rows.iter().sum::<usize>() * count * ROW, |mut numbers| {
            let room = &mut rows.map(|rows| Buffer::take(&mut numbers, rows, count));
            for row in sweep.span.rows() {
                on_lanes!(sweep.job.method.instruction_set, |zero| self
                    .average(zero, sweep, row, scratch, room));
            }
        });
    }
}

#[inline(always)]
fn slot(row: usize, column: isize) -> Site {
    Site { row: row as isize, column }
}

/// Writes the average of each cell of a row, and its state at each Gauss point, `elapsed` after the stage's time.
///
/// The states come from the average and the GRP's face values, and their time derivatives from the
/// fluxes and the GRP's face rates.
#[inline(always)]
fn corner_states<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    row: Row,
    elapsed: f64,
    scratch: &Scratch,
    states: &mut Buffer,
    averages: &mut Buffer,
) {
    let (job, dimensions) = (sweep.job, sweep.job.grid.dimensions());
    for variable in 0..job.variables.count {
        let cells = &sweep.inputs.input.plane(variable)[sweep.place(row, 0)..];
        for column in sweep.span.vectors::<V>() {
            let (site, mut average) = (row.site(column), zero.load(&cells[column as usize..]));
            let (mut rises, mut fluxes) = ([zero; 3], [zero; 3]);
            for axis in 0..dimensions {
                let (faces, stride) = (&scratch.faces[axis], sweep.span.stride(axis));
                let k = turned(job.variables.momentum, axis, variable);
                rises[axis] = faces.value.rise_of(zero, site, stride, k);
                if elapsed > 0.0 {
                    rises[axis] = faces
                        .value_rate
                        .rise_of(zero, site, stride, k)
                        .scale_add(elapsed, rises[axis]);
                    fluxes[axis] = faces.flux.rise_of(zero, site, stride, k)
                        * -sweep.inverse_width(zero, axis, row, column);
                    if let Some(metric) = job.metric {
                        // The plain average changes at a slightly different rate from the stored one.
                        let tilt = metric.get(zero, Table::Tilt, axis, sweep.cell(row, column));
                        fluxes[axis] =
                            fluxes[axis] - tilt * faces.value_rate.rise_of(zero, site, stride, k);
                    }
                }
            }
            if elapsed > 0.0 {
                let rate =
                    sum_over_axes(dimensions, fluxes) + scratch.source.get(zero, site, variable);
                average = rate.scale_add(elapsed, average);
            }
            averages.set(slot(0, column), variable, average);
            for corner in 0..1 << dimensions {
                let offset =
                    sum_over_axes(dimensions, each!(axis => rises[axis] * side_of(corner, axis)));
                states.set(slot(corner, column), variable, offset.scale_add(GAUSS_OFFSET, average));
            }
        }
    }
}

/// Adds to each cell of a row the mean of `value(corner, column, variable)` over its Gauss points.
#[inline(always)]
fn add_mean<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    row: Row,
    sums: &mut Buffer,
    value: impl Fn(usize, isize, usize) -> V,
) {
    let corners = 1 << sweep.job.grid.dimensions();
    for variable in 0..sweep.job.variables.count {
        for column in sweep.span.vectors::<V>() {
            let [mut mean] = gauss_mean(
                corners,
                #[inline(always)]
                |corner| [value(corner, column, variable)],
            );
            if let Some(metric) = sweep.job.metric {
                let skews: [V; 3] = each!(axis => metric.skew(zero, axis, sweep.cell(row, column)));
                let [excess] = gauss_mean(
                    corners,
                    #[inline(always)]
                    |corner| {
                        let [x, y, z]: [V; 3] =
                            each!(axis => skews[axis] * (2.0 * side_of(corner, axis)) + 1.0);
                        [(value(corner, column, variable) - mean) * (x * y * z)]
                    },
                );
                mean = mean + excess;
            }
            sums.set(row.site(column), variable, sums.get(zero, row.site(column), variable) + mean);
        }
    }
}
