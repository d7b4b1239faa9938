//! The quasi-one-dimensional GRP (Li and Du 2016, appendix A.2): the fluxes along a face act as a
//! source in the problem across it.

use grp4_lanes::{Mask, Real, each};
use grp4_physics::Law;

use crate::acoustic::{acoustic_grp, upwind};
use crate::face::{Side, Solution};
use crate::grp::Grp;

/// Beyond this ratio of the two sides' densities, one side's rates are not of the other's size.
const UNLIKE_DENSITIES: f64 = 4.0;

/// The GRP at a point of a face that is normal to the first axis, in two or three dimensions.
///
/// `tangential` holds, for each further axis, the slopes of the conserved state along it on the left
/// and on the right. Both states must be admissible, which is not checked. The solver is the
/// nonlinear one if the law has it, and else the acoustic one.
///
/// ```
/// use grp4_physics::Advection;
/// use grp4_riemann::{Side, multidimensional_grp};
///
/// // The wind blows from the left, so u_t = −2 u_x − 3 u_y with the left side's slopes.
/// let (left, right) = (Side::new([1.0], [0.5]), Side::new([0.0], [7.0]));
/// let face = multidimensional_grp(&Advection::new([2.0, 3.0, 0.0]), left, right, [[[1.0], [9.0]]]);
/// assert_eq!((face.value, face.rate), ([1.0], [-4.0]));
/// ```
#[inline(always)]
pub fn multidimensional_grp<L: Grp<N>, V: Real, const N: usize, const TANGENTS: usize>(
    law: &L,
    left: Side<V, N>,
    right: Side<V, N>,
    tangential: [[[V; N]; 2]; TANGENTS],
) -> Solution<V, N> {
    const {
        assert!(
            TANGENTS <= 2 && !matches!(L::MOMENTUM, Some(first) if first + TANGENTS >= N),
            "there are at most two tangents, and the momentum needs a component for each"
        );
    }
    let face = match law.nonlinear_grp(left, right) {
        Some(solution) => solution,
        None => acoustic_grp(law, left, right),
    };
    let (states, zero) = ([left.state, right.state], face.value[0].zero());
    let mut rates = [[zero; N]; 2];
    for (tangent, slopes) in tangential.into_iter().enumerate() {
        let (axis, along) = (tangent + 1, law.along(tangent + 1));
        rates = each!(side => {
            let (state, slope) = (swap::<L, V, N>(axis, states[side]), swap::<L, V, N>(axis, slopes[side]));
            let change = swap::<L, V, N>(axis, along.flux_change(state, slope));
            each!(k => rates[side][k] - change[k])
        });
    }
    let gain = upwind_tangential(law, face.value, states, rates);
    // In a vacuum there is nothing to change.
    let filled = law.admits(face.value);
    Solution::new(face.value, each!(k => face.rate[k] + V::select(filled, gain[k], zero)))
}

/// What the fluxes along a face add to the time derivative of the state `value` on it.
///
/// `rates` are the time derivatives that those fluxes cause in the left and the right one of `states`.
/// Each wave brings its share from the side that it comes from.
#[inline(always)]
pub fn upwind_tangential<L: Law<N>, V: Real, const N: usize>(
    law: &L,
    value: [V; N],
    states: [[V; N]; 2],
    mut rates: [[V; N]; 2],
) -> [V; N] {
    if const { L::CONTACT.is_some() } {
        // The dense side's change of momentum would be a huge acceleration to thin gas on the
        // face, so each side hands over its changes of velocity and pressure instead.
        let [left, right] = each!(side => law.scale(states[side]));
        let unlike = (left.min(right) * UNLIKE_DENSITIES).less(left.max(right))
            & law.scale(value).above_zero();
        if unlike.any() {
            let primitive = law.to_primitive(value);
            rates = each!(side => {
                let change = law.change_to_primitive(states[side], rates[side]);
                let handed = law.change_to_conserved(primitive, change);
                each!(k => V::select(unlike, handed[k], rates[side][k]))
            });
        }
    }
    upwind(&law.waves(value), rates[0], rates[1])
}

/// The state with the momentum along `axis` and along the first axis swapped.
#[inline(always)]
fn swap<L: Law<N>, V: Real, const N: usize>(axis: usize, mut state: [V; N]) -> [V; N] {
    if let Some(first) = L::MOMENTUM {
        state.swap(first, first + axis);
    }
    state
}
