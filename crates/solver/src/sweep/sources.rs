//! Source terms: in the time derivative on each face, and as averages over each cell.

use grp4_lanes::{Lanes, each, symmetric_sum};
use grp4_reconstruction::GAUSS_OFFSET;
use grp4_riemann::{Grp, upwind};

use super::Sweep;
use super::frame::{Frame, mirror, turn};
use super::scratch::{Faces, Scratch};
use super::sheet::{ROW, Row, Sheet, Site, Span};
use super::state::{add, gauss_mean, scale_add, select, side_of, zero_where};
use super::update::divergence;
use crate::SourceBatch;

/// A source is differenced over this share of the step. Its errors of rounding and of truncation both stay near 1e-13.
const NUDGE: f64 = 1.0 / 512.0;

/// The Gauss points of one row, with one row of `source_rows` for the result.
struct Points {
    span: Span,
    row: Row,
    /// From each cell's centre, in cell widths.
    offsets: [f64; 3],
    /// The axis whose momentum comes first.
    axis: usize,
    time: f64,
}

impl<L: Grp<N>, const N: usize, const D: usize> Sweep<'_, L, N, D> {
    /// Adds the source to the time derivatives on the faces.
    #[inline(always)]
    pub(super) fn add_face_sources<V: Lanes>(
        &self,
        zero: V,
        frame: &Frame<L, D>,
        scratch: &mut Scratch<N, D>,
    ) {
        let (law, axis) = (&frame.laws[0], frame.axes[0]);
        let span = self.span.faces(axis, 0);
        for row in span.rows() {
            for number in 0..Self::POINTS {
                let mut offsets = [0.0; 3];
                for direction in 0..D {
                    offsets[frame.axes[direction]] = if direction == 0 {
                        -0.5
                    } else {
                        side_of(number, direction - 1) * GAUSS_OFFSET
                    };
                }
                let points = Points { span, row, offsets, axis, time: self.job.stage.time };
                self.evaluate(
                    &points,
                    &scratch.points[number],
                    row.index,
                    &mut scratch.source_rows,
                    number,
                );
            }
            for column in span.vectors::<V>() {
                let site = row.site(column);
                let walls = [
                    scratch.walls.lanes::<V>(site.step(frame.strides[0], -1)),
                    scratch.walls.lanes::<V>(site),
                ];
                let mut changes = [[[zero; N]; 2]; 4];
                for number in 0..Self::POINTS {
                    let state = scratch.points[number].load(zero, site);
                    let mut source = scratch.source_rows.load(zero, slot(number, column));
                    if walls[0] | walls[1] != 0 {
                        // Behind a wall the source is mirrored too, so that it pushes nothing through.
                        let [left, right] = each!(side => select(zero.mask(walls[side]), mirror::<L, V, N>(0, source), source));
                        source = select(
                            zero.mask(walls[0] | walls[1]),
                            upwind(&law.waves(state), left, right),
                            source,
                        );
                    }
                    let void = !law.admits(state);
                    changes[number] = [
                        zero_where(void, source),
                        zero_where(void, law.flux_change(state, source)),
                    ];
                }
                let Faces { value_rate, flux_rate, .. } = &mut scratch.faces[axis];
                for (part, sheet) in [value_rate, flux_rate].into_iter().enumerate() {
                    let change = gauss_mean(
                        Self::POINTS,
                        #[inline(always)]
                        |number| changes[number][part],
                    );
                    sheet.store(site, add(sheet.load(zero, site), change));
                }
            }
        }
    }

    /// Leaves each cell's mean source in `states[0]`, and the mean of its time derivative in `slopes[0]`.
    ///
    /// The state at the Gauss points comes from the average and the GRP's face values, and its time
    /// derivative from the fluxes and the GRP's face rates. Both means are of fourth order.
    #[inline(always)]
    pub(super) fn average_sources<V: Lanes, const RATES: bool>(
        &self,
        zero: V,
        scratch: &mut Scratch<N, D>,
    ) {
        let (corners, time) = (1 << D, self.job.stage.time);
        let nudge = (time + NUDGE * self.job.step) - time;
        for row in self.span.rows() {
            // The source now, and after one and two nudges along the solution.
            for moment in 0..if RATES && nudge > 0.0 { 3 } else { 1 } {
                let elapsed = moment as f64 * nudge;
                for corner in 0..corners {
                    for column in self.span.vectors::<V>() {
                        let state = self.corner_state(zero, scratch, row, column, corner, elapsed);
                        scratch.cells.store(slot(0, column), state);
                    }
                    let offsets = each!(axis => if axis < D { side_of(corner, axis) * GAUSS_OFFSET } else { 0.0 });
                    let points =
                        Points { span: self.span, row, offsets, axis: 0, time: time + elapsed };
                    self.evaluate(
                        &points,
                        &scratch.cells,
                        0,
                        &mut scratch.source_rows,
                        moment * corners + corner,
                    );
                }
                if moment == 0 {
                    for column in self.span.vectors::<V>() {
                        let mean = gauss_mean(
                            corners,
                            #[inline(always)]
                            |corner| scratch.source_rows.load(zero, slot(corner, column)),
                        );
                        scratch.states[0].store(row.site(column), mean);
                        scratch.slopes[0].store(row.site(column), [zero; N]);
                    }
                }
            }
            if RATES && nudge > 0.0 {
                for column in self.span.vectors::<V>() {
                    let mut rates = [[zero; N]; 8];
                    for corner in 0..corners {
                        let moments = each!(moment => scratch.source_rows.load(zero, slot(moment * corners + corner, column)));
                        rates[corner] = limited_rate(moments, nudge);
                    }
                    scratch.slopes[0].store(
                        row.site(column),
                        gauss_mean(
                            corners,
                            #[inline(always)]
                            |corner| rates[corner],
                        ),
                    );
                }
            }
        }
    }

    /// The state at one Gauss point of a cell, `elapsed` after the stage's time.
    #[inline(always)]
    fn corner_state<V: Lanes>(
        &self,
        zero: V,
        scratch: &Scratch<N, D>,
        row: Row,
        column: isize,
        corner: usize,
        elapsed: f64,
    ) -> [V; N] {
        let (site, place) = (row.site(column), self.place(row, column));
        let mut average: [V; N] = each!(k => zero.load(&self.job.input.plane(k)[place..]));
        let mut rises: [[V; N]; D] =
            each!(axis => scratch.faces[axis].value.rise(zero, site, self.span.stride(axis)));
        if elapsed > 0.0 {
            let rate = add(
                divergence::<L, V, N, D>(
                    zero,
                    each!(axis => &scratch.faces[axis].flux),
                    self.span,
                    self.inverse_spacing,
                    site,
                ),
                scratch.states[0].load(zero, site),
            );
            average = scale_add(rate, elapsed, average);
            rises = each!(axis => scale_add(scratch.faces[axis].value_rate.rise(zero, site, self.span.stride(axis)), elapsed, rises[axis]));
        }
        let rises: [[V; N]; D] = each!(axis => turn::<L, V, N>(axis, rises[axis]));
        let offset = each!(k => symmetric_sum::<V, D>(each!(axis => rises[axis][k] * side_of(corner, axis))));
        let state = scale_add(offset, GAUSS_OFFSET, average);
        select(
            self.law.admits(state) & !zero.mask(scratch.troubled.lanes::<V>(site)),
            state,
            average,
        )
    }

    /// Asks every source for its rate at the states in one row of `states`.
    #[inline(never)]
    fn evaluate(
        &self,
        points: &Points,
        states: &Sheet<N>,
        state_row: isize,
        rates: &mut Sheet<N>,
        rate_row: usize,
    ) {
        let (count, grid) = (points.span.columns().len(), self.job.grid);
        let first = [0, points.row.y, points.row.z];
        let mut positions = [[0.0; ROW]; 3];
        for axis in 0..D {
            let index =
                (self.job.block.start()[axis] + self.tile.start()[axis]) as isize + first[axis];
            let position =
                |column: usize| grid.position(axis, index + column as isize, points.offsets[axis]);
            if axis == 0 {
                positions[0][..count]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(column, x)| *x = position(column));
            } else {
                positions[axis][..count].fill(position(0));
            }
        }
        let rates = rates.window_mut(slot(rate_row, 0), count);
        rates.chunks_mut(ROW).for_each(|variable| variable[..count].fill(0.0));
        let mut batch = SourceBatch {
            time: points.time,
            positions: positions.each_ref().map(|axis| &axis[..count]),
            states: states.window(Site { row: state_row, column: 0 }, count),
            rates,
            momentum: L::MOMENTUM,
            axis: points.axis,
        };
        for source in &self.job.method.sources {
            source.add(&mut batch);
        }
    }
}

#[inline(always)]
fn slot(row: usize, column: isize) -> Site {
    Site { row: row as isize, column }
}

/// The second-order forward difference, limited so that a source which switches on or off has none.
#[inline(always)]
fn limited_rate<V: Lanes, const N: usize>([now, soon, later]: [[V; N]; 3], nudge: f64) -> [V; N] {
    each!(k => {
        let (first, second) = (soon[k] - now[k], later[k] - soon[k]);
        let bound = first.abs().min(second.abs()) * 2.0;
        (first * 1.5 - second * 0.5).min(bound).max(-bound) / nudge
    })
}
