//! The two kinds of mesh, as far as a step treats them alike.

use super::refined::{self, Refined};
use super::stage::Step;
use super::step::{self, Setback};
use crate::level::{Balance, Level, MeshBlock};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::refinement::{Hierarchy, Shelf};
use crate::terms::Part;
use crate::timings::Clock;

pub(crate) enum Mesh {
    Uniform(Box<Level>, Box<Balance>),
    Refined(Box<Refined>),
}

impl Mesh {
    pub(crate) fn hierarchy(&self) -> Option<&Hierarchy> {
        match self {
            Self::Uniform(..) => None,
            Self::Refined(mesh) => Some(&mesh.hierarchy),
        }
    }

    /// Shows each of this rank's blocks with its level. Those of a refined mesh are hollow.
    pub(super) fn for_each_block(&self, mut visit: impl FnMut(usize, &MeshBlock)) {
        match self {
            Self::Uniform(level, _) => level.blocks.iter().for_each(|block| visit(0, block)),
            Self::Refined(mesh) => {
                mesh.hierarchy.patches().for_each(|patch| visit(patch.level, &patch.block))
            }
        }
    }

    /// Makes the boundaries ready for a step from `time`, and gives the first fault.
    pub(super) fn prepare_boundaries(&mut self, finest: &Problem, time: f64) -> Option<Fault> {
        match self {
            Self::Uniform(level, _) => {
                level.try_each(|block| block.prepare_boundaries(finest, time))
            }
            Self::Refined(mesh) => mesh
                .hierarchy
                .try_each(&|problem, patch| patch.block.prepare_boundaries(problem, time)),
        }
    }

    /// See [`step::attempt`].
    pub(super) fn attempt(&mut self, step: Step, clock: &mut Clock) -> Result<u64, Setback> {
        match self {
            Self::Uniform(level, _) => step::attempt(step, level, clock),
            Self::Refined(mesh) => refined::attempt(step, &mut mesh.hierarchy, clock),
        }
    }

    /// Makes the result the state.
    pub(super) fn accept(&mut self) {
        match self {
            Self::Uniform(level, _) => level.blocks.iter_mut().for_each(MeshBlock::swap_result),
            Self::Refined(mesh) => {
                mesh.hierarchy.swap(Shelf::State(0), mesh.hierarchy.atlas.result())
            }
        }
    }

    /// Shows the parts of this rank's state that may hold the bodies' wall layer.
    pub(super) fn visit_wall_layer(&self, visit: &mut dyn FnMut(Part)) {
        match self {
            Self::Uniform(level, _) => level.inputs(0).for_each(visit),
            Self::Refined(mesh) => refined::visit_wall_layer(&mesh.hierarchy, 0, visit),
        }
    }
}
