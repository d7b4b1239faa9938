//! Where a high-order reconstruction has to be reined in.

use grp4_lanes::{Mask, Real, each};
use grp4_physics::Law;

use crate::tile::arithmetic::{select, size};

/// A reconstructed state keeps this share of the density and pressure of the average that it came from.
const KEPT_SHARE: f64 = 0.1;
/// A contact is strong if the density varies by this factor within a stencil.
const CONTACT_RATIO: f64 = 1.8;
/// It is quiet if all other waves are below this share of the density for each unit of that ratio, and below the second share.
const QUIET: [f64; 2] = [1e-4, 1e-2];

/// Where a line of states holds a strong contact and hardly any other wave, if anywhere. `steps` are its amplitudes.
///
/// There the other waves are taken at first order. The dense gas's momentum is a huge velocity to the
/// thin gas, and at high order the GRP's time derivative turns that into growing noise.
#[inline(always)]
pub(super) fn quiet_contact<L: Law<N>, V: Real, const N: usize, const CELLS: usize>(
    law: &L,
    line: &[[V; N]; CELLS],
    steps: &[[V; N]],
) -> Option<V::Mask> {
    let contact = L::CONTACT?;
    let (mut least, mut most) = (law.scale(line[0]), law.scale(line[0]));
    for &state in &line[1..] {
        (least, most) = (least.min(law.scale(state)), most.max(law.scale(state)));
    }
    let strong = (least * CONTACT_RATIO).less(most);
    if !strong.any() {
        return None;
    }
    let mut loudest = most.zero();
    for step in steps {
        loudest =
            loudest.max(size::<V, N>(each!(k => if k == contact { most.zero() } else { step[k] })));
    }
    let quiet =
        strong & loudest.less(most * (most / least * QUIET[0]).min(most.constant(QUIET[1])));
    quiet.any().then_some(quiet)
}

/// Pulls `state` toward `average` until it keeps its share of each positive quantity, and tells where it moved.
/// The quantities are concave, so the chord between the two states gives a safe share.
#[inline(always)]
pub(super) fn keep_physical<L: Law<N>, V: Real, const N: usize>(
    law: &L,
    average: [V; N],
    mut state: [V; N],
) -> ([V; N], V::Mask) {
    let mut moved = average[0].zero().above_zero();
    for index in 0..L::POSITIVES {
        let (safe, reached) = (law.positive(index, average), law.positive(index, state));
        let short = reached.less(safe * KEPT_SHARE);
        if short.any() {
            let share = safe * (1.0 - KEPT_SHARE) / (safe - reached);
            let pulled = each!(k => share.mul_add(state[k] - average[k], average[k]));
            // Rounding can still spoil a state whose internal energy is tiny beside its kinetic energy.
            let pulled = select(law.positive(index, pulled).above_zero(), pulled, average);
            state = select(short, pulled, state);
            moved = moved | short;
        }
    }
    (state, moved)
}
