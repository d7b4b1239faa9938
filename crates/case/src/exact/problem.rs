//! What the kinds of exact solution know of a case.

use std::sync::Arc;

use grp4_solver::{Grid, Profile};

use super::delay::delayed;
use crate::boundary::{Kind, Side};
use crate::initial::Initial;
use crate::settings::Physics;

/// The problem that an exact solution is to solve.
pub(crate) struct Problem<'a> {
    pub(crate) physics: &'a Physics,
    pub(crate) grid: Grid,
    pub(crate) initial: &'a Initial,
    pub(crate) sides: &'a [Side],
    pub(crate) start: f64,
    pub(crate) duration: f64,
    /// Whether gravity, a source, a sponge, diffusion or a solid acts on the flow.
    pub(crate) is_forced: bool,
    /// Whether the grid is a cylinder, a sphere or a duct.
    pub(crate) is_curved: bool,
}

impl Problem<'_> {
    /// Data in the time since the start, which is what each kind of solution works in.
    pub(super) fn since_start(&self, data: Arc<dyn Profile>) -> Arc<dyn Profile> {
        delayed(data, -self.start)
    }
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
    pub(super) fn of(side: &Side, problem: &Problem) -> Result<Self, Reason> {
        match side.kind() {
            Some(Kind::Periodic) => Ok(Self::OtherSide),
            Some(Kind::Outflow) => Ok(Self::Edge),
            Some(Kind::Initial) => {
                Ok(Self::Data(problem.since_start(problem.initial.beyond(side))))
            }
            Some(Kind::Inflow(profile)) => Ok(Self::Data(problem.since_start(profile.clone()))),
            _ => Err(format!("`{}` is a wall or a mix of kinds", side.name())),
        }
    }
}

/// The periodic image of `x` that lies within the bounds.
pub(super) fn wrap(x: f64, [low, high]: [f64; 2]) -> f64 {
    if (low..=high).contains(&x) { x } else { low + (x - low).rem_euclid(high - low) }
}
