//! Beyond an open side the flow goes on along its slope. A flat continuation would be a kink, at which
//! the reconstruction drops to first order and waves echo.

use grp4_lanes::symmetric_sum;
use grp4_mesh::Field;

use crate::problem::Problem;

/// A slope that would change density or pressure by more than this share within the ghosts is a jump, and is not continued.
const GENTLE: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Extrapolated {
    pub(super) place: usize,
    /// The last cell, and how many cells the ghost lies from it along each axis on which it is continued.
    pub(super) last: usize,
    pub(super) steps: [isize; 3],
    /// A bit for each axis across which it is a mirror image besides, in a corner.
    pub(super) mirrored: u8,
}

impl Extrapolated {
    /// Adds to the ghost, which must hold a flattened copy of the last cell. Tracers keep their fractions.
    pub(super) fn apply(&self, problem: &Problem, field: &mut Field) {
        let (variables, strides) = (problem.variables().held_by(field), field.layout().strides());
        let p_infinity = problem.equations.material().map_or(0.0, |gas| gas.p_infinity);
        let state = |place: usize| -> [f64; 5] {
            std::array::from_fn(|k| if k < variables.law { field.plane(k)[place] } else { 0.0 })
        };
        let sizes = |mut state: [f64; 5]| {
            problem.equations.kernel.to_primitive(&mut state[..variables.law]);
            [state[0], state[variables.law - 1] + p_infinity]
        };
        let (last, before) = (state(self.last), field.plane(0)[self.place]);
        let outward = [0, 1, 2].map(|axis| {
            let sign = self.steps[axis].signum();
            if sign == 0 {
                return [0.0; 5];
            }
            let inner = state(self.last.wrapping_add_signed(-sign * strides[axis] as isize));
            let (own, farthest) =
                (sizes(last), sizes(std::array::from_fn(|k| last[k] + 3.0 * (last[k] - inner[k]))));
            let is_gentle = (0..2).all(|k| (farthest[k] - own[k]).abs() < GENTLE * own[k]);
            let sign = |k: usize| {
                if (1..variables.law - 1).contains(&k) && self.mirrored >> (k - 1) & 1 == 1 {
                    -1.0
                } else {
                    1.0
                }
            };
            std::array::from_fn(|k| if is_gentle { sign(k) * (last[k] - inner[k]) } else { 0.0 })
        });
        for k in 0..variables.law {
            field.plane_mut(k)[self.place] += symmetric_sum(
                [0, 1, 2].map(|axis| outward[axis][k] * self.steps[axis].abs() as f64),
            );
            for axis in (0..variables.rise_axes).filter(|&axis| self.steps[axis] != 0) {
                field.plane_mut(variables.first_rise(axis) + k)[self.place] =
                    outward[axis][k] * self.steps[axis].signum() as f64;
            }
        }
        let growth = field.plane(0)[self.place] / before;
        variables.tracers().for_each(|tracer| field.plane_mut(tracer)[self.place] *= growth);
    }
}
