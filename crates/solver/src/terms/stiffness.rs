//! How fast sources respond to the state: the spectral radius of their Jacobian, by power iteration.
//!
//! It takes the same few evaluations for any number of variables. Gravity and chains of reactions
//! without feedback have no eigenvalue but zero, and the iteration finds that.

use std::sync::Arc;

use crate::problem::Problem;
use crate::problem::source::{Source, SourceBatch};
use crate::state::{Extremes, Limits, Variables};
use crate::terms::term::{Needs, Term};
use crate::tile::{ROW, Sweep, WrittenCells, with_numbers};

/// A step is at most this many times the sources' shortest time scale. The scheme is stable up to
/// 2.8; at this size it errs by 4e-4 while a decay falls by 1/e.
const TIME_SCALES: f64 = 0.5;
/// The relative change of the state over which a source is differenced.
const CHANGE: f64 = 1e-7;
/// The iterations that find a direction, before the two that measure along it.
const WARM_UP: usize = 2;

/// Shortens the step for the sources that depend on the state.
pub(super) struct Stiffness {
    sources: Vec<Arc<dyn Source>>,
    variables: Variables,
    is_gas: bool,
}

/// A row of cells. The slices hold [`ROW`] numbers for each variable.
struct Cells<'a> {
    time: f64,
    positions: [&'a [f64]; 3],
    states: &'a [f64],
    /// The size against which each variable's change is measured.
    scales: &'a [f64],
}

impl Stiffness {
    pub(super) fn new(problem: &Problem, sources: &[Arc<dyn Source>]) -> Option<Self> {
        let sources: Vec<_> =
            sources.iter().filter(|source| source.depends_on_state()).cloned().collect();
        (!sources.is_empty()).then(|| Self {
            sources,
            variables: problem.variables(),
            is_gas: problem.equations.is_gas,
        })
    }

    fn evaluate(&self, cells: &Cells, states: &[f64], rates: &mut [f64]) {
        rates.fill(0.0);
        let (time, positions, momentum) = (cells.time, cells.positions, self.variables.momentum);
        let mut batch = SourceBatch { time, positions, states, rates, momentum, axis: 0 };
        self.sources.iter().for_each(|source| source.add(&mut batch));
    }

    fn set_scales(&self, count: usize, states: &[f64], scales: &mut [f64]) {
        let law = self.variables.law;
        for cell in 0..count {
            let size = |variable: usize| states[variable * ROW + cell].abs();
            let largest = (0..law).map(size).fold(0.0, f64::max);
            for variable in 0..self.variables.count {
                scales[variable * ROW + cell] = match variable {
                    _ if !self.is_gas => {
                        if largest > 1e-100 {
                            largest
                        } else {
                            1.0
                        }
                    }
                    _ if variable == law - 1 => size(variable),
                    _ if (1..law).contains(&variable) => (size(0) * size(law - 1)).sqrt(),
                    _ => size(0),
                };
            }
        }
    }

    /// Writes how the sources respond to a step of `change` along a direction, and each response's size.
    fn respond(
        &self,
        cells: &Cells,
        [base, direction]: [&[f64]; 2],
        change: f64,
        [states, response]: [&mut [f64]; 2],
    ) -> [f64; ROW] {
        let (count, mut sizes) = (cells.positions[0].len(), [0.0; ROW]);
        let rows = (0..self.variables.count).map(|variable| variable * ROW..variable * ROW + count);
        for k in rows.clone().flatten() {
            states[k] = cells.states[k] + change * cells.scales[k] * direction[k];
        }
        self.evaluate(cells, states, response);
        for row in rows {
            for (k, size) in row.zip(&mut sizes) {
                let part = (response[k] - base[k]) / (change * cells.scales[k]);
                response[k] = if part.is_finite() { part } else { 0.0 };
                *size = response[k].abs().max(*size);
            }
        }
        sizes
    }

    fn spectral_radii(
        &self,
        cells: &Cells,
        [base, direction, states, response]: [&mut [f64]; 4],
    ) -> [f64; ROW] {
        self.evaluate(cells, cells.states, base);
        for (variable, row) in direction.chunks_mut(ROW).enumerate() {
            // Unequal parts, since equal ones would leave velocity, temperature and fractions as they are.
            let part = (1.0 + variable as f64 * 0.618).fract().mul_add(0.5, 0.5);
            row.fill(if variable % 2 == 0 { part } else { -part });
        }
        let mut product = [1.0; ROW];
        for iteration in 0..WARM_UP + 2 {
            // A source that switches just beside the state seems steep on one side only.
            let backward = (iteration >= WARM_UP)
                .then(|| self.respond(cells, [base, direction], -CHANGE, [states, response]));
            let forward = self.respond(cells, [base, direction], CHANGE, [states, response]);
            for (direction, response) in direction.chunks_mut(ROW).zip(response.chunks(ROW)) {
                for cell in 0..cells.positions[0].len() {
                    direction[cell] = response[cell] / forward[cell].max(f64::MIN_POSITIVE);
                }
            }
            for cell in 0..ROW {
                product[cell] *= backward.map_or(1.0, |backward| backward[cell].min(forward[cell]));
            }
        }
        product.map(f64::sqrt)
    }
}

impl Term for Stiffness {
    fn needs(&self) -> Needs {
        Needs { limits: true, ..Needs::default() }
    }

    fn acts_on(&self, _: &Sweep) -> bool {
        false
    }

    fn find_limits(&self, written: &WrittenCells, _: &mut Extremes, limits: &mut Limits) {
        let (count, size) = (written.tile.cells()[0], self.variables.count * ROW);
        with_numbers(6 * size, |numbers| {
            let mut parts = numbers.chunks_exact_mut(size);
            let [states, scales, base, direction, changed, response] =
                std::array::from_fn(|_| parts.next().unwrap_or_default());
            for (place, first) in written.rows() {
                let mut positions = [[0.0; ROW]; 3];
                for (axis, positions) in
                    positions.iter_mut().enumerate().take(written.grid.dimensions())
                {
                    let index =
                        |column: usize| first[axis] + if axis == 0 { column as isize } else { 0 };
                    (0..count).for_each(|column| {
                        positions[column] = written.geometry.position(axis, index(column), 0.0)
                    });
                }
                for (row, plane) in states.chunks_mut(ROW).zip(written.planes) {
                    row[..count].copy_from_slice(&plane[place - written.first..][..count]);
                }
                self.set_scales(count, states, scales);
                let cells = Cells {
                    time: written.time,
                    positions: positions.each_ref().map(|axis| &axis[..count]),
                    states,
                    scales,
                };
                let radii = self.spectral_radii(&cells, [base, direction, changed, response]);
                for column in (0..count).filter(|&column| written.fluid(0.0, place, column) != 0) {
                    limits.include_source_rate(radii[column] / TIME_SCALES);
                }
            }
        });
    }
}
