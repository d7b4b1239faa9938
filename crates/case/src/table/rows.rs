//! A table's numbers, and the profile that they describe.

use grp4_solver::{Grid, Profile, Region, Regularity};

/// Primitive variables, linear between rows and constant beyond the first and the last.
pub(crate) struct Table {
    pub(super) axis: usize,
    pub(super) variables: usize,
    /// In increasing order. One that is repeated marks a jump.
    pub(super) positions: Vec<f64>,
    /// The state of each row in turn.
    pub(super) states: Vec<f64>,
}

impl Table {
    /// The axis, the positions and the states, for a checkpoint.
    pub(crate) fn to_numbers(&self) -> Vec<f64> {
        [&[self.axis as f64][..], &self.positions, &self.states].concat()
    }

    pub(crate) fn from_numbers(numbers: &[f64], variables: usize, grid: &Grid) -> Option<Self> {
        let (&axis, rest) = numbers.split_first()?;
        let (positions, states) = rest.split_at(rest.len() / (variables + 1));
        let is_whole = !positions.is_empty() && states.len() == positions.len() * variables;
        (is_whole && positions.is_sorted() && (axis as usize) < grid.dimensions()).then(|| Self {
            axis: axis as usize,
            variables,
            positions: positions.to_vec(),
            states: states.to_vec(),
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.positions[..]) + size_of_val(&self.states[..])
    }

    fn state(&self, row: usize) -> &[f64] {
        &self.states[row * self.variables..][..self.variables]
    }

    /// The rows on either side of a position. Beyond an end, both are the end row.
    pub(super) fn segment(&self, position: f64) -> (usize, usize) {
        let next = self.positions.partition_point(|&x| x <= position);
        (next.saturating_sub(1), next.min(self.positions.len() - 1))
    }

    pub(super) fn interpolate(
        &self,
        (before, after): (usize, usize),
        position: f64,
        state: &mut [f64],
    ) {
        let (start, end) = (self.positions[before], self.positions[after]);
        let share = if before == after { 0.0 } else { (position - start) / (end - start) };
        for ((value, a), b) in state.iter_mut().zip(self.state(before)).zip(self.state(after)) {
            *value = a + share * (b - a);
        }
    }

    pub(super) fn regularity_between(&self, low: f64, high: f64) -> Regularity {
        let (low, high) = (self.segment(low), self.segment(high));
        if (low.0..=high.1).all(|row| self.state(row) == self.state(low.0)) {
            Regularity::Constant
        } else if low == high {
            Regularity::Smooth
        } else {
            Regularity::Rough
        }
    }
}

impl Profile for Table {
    fn sample(&self, points: &[[f64; 3]], _time: f64, states: &mut [f64]) {
        for (point, state) in points.iter().zip(states.chunks_mut(self.variables)) {
            self.interpolate(self.segment(point[self.axis]), point[self.axis], state);
        }
    }

    fn regularity(&self, region: &Region) -> Regularity {
        self.regularity_between(region.low()[self.axis], region.high()[self.axis])
    }

    fn varies_along(&self, axis: usize) -> bool {
        axis == self.axis
    }

    fn is_steady(&self) -> bool {
        true
    }
}
