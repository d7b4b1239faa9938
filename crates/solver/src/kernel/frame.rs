//! One sweep serves every axis: it sees states with that axis's momentum swapped into first place.

use grp4_lanes::{Real, each};
use grp4_physics::Law;

use crate::state::turned;
use crate::tile::{Stride, Sweep};

/// The view from one axis. Direction 0 is the normal of its faces, and the others are their tangents.
#[derive(Clone)]
pub(super) struct Frame<L, const D: usize> {
    /// The grid axis of each direction.
    pub(super) axes: [usize; D],
    /// The law along each direction, for states [`turn`]ed to it.
    pub(super) laws: [L; D],
    pub(super) strides: [Stride; D],
}

impl<L, const D: usize> Frame<L, D> {
    /// The Gauss points on a face.
    pub(super) const POINTS: usize = 1 << (D - 1);

    pub(super) fn new<const N: usize>(law: &L, axis: usize, sweep: &Sweep) -> Self
    where
        L: Law<N>,
    {
        let mut axes: [usize; D] = std::array::from_fn(|direction| direction);
        axes.swap(0, axis);
        let normal = law.along(axis);
        Self {
            axes,
            laws: std::array::from_fn(|direction| normal.along(direction)),
            strides: axes.map(|axis| sweep.span.stride(axis)),
        }
    }
}

/// The state with momentum component `direction` and the first swapped. It is its own inverse.
#[inline(always)]
pub(super) fn turn<L: Law<N>, V: Real, const N: usize>(direction: usize, state: [V; N]) -> [V; N] {
    each!(k => state[turned(L::MOMENTUM, direction, k)])
}

/// The state's image in a wall across `direction`.
#[inline(always)]
pub(super) fn mirror<L: Law<N>, V: Real, const N: usize>(
    direction: usize,
    mut state: [V; N],
) -> [V; N] {
    if let Some(first) = L::MOMENTUM {
        state[first + direction] = -state[first + direction];
    }
    state
}

/// The image of a slope across that wall.
#[inline(always)]
pub(super) fn mirror_slope<L: Law<N>, V: Real, const N: usize>(
    direction: usize,
    slope: [V; N],
) -> [V; N] {
    mirror::<L, V, N>(direction, each!(k => -slope[k]))
}
