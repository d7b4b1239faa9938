//! How much roughness passes as smooth. It follows the size of the flow's own features, so that
//! the ripples which linear weights leave stay far below them.

use std::array::from_fn;

use grp4_physics::{Law, Waves};

use crate::state::Extremes;
use crate::tile::Tolerance;
use crate::tile::arithmetic::size;

/// The bound on fourth and fifth differences, as a share of the law's scale: the first where the
/// scale is uniform, and up to the second as it varies over the grid.
const BOUNDS: [f64; 2] = [1e-3, 5e-3];
/// A resolved eddy may be up to this many times rougher.
const EDDY_ALLOWANCE: f64 = 10.0;
/// Where the whole grid varies by less than this share of the scale, all bounds shrink in proportion.
const FULL_VARIATION: f64 = 1.0 / 3.0;
/// They stop shrinking here, well above rounding.
const LEAST_AMPLITUDE: f64 = 1e-9;
/// The noise in a flow whose velocity varies by this many speeds of sound fills the whole bound.
const NOISY_MACH_RANGE: f64 = 1.25;
/// The share of the bound that counts as noise in the calmest flow.
const LEAST_NOISE: f64 = 1e-2;
/// Up to this Reynolds number of a cell and the velocity's whole range, viscosity spreads shear layers over cells.
const RESOLVING_REYNOLDS: f64 = 200.0;
/// Eddies may then be this much rougher than that range. A jump by all of it is rougher still.
const VISCOUS_ROUGHNESS: f64 = 2.0;

/// `viscous_speed` is the kinematic viscosity over a cell's width.
pub(super) fn of<L: Law<N>, const N: usize, const D: usize>(
    law: &L,
    extremes: &Extremes,
    viscous_speed: f64,
) -> Tolerance {
    let mut primitive: [f64; N] = from_fn(|k| extremes.maximum(k));
    let mut ranges: [f64; N] = from_fn(|k| extremes.maximum(k) - extremes.minimum(k));
    if let Some(first) = L::MOMENTUM {
        // Gas at rest and the widest range of any component, so that mirrors and swaps keep the bits.
        let velocity = first..first + D;
        let widest = ranges[velocity.clone()].iter().copied().fold(0.0, f64::max);
        primitive[velocity.clone()].fill(0.0);
        ranges[velocity].fill(0.0);
        ranges[first] = widest;
    }
    let state = law.to_conserved(primitive);
    let waves = law.waves(state);
    let variations: [f64; N] = from_fn(|variable| {
        let change = from_fn(|k| if k == variable { ranges[k] } else { 0.0 });
        size(waves.split(law.change_to_conserved(primitive, change))) / law.scale(state)
    });
    // `min` takes the NaN of a zero scale as a full variation.
    let shares = variations.map(|variation| (variation / FULL_VARIATION).min(1.0));
    let amplitude = shares.into_iter().fold(LEAST_AMPLITUDE, f64::max);

    let violence = L::MOMENTUM.map_or(0.0, |first| (variations[first] / NOISY_MACH_RANGE).min(1.0));
    let noise = ((violence * violence) * (violence * violence)).max(LEAST_NOISE);

    let (least, most) = (extremes.minimum(0), extremes.magnitude(0));
    let contrast = if L::POSITIVES > 0 { 1.0 - (least / most).clamp(0.0, 1.0) } else { 0.0 };
    let bound = (BOUNDS[0] + (BOUNDS[1] - BOUNDS[0]) * contrast * contrast) * amplitude;
    // Where the velocity varies far more than all else, it does so in eddies, and not in shocks or contacts.
    let allowance = L::MOMENTUM.map_or(1.0, |first| {
        let others = (0..N).filter(|&k| k != first).map(|k| variations[k]);
        (variations[first] / others.fold(LEAST_AMPLITUDE, f64::max)).clamp(1.0, EDDY_ALLOWANCE)
    });
    let eddies = L::MOMENTUM.filter(|_| viscous_speed > 0.0).map_or(0.0, |first| {
        let resolved = (RESOLVING_REYNOLDS * viscous_speed / ranges[first]).min(1.0);
        let dominance = (0.5 * allowance - 1.0).clamp(0.0, 1.0) * (1.0 - violence);
        VISCOUS_ROUGHNESS * variations[first] * (resolved * resolved) * dominance
    });
    Tolerance {
        bound,
        viscous_allowance: eddies / bound,
        ceiling: bound * allowance,
        noise: bound * noise,
        amplitude: amplitude * noise,
    }
}
