//! The generalised Riemann problem at one Gauss point of a rough face: which solver serves where.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::Waves;
use grp4_riemann::{Grp, Side, Solution, acoustic_grp, hll, upwind, upwind_tangential};

use super::frame::Frame;
use super::polynomial::{Point, face_mean};
use crate::scheme::FaceSolver;
use crate::tile::FaceSolution;
use crate::tile::arithmetic::{add, mean, scale, select, size, subtract, times, zero_where};

/// A jump above this share of the law's scale needs the nonlinear GRP.
const STRONG_JUMP: f64 = 1e-2;

/// Solves the `active` lanes. A choice for a lane depends on that lane alone.
#[inline(always)]
pub(super) fn solve<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const RATES: bool>(
    solver: FaceSolver,
    frame: &Frame<L, D>,
    points: &[Point<V, N, D>; 2],
    inverse_spacing: [V; D],
    active: V::Mask,
    across_shock: V::Mask,
) -> FaceSolution<V, N> {
    let (law, zero) = (&frame.laws[0], points[0].state[0].zero());
    let [left, right] =
        each!(k => Side::new(points[k].state, times(points[k].slopes[0], inverse_spacing[0])));
    let centre = mean(left.state, right.state);
    let waves = law.waves(centre);
    // After the eigensystem, whose root and divisions then have time to finish.
    let tangential: [[V; N]; 2] = each!(k => if const { RATES && D > 1 } { points[k].tangential_rate(frame, inverse_spacing) } else { [zero; N] });
    let jump = size(waves.split(subtract(right.state, left.state)));
    let strong = active & (law.scale(centre) * STRONG_JUMP).less(jump);

    let mut state = acoustic_grp(law, left, right);
    let mut drift = upwind(&waves, tangential[0], tangential[1]);
    let mut unfit = zero.mask(0);
    if strong.any() {
        // The call sees only this copy, so what follows from the law's constants stays out of the loop.
        let copy = law.clone();
        let nonlinear = match solver {
            FaceSolver::Nonlinear => zero.isolate(
                #[inline(always)]
                move || {
                    // The other lanes get a problem that needs neither a second iteration nor the branch for two fans.
                    let state = select(strong, right.state, scale(left.state, 1.0 + 1e-9));
                    let solution = copy.nonlinear_grp(left, Side::new(state, right.slope))?;
                    Some(Solution::new(
                        solution.value,
                        if RATES { solution.rate } else { [zero; N] },
                    ))
                },
            ),
            FaceSolver::Acoustic => None,
        };
        match nonlinear {
            Some(solution) => state = Solution::select(strong, solution, state),
            None => {
                unfit = strong
                    & (!law.admits(state.value) | has_sonic_fan(law, left.state, right.state))
            }
        }
        if const { RATES && D > 1 } {
            let states = [left.state, right.state];
            drift = select(strong, upwind_tangential(law, state.value, states, tangential), drift);
        }
    }
    if const { RATES && D > 1 } {
        state.rate = add(state.rate, drift);
    }
    let mut face = FaceSolution { state, flux: state.flux(law) };
    if const { RATES && L::POSITIVES > 0 } && strong.any() {
        // In and beside a vacuum the time derivative has no meaning.
        let void = strong
            & !(law.admits(state.value) & (size(state.rate) + size(face.flux.rate)).finite());
        (face.state.rate, face.flux.rate) =
            (zero_where(void, state.rate), zero_where(void, face.flux.rate));
    }

    let (tied, dissipative) = (law.is_tied(left.state, right.state), unfit | across_shock);
    if ((tied | dissipative) & active).any() {
        let own: [Solution<V, N>; 2] = each!(k => points[k].evolve(frame, inverse_spacing));
        let both = face_mean(&each_side(law, own));
        face.state = Solution::select(tied | unfit, both.state, face.state);
        face.flux = Solution::select(
            dissipative,
            hll(law, own[0], own[1]),
            Solution::select(tied, both.flux, face.flux),
        );
    }
    face
}

#[inline(always)]
fn each_side<V: Lanes, const N: usize>(
    law: &impl Grp<N>,
    own: [Solution<V, N>; 2],
) -> [FaceSolution<V, N>; 2] {
    each!(k => FaceSolution { state: own[k], flux: own[k].flux(law) })
}

/// Where a sound wave fans out across the face. A linearised solver would leave an expansion shock there.
#[inline(always)]
fn has_sonic_fan<V: Lanes, const N: usize>(
    law: &impl Grp<N>,
    left: [V; N],
    right: [V; N],
) -> V::Mask {
    let (left, right) = (law.waves(left).speeds(), law.waves(right).speeds());
    ((-left[0]).above_zero() & right[0].above_zero())
        | ((-left[N - 1]).above_zero() & right[N - 1].above_zero())
}
