//! Whether given data are a steady state of a gas. The data themselves are asked, not the scheme,
//! so the answer does not depend on the grid.

use super::description::Problem;
use super::fault::{Cause, Fault};
use super::profile::Profile;
use super::source::SourceBatch;
use crate::tile::ROW;
use crate::tile::metric::curvature;

/// The share of the terms of an equation that may be left over. Constants typed to four digits pass.
const TOLERANCE: f64 = 1e-3;
/// The share of a flux that rounding may leave in its difference.
const ROUNDING: f64 = 1e-13;
/// Derivatives are taken over this share of a cell.
const REACH: f64 = 1.0 / 1024.0;
/// How often the way between two cells is halved in search of a jump.
const HALVINGS: usize = 30;

pub(crate) struct Probe<'a> {
    problem: &'a Problem,
    state: &'a dyn Profile,
    /// One point's state and sources, as a [`SourceBatch`] lays them out.
    rows: [Vec<f64>; 2],
}

impl<'a> Probe<'a> {
    pub(crate) fn new(problem: &'a Problem, state: &'a dyn Profile) -> Self {
        Self {
            problem,
            state,
            rows: [0, 1].map(|_| vec![0.0; ROW * problem.equations.variable_count()]),
        }
    }

    pub(crate) fn moves(&self, cell: [isize; 3]) -> bool {
        self.primitive(self.problem.centre(cell))[1..=self.problem.grid.dimensions()]
            .iter()
            .any(|&velocity| velocity != 0.0)
    }

    /// What is out of balance at a cell's centre, or jumps before the next one. The fault holds the
    /// variable's number and the share that is left over.
    pub(crate) fn imbalance(&mut self, cell: [isize; 3]) -> Option<Fault> {
        let (grid, law, centre) =
            (self.problem.grid, self.problem.variables().law, self.problem.centre(cell));
        let mut left = self.sources(centre);
        let (mut sizes, mut noise) = (left.map(f64::abs), [0.0; 5]);
        let geometry = &self.problem.geometry;
        if let Some(axis) = geometry.curved_axis() {
            // What the flow carries spreads over a growing area. The pressure does not.
            let offset = geometry.locate(axis, centre[axis]) - (cell[axis] as f64 + 0.5);
            let (curvature, mut carried) =
                (curvature(geometry, axis, cell[axis], offset), self.flux(centre, axis).0);
            carried[1 + axis] = carried[0] * self.primitive(centre)[1 + axis];
            for k in 0..law {
                left[k] -= curvature * carried[k];
                sizes[k] += (curvature * carried[k]).abs();
            }
        }
        let (mut jump, mut is_smooth) = (None, true);
        for axis in 0..grid.dimensions() {
            let spacing =
                geometry.width(axis, cell[axis]).midpoint(geometry.width(axis, cell[axis] + 1));
            let along = |cells: f64| {
                let mut position = centre;
                position[axis] += cells * spacing;
                self.flux(position, axis)
            };
            let ([below, here, above], width) = ([-REACH, 0.0, REACH].map(along), REACH * spacing);
            for k in 0..law {
                let (behind, ahead) =
                    ((here.0[k] - below.0[k]) / width, (above.0[k] - here.0[k]) / width);
                let rounding = ROUNDING * here.1[k] / width;
                left[k] -= 0.5 * (behind + ahead);
                (sizes[k], noise[k]) = (
                    sizes[k] + 0.5 * (behind + ahead).abs(),
                    noise[k] + rounding + (ahead - behind).abs(),
                );
                is_smooth &= (ahead - behind).abs() <= 0.1 * (ahead + behind).abs() + rounding;
                let mut next = cell;
                next[axis] += 1;
                if next[axis] < grid.cells()[axis] as isize
                    && !self.problem.is_solid(next)
                    && k <= grid.dimensions()
                {
                    jump = jump.or_else(|| {
                        find_jump(|cells| along(cells).0[k], ahead * spacing, here.1[k])
                            .map(|share| (k, share))
                    });
                }
            }
        }
        let is_off = |&k: &usize| is_smooth && left[k].abs() > TOLERANCE * sizes[k] + noise[k];
        let (variable, share) =
            (0..law).find(is_off).map(|k| (k, left[k].abs() / sizes[k])).or(jump)?;
        Some(Fault { cause: Cause::Cell, cell, primitive: vec![variable as f64, share] })
    }

    fn primitive(&self, position: [f64; 3]) -> Vec<f64> {
        let mut state = vec![0.0; self.problem.equations.variable_count()];
        self.state.sample(&[position], 0.0, &mut state);
        state
    }

    /// The flux along an axis, and the size of its parts.
    fn flux(&self, position: [f64; 3], axis: usize) -> ([f64; 5], [f64; 5]) {
        let (mut state, energy) = (self.primitive(position), self.problem.variables().law - 1);
        let (velocity, pressure) = (state[1 + axis], state[energy]);
        self.problem.equations.to_conserved(&mut state);
        let mut flux: [f64; 5] =
            std::array::from_fn(|k| if k <= energy { velocity * state[k] } else { 0.0 });
        let mut sizes = flux.map(f64::abs);
        (flux[1 + axis], flux[energy]) =
            (flux[1 + axis] + pressure, flux[energy] + velocity * pressure);
        sizes[1 + axis] += pressure.abs();
        (flux, sizes)
    }

    fn sources(&mut self, position: [f64; 3]) -> [f64; 5] {
        let (problem, mut state, energy) =
            (self.problem, self.primitive(position), self.problem.variables().law - 1);
        problem.equations.to_conserved(&mut state);
        let [states, rates] = &mut self.rows;
        states.iter_mut().step_by(ROW).zip(&state).for_each(|(slot, value)| *slot = *value);
        rates.iter_mut().step_by(ROW).for_each(|rate| *rate = 0.0);
        let positions = position.each_ref().map(std::slice::from_ref);
        let mut batch =
            SourceBatch { time: 0.0, positions, states, rates, momentum: Some(1), axis: 0 };
        problem.sources.iter().for_each(|source| source.add(&mut batch));
        let mut sums: [f64; 5] =
            std::array::from_fn(|k| if k <= energy { rates[k * ROW] } else { 0.0 });
        for (axis, pull) in
            problem.method.gravity_at(position).into_iter().enumerate().take(energy - 1)
        {
            (sums[1 + axis], sums[energy]) =
                (sums[1 + axis] + state[0] * pull, sums[energy] + state[1 + axis] * pull);
        }
        sums
    }
}

/// The share of `size` by which a function jumps between 0 and 1, if it does. `slope` is that at 0.
fn find_jump(function: impl Fn(f64) -> f64, slope: f64, size: f64) -> Option<f64> {
    let [mut low, mut high] = [0.0, 1.0].map(|at| (at, function(at)));
    let least = 1e-6 * size.max(high.1.abs());
    if (high.1 - low.1 - slope).abs() <= 0.1 * slope.abs() + least {
        return None;
    }
    for _ in 0..HALVINGS {
        let at = 0.5 * (low.0 + high.0);
        let middle = (at, function(at));
        if (middle.1 - low.1).abs() > (high.1 - middle.1).abs() {
            high = middle
        } else {
            low = middle
        }
    }
    let jump = (high.1 - low.1).abs();
    (jump > least.max(1e-4 * slope.abs())).then(|| jump / low.1.abs().max(high.1.abs()))
}
