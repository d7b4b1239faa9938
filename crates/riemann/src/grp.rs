use grp4_lanes::Real;
use grp4_physics::{Advection, Burgers, Law};

use crate::acoustic::{STANDING, acoustic_grp};
use crate::face::{Side, Solution};

/// Why a problem has no solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RiemannError {
    /// A state is not finite, or its density or pressure is not positive.
    #[error(
        "the {side} state {state:?} is not physical: it must be finite, with positive density and pressure"
    )]
    State {
        /// `left` or `right`.
        side: &'static str,
        /// The state as it was given.
        state: Vec<f64>,
    },
    /// A slope is not finite.
    #[error("the {side} slope {slope:?} is not finite")]
    Slope {
        /// `left` or `right`.
        side: &'static str,
        /// The slope as it was given.
        slope: Vec<f64>,
    },
}

/// A law with a GRP solver. An empty `impl` gives it the acoustic one.
pub trait Grp<const N: usize>: Law<N> {
    /// The solution for a jump of any size, if the law has such a solver. Both states must be admissible.
    #[inline(always)]
    fn nonlinear_grp<V: Real>(
        &self,
        _left: Side<V, N>,
        _right: Side<V, N>,
    ) -> Option<Solution<V, N>> {
        None
    }

    /// Where a shock stands exactly on the face with neither side upwind of it. The solution is then
    /// either side's; a symmetric scheme takes the mean of both sides' fluxes instead.
    #[inline(always)]
    fn is_tied<V: Real>(&self, left: [V; N], _right: [V; N]) -> V::Mask {
        left[0].zero().above_zero()
    }

    /// Checks the data and solves them: with the nonlinear GRP if there is one, else with the acoustic one.
    fn solve(
        &self,
        left: Side<f64, N>,
        right: Side<f64, N>,
    ) -> Result<Solution<f64, N>, RiemannError> {
        for (side, data) in [("left", left), ("right", right)] {
            if !self.admits(data.state) {
                return Err(RiemannError::State { side, state: data.state.to_vec() });
            }
            if !data.slope.iter().all(|slope| slope.is_finite()) {
                return Err(RiemannError::Slope { side, slope: data.slope.to_vec() });
            }
        }
        Ok(self.nonlinear_grp(left, right).unwrap_or_else(|| acoustic_grp(self, left, right)))
    }
}

/// The law is linear, so the acoustic GRP is exact.
impl Grp<1> for Advection {}

/// Godunov's value, carried along its characteristic.
impl Grp<1> for Burgers {
    #[inline(always)]
    fn nonlinear_grp<V: Real>(
        &self,
        left: Side<V, 1>,
        right: Side<V, 1>,
    ) -> Option<Solution<V, 1>> {
        let zero = left.state[0].zero();
        let (from_left, from_right) = (left.state[0].max(zero), right.state[0].min(zero));
        let left = Solution::new([from_left], [-from_left * left.slope[0]]);
        let right = Solution::new([from_right], [-from_right * right.slope[0]]);
        Some(Solution::select((-from_right).at_most(from_left), left, right))
    }

    #[inline(always)]
    fn is_tied<V: Real>(&self, [left]: [V; 1], [right]: [V; 1]) -> V::Mask {
        (left + right).abs().less((left - right) * STANDING)
    }
}
