//! What a GRP solver takes and gives.

use grp4_lanes::{Real, each};
use grp4_physics::Law;

/// The data on one side of a face, in conserved variables.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Side<V, const N: usize> {
    /// The limit of the state at the face.
    pub state: [V; N],
    /// The limit of its derivative along the face's normal.
    pub slope: [V; N],
}

impl<V, const N: usize> Side<V, N> {
    /// The side with this state and slope.
    #[inline(always)]
    pub fn new(state: [V; N], slope: [V; N]) -> Self {
        Self { state, slope }
    }
}

/// A quantity on the face just after the start: the conserved state, or else a flux.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution<V, const N: usize> {
    /// Its value.
    pub value: [V; N],
    /// Its time derivative.
    pub rate: [V; N],
}

impl<V: Real, const N: usize> Solution<V, N> {
    /// The solution with this value and rate.
    #[inline(always)]
    pub fn new(value: [V; N], rate: [V; N]) -> Self {
        Self { value, rate }
    }

    /// The flux that this state carries, and its time derivative.
    #[inline(always)]
    pub fn flux(&self, law: &impl Law<N>) -> Self {
        Self { value: law.flux(self.value), rate: law.flux_change(self.value, self.rate) }
    }

    /// `then` where `mask` holds, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn select(mask: V::Mask, then: Self, otherwise: Self) -> Self {
        Self {
            value: each!(k => V::select(mask, then.value[k], otherwise.value[k])),
            rate: each!(k => V::select(mask, then.rate[k], otherwise.rate[k])),
        }
    }
}
