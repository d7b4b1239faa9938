//! One sweep serves every axis: it sees states with that axis's momentum swapped into first place.

use grp4_lanes::{Real, each};
use grp4_mesh::Grid;
use grp4_physics::Law;

use super::sheet::{Span, Stride};

/// The view from one axis. Direction 0 is the normal of its faces, and the others are their tangents.
#[derive(Clone)]
pub(super) struct Frame<L, const D: usize> {
    /// The grid axis of each direction.
    pub(super) axes: [usize; D],
    /// The law along each direction, for states [`turn`]ed to it.
    pub(super) laws: [L; D],
    pub(super) strides: [Stride; D],
    pub(super) inverse_spacing: [f64; D],
}

impl<L, const D: usize> Frame<L, D> {
    pub(super) fn new<const N: usize>(law: &L, axis: usize, grid: &Grid, span: Span) -> Self
    where
        L: Law<N>,
    {
        let mut axes: [usize; D] = std::array::from_fn(|direction| direction);
        axes.swap(0, axis);
        let normal = law.along(axis);
        Self {
            axes,
            laws: std::array::from_fn(|direction| normal.along(direction)),
            strides: axes.map(|axis| span.stride(axis)),
            inverse_spacing: axes.map(|axis| 1.0 / grid.spacing(axis)),
        }
    }
}

/// The place of a variable once momentum component `direction` and the first are swapped.
#[inline(always)]
pub(crate) fn turned(momentum: Option<usize>, direction: usize, variable: usize) -> usize {
    match momentum {
        Some(first) if variable == first => first + direction,
        Some(first) if variable == first + direction => first,
        _ => variable,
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
