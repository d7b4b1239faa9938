use std::sync::Arc;

use grp4_mesh::{Exchange, Grid};

use super::boundary::{Boundary, Stretch};
use super::equations::Equations;
use super::profile::Profile;
use super::source::Source;
use crate::scheme::Method;
use crate::state::{End, Variables};

pub(crate) type SolidTest = Arc<dyn Fn([f64; 3]) -> bool + Send + Sync>;

/// A sponge: the rate at which the flow is drawn to a state.
#[derive(Clone)]
pub(crate) struct Relaxation {
    pub(crate) rate: Arc<dyn Profile>,
    pub(crate) state: Arc<dyn Profile>,
}

/// Everything that stays as the builder left it.
#[derive(Clone)]
pub(crate) struct Problem {
    pub(crate) equations: Equations,
    pub(crate) grid: Grid,
    pub(crate) method: Method,
    pub(crate) cfl: f64,
    /// Both ends of each axis in use.
    pub(crate) boundaries: Vec<[Boundary; 2]>,
    pub(crate) sources: Vec<Arc<dyn Source>>,
    pub(crate) gravity: Option<Arc<dyn Profile>>,
    pub(crate) sponge: Option<Relaxation>,
    pub(crate) equilibrium: Option<Arc<dyn Profile>>,
    /// The time of the first state.
    pub(crate) start: f64,
    pub(crate) solid: Option<SolidTest>,
    pub(crate) exchange: Arc<dyn Exchange>,
    /// The most cells of a block along any axis.
    pub(crate) widest_block: usize,
}

impl Problem {
    pub(crate) fn variables(&self) -> Variables {
        self.equations.variables(self.method.scheme)
    }

    pub(crate) fn periodic(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.boundaries.get(axis).is_some_and(|sides| sides[0].is_periodic()))
    }

    pub(crate) fn stretches(&self) -> impl Iterator<Item = &Stretch> {
        self.boundaries.iter().flatten().flat_map(|boundary| &boundary.stretches)
    }

    pub(crate) fn has_moving_patches(&self) -> bool {
        self.boundaries.iter().flatten().any(Boundary::is_moving)
    }

    /// Whether the right side of the equations is not zero.
    pub(crate) fn has_sources(&self) -> bool {
        !self.sources.is_empty() || self.gravity.is_some() || self.sponge.is_some()
    }

    /// Whether something outside the state can speed the flow up, even from rest.
    pub(crate) fn is_driven(&self) -> bool {
        self.has_sources()
            || self.has_moving_patches()
            || self.stretches().any(|stretch| stretch.condition.drives_flow())
    }

    pub(crate) fn centre(&self, cell: [isize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.grid.position(axis, cell[axis], 0.0))
    }

    /// The centre of the face on a side that a cell looks at.
    pub(crate) fn face_centre(&self, cell: [isize; 3], axis: usize, end: End) -> [f64; 3] {
        let mut face = self.centre(cell);
        face[axis] = self.grid.bounds(axis)[end as usize];
        face
    }

    pub(crate) fn is_solid(&self, cell: [isize; 3]) -> bool {
        self.solid.as_ref().is_some_and(|solid| solid(self.centre(cell)))
    }
}
