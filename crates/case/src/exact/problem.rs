//! What the kinds of exact solution know of a case.

use std::sync::Arc;

use grp4_solver::{Grid, Profile};

use crate::boundary::{Kind, Side};
use crate::initial::Initial;
use crate::settings::Physics;

/// The problem that an exact solution is to solve.
pub(crate) struct Problem<'a> {
    pub(crate) physics: &'a Physics,
    pub(crate) grid: Grid,
    pub(crate) initial: &'a Initial,
    pub(crate) sides: &'a [Side],
    pub(crate) end: f64,
    /// Whether gravity, a source or a solid acts on the flow.
    pub(crate) is_forced: bool,
}

/// Why a kind of exact solution does not solve a problem.
pub(super) type Reason = String;

/// What a characteristic of a scalar law finds when it is followed back through a side.
pub(super) enum Beyond {
    OtherSide,
    /// The initial value at the side, which an outflow keeps.
    Edge,
    Data(Arc<dyn Profile>),
}

impl Beyond {
    pub(super) fn of(side: &Side, initial: &Initial) -> Result<Self, Reason> {
        match side.kind() {
            Some(Kind::Periodic) => Ok(Self::OtherSide),
            Some(Kind::Outflow) => Ok(Self::Edge),
            Some(Kind::Initial) => Ok(Self::Data(initial.beyond(side))),
            Some(Kind::Inflow(profile)) => Ok(Self::Data(profile.clone())),
            Some(Kind::Wall) | None => {
                Err(format!("`{}` is a wall or a mix of kinds", side.name()))
            }
        }
    }
}

/// The periodic image of `x` that lies within the bounds.
pub(super) fn wrap(x: f64, [low, high]: [f64; 2]) -> f64 {
    if (low..=high).contains(&x) { x } else { low + (x - low).rem_euclid(high - low) }
}
