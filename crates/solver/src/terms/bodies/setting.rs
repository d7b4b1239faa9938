use super::gas::GAS;
use crate::problem::Problem;
use crate::problem::layer::Layer;
use crate::problem::opening::Material;
use crate::problem::viscosity::Viscosity;
use crate::state::{Extremes, Limits};

/// What all of the layer's passes read.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) problem: &'a Problem,
    pub(super) layer: &'a Layer,
    pub(super) material: Material,
    /// Those of the start state.
    pub(super) extremes: &'a Extremes,
    pub(super) limits: &'a Limits,
    /// What the waves allow.
    pub(super) longest_step: f64,
    /// When the step began, and the time of the state.
    pub(super) start: f64,
    pub(super) time: f64,
}

impl Setting<'_> {
    /// The variables of a state in the layer.
    pub(super) fn count(&self) -> usize {
        GAS + self.problem.equations.tracer_count()
    }

    /// Where the layer keeps one of the grid's variables.
    #[inline]
    pub(super) fn slot(&self, variable: usize) -> usize {
        let dimensions = self.problem.grid.dimensions();
        if variable > dimensions { variable + 3 - dimensions } else { variable }
    }

    pub(super) fn viscosity(&self) -> Option<&Viscosity> {
        self.problem.viscosity.as_ref().filter(|_| self.problem.method.is_viscous)
    }
}
