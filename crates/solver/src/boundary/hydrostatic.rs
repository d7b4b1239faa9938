//! Under gravity, a ghost that merely copied the last cell would not carry that cell's weight.

use grp4_lanes::symmetric_sum;
use grp4_mesh::Field;

use crate::problem::Problem;

/// The most that the logarithm of the density changes from cell to cell. A cold gas has a scale height that no grid resolves.
const STEEPEST: f64 = 0.5;

/// A ghost that continues the gas at its temperature, in hydrostatic balance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Continued {
    pub(super) place: usize,
    /// Along each axis on which it lies outside: the cells from the last one, and gravity times the cell width.
    pub(super) steps: [isize; 3],
    pub(super) fall: [f64; 3],
}

impl Continued {
    /// Scales the ghost, which must hold a flattened copy of the last cell.
    pub(super) fn apply(&self, problem: &Problem, field: &mut Field) {
        let (variables, equations) = (problem.variables().held_by(field), &problem.equations);
        let (energy, p_infinity) =
            (variables.law - 1, equations.material().map_or(0.0, |gas| gas.p_infinity));
        let mut primitive = [0.0; 5];
        primitive
            .iter_mut()
            .zip(field.planes())
            .for_each(|(value, plane)| *value = plane[self.place]);
        equations.kernel.to_primitive(&mut primitive[..variables.law]);
        let slopes = self.fall.map(|fall| {
            (fall * primitive[0] / (primitive[energy] + p_infinity)).clamp(-STEEPEST, STEEPEST)
        });
        let factor =
            symmetric_sum([0, 1, 2].map(|axis| slopes[axis] * self.steps[axis] as f64)).exp();
        if !factor.is_finite() {
            return;
        }
        for variable in 0..variables.count {
            let (rest, value) = (
                if variable == energy { p_infinity } else { 0.0 },
                &mut field.plane_mut(variable)[self.place],
            );
            let scaled = (*value - rest) * factor;
            *value = scaled + rest;
            for axis in (0..variables.rise_axes).filter(|_| variable < variables.law) {
                let rise = &mut field.plane_mut(variables.first_rise(axis) + variable)[self.place];
                *rise = *rise * factor + scaled * slopes[axis];
            }
        }
    }
}
