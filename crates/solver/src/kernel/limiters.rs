//! Where a high-order reconstruction has to be reined in.

use grp4_lanes::{Mask, Real, each};
use grp4_physics::Law;

use crate::tile::arithmetic::{select, size};

/// A reconstructed state keeps this share of the density and pressure of the average that it came from.
const KEPT_SHARE: f64 = 0.1;
/// A contact is strong if the density varies by this factor within a stencil.
const CONTACT_RATIO: f64 = 1.8;
/// It is quiet if all other waves are below this share of the density for each unit of its ratio, and below the second share.
const QUIET: [f64; 2] = [1e-4, 1e-2];
/// No single shock in air compresses more.
const STEEP_RATIO: f64 = 6.0;
/// Sound and shear of this many times the density, from one cell to the next, mean cold gas.
const COLD_AMPLITUDE: f64 = 3.0;
/// Pressures further apart than this mean the foot of a shock instead, which the weights keep sharper.
const SHOCK_FOOT_RATIO: f64 = 1e5;
/// The share of the density by which a face may leave its bounds before that counts.
const SLACK: f64 = 0.05;

/// The amplitudes of all waves but the contact, together.
#[inline(always)]
fn sound_and_shear<L: Law<N>, V: Real, const N: usize>(amplitudes: [V; N]) -> V {
    size::<V, N>(
        each!(k => if Some(k) == L::CONTACT { amplitudes[k].zero() } else { amplitudes[k] }),
    )
}

/// Where the fields of one state, whose scale is `scale`, cannot describe a line of states.
/// `steps` are the amplitudes between them.
///
/// Across a strong contact, the dense gas's momentum is a huge velocity to the thin gas. In cold
/// gas, a small change of velocity is two huge sound waves, whose densities have to cancel.
#[inline(always)]
pub(super) fn is_far_from_linear<L: Law<N>, V: Real, const N: usize, const CELLS: usize>(
    law: &L,
    line: &[[V; N]; CELLS],
    steps: &[[V; N]],
    scale: V,
) -> V::Mask {
    let (mut least, mut most, mut loudest) = (line[1][0], line[1][0], scale.zero());
    for cell in 2..CELLS - 1 {
        (least, most) = (least.min(line[cell][0]), most.max(line[cell][0]));
        loudest = loudest.max(sound_and_shear::<L, V, N>(steps[cell - 1]));
    }
    let mut cold = (scale * COLD_AMPLITUDE).less(loudest);
    if const { L::POSITIVES > 1 } && cold.any() {
        let first = law.positive(1, line[1]);
        let (mut lowest, mut highest) = (first, first);
        for &state in &line[2..CELLS - 1] {
            let pressure = law.positive(1, state);
            (lowest, highest) = (lowest.min(pressure), highest.max(pressure));
        }
        cold = cold & highest.less(lowest * SHOCK_FOOT_RATIO);
    }
    let mut steep = (least * STEEP_RATIO).less(most);
    if law.greatest_compression() > 1.001 * STEEP_RATIO && steep.any() {
        // In a softer gas one shock can compress more, and the weights keep it sharper.
        let may_be_shock = most.at_most(least * law.greatest_compression());
        steep = steep & !(may_be_shock & law.strong_shock_between(line[1], line[CELLS - 2]));
    }
    let found = cold | steep;

    // A lesser contact counts too if there is hardly any other wave, since noise would grow there.
    let ends = [line[0][0], line[CELLS - 1][0]];
    let (least, most) = (least.min(ends[0].min(ends[1])), most.max(ends[0].max(ends[1])));
    let strong = (least * CONTACT_RATIO).less(most);
    if !strong.any() {
        return found;
    }
    for step in [steps[0], steps[CELLS - 2]] {
        loudest = loudest.max(sound_and_shear::<L, V, N>(step));
    }
    found | (strong & loudest.less(most * (most / least * QUIET[0]).min(most.constant(QUIET[1]))))
}

/// Where the density `offsets` of a face at a contact would dig a hole: one side lies below all of
/// its cell's neighbours, or so high that it drains the cell below them. `step` is the face's amplitudes.
#[inline(always)]
pub(super) fn undershoots<L: Law<N>, V: Real, const N: usize>(
    line: &[[V; N]; 6],
    step: [V; N],
    offsets: [V; 2],
) -> V::Mask {
    let [left, right] = each!(side => {
        let own = line[2 + side][0];
        let least = own.min(line[1 + side][0].min(line[3 + side][0]));
        own.scale_add(SLACK, own - least).less(offsets[side]) | (own + offsets[side]).less(least * (1.0 - SLACK))
    });
    let contact = L::CONTACT.map_or(
        step[0].zero(),
        #[inline(always)]
        |wave| step[wave].abs(),
    );
    (left | right) & (sound_and_shear::<L, V, N>(step) * 0.5).less(contact)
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
