//! What diffuses, and where the passes keep it.

use std::ops::Range;
use std::sync::Arc;

use grp4_lanes::each;

use crate::problem::Problem;
use crate::problem::opening::Material;
use crate::problem::viscosity::{Viscosity, ViscosityLaw};
use crate::state::{Variables, turned};
use crate::tile::Sweep;
use crate::tile::metric::Metric;

#[derive(Clone)]
pub(super) enum Medium {
    Gas(Material, Viscosity),
    /// A scalar law, with its diffusivity.
    Scalar(f64),
}

pub(super) struct Model {
    pub(super) problem: Arc<Problem>,
    pub(super) medium: Medium,
}

impl Model {
    pub(super) fn new(problem: &Arc<Problem>) -> Option<Self> {
        let medium = match (&problem.viscosity, problem.equations.material()) {
            (Some(viscosity), Some(material)) => Medium::Gas(material, viscosity.clone()),
            _ => Medium::Scalar(problem.diffusivity?),
        };
        Some(Self { problem: problem.clone(), medium })
    }
}

/// One pass over a tile.
///
/// Its buffers number the primitives as the state does its variables: the velocity, θ = RT and the
/// tracers, or a scalar law's one variable. The density's place is left for it or for the viscosity.
pub(super) struct Pass<'a> {
    pub(super) model: &'a Model,
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) dimensions: usize,
    pub(super) variables: Variables,
    /// The viscosity or diffusivity, if it is the same on every face.
    pub(super) uniform: Option<f64>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(model: &'a Model, sweep: &'a Sweep<'a>) -> Self {
        let uniform = match &model.medium {
            Medium::Gas(_, Viscosity { law: ViscosityLaw::Constant(viscosity), .. }) => {
                Some(*viscosity).filter(|_| !sweep.job.limits.is_rarefied())
            }
            Medium::Gas(..) => None,
            Medium::Scalar(diffusivity) => Some(*diffusivity),
        };
        let (dimensions, variables) = (sweep.job.grid.dimensions(), sweep.job.variables);
        Self { model, sweep, dimensions, variables, uniform }
    }

    #[inline(always)]
    pub(super) fn is_gas(&self) -> bool {
        matches!(self.model.medium, Medium::Gas(..))
    }

    /// Whether the cells and the viscosity are all alike.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        self.sweep.job.metric.is_none() && self.uniform.is_some()
    }

    /// Whether some faces carry nothing: they have fallen back to first order, or belong to the wall layer.
    #[inline(always)]
    pub(super) fn has_idle_faces(&self) -> bool {
        self.sweep.near_trouble || self.model.problem.layer.is_some()
    }

    /// Whether a gas's G is final as it is first found, and so is taken from the fluxes then.
    #[inline(always)]
    pub(super) fn takes_at_once(&self) -> bool {
        self.is_gas() && self.is_plain() && !self.sweep.near_walls && !self.has_idle_faces()
    }

    /// The metric, if there is a hoop stress.
    #[inline(always)]
    pub(super) fn curved(&self) -> Option<&'a Metric> {
        self.sweep.job.metric.filter(|metric| metric.curved_axis.is_some() && self.is_gas())
    }

    /// The variables that diffuse.
    #[inline(always)]
    pub(super) fn diffusing(&self) -> Range<usize> {
        usize::from(self.is_gas())..self.variables.count
    }

    /// Those, after the viscosity if it varies.
    #[inline(always)]
    pub(super) fn primitives(&self) -> Range<usize> {
        if self.uniform.is_some() { self.diffusing() } else { 0..self.variables.count }
    }

    /// Those that only diffuse down their own slopes: a scalar law's, or tracers. Each has its diffusivity, over the viscosity if that varies.
    pub(super) fn passive(&self) -> impl Iterator<Item = (usize, f64)> + use<> {
        let (variables, share) = match &self.model.medium {
            Medium::Gas(_, viscosity) => {
                (self.variables.tracers(), viscosity.schmidt.map_or(0.0, f64::recip))
            }
            Medium::Scalar(_) => (0..1, 1.0),
        };
        variables.zip(std::iter::repeat(share * self.uniform.unwrap_or(1.0)))
    }

    /// Those of the planes for L and V that are in use.
    pub(super) fn rate_planes<T>(&self, all: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        let unused = self.is_gas().then_some(self.variables.count);
        all.enumerate().filter(move |(number, _)| Some(*number) != unused).map(|(_, plane)| plane)
    }

    /// A variable's number once the velocity along `axis` is swapped into first place.
    #[inline(always)]
    pub(super) fn turned(&self, axis: usize, variable: usize) -> usize {
        turned(self.variables.momentum, axis, variable)
    }
}

/// Does some work on the variables that diffuse, a group at a time: on a gas's `P` from its momentum to its
/// energy, and on each other one alone. Loops over single variables would spend most of their time on counting.
macro_rules! in_groups {
    ($pass:expr, $together:ident, |$count:ident, $first:ident| $work:expr) => {{
        if $pass.is_gas() {
            let ($count, $first) = ($crate::terms::diffusion::model::Count::<$together>, 1);
            $work;
        }
        for ($first, _) in $pass.passive() {
            let $count = $crate::terms::diffusion::model::Count::<1>;
            $work;
        }
    }};
}
pub(super) use in_groups;

/// The size of such a group.
#[derive(Clone, Copy)]
pub(super) struct Count<const COUNT: usize>;

/// Numbers along the normal and the tangents of the faces across an axis, in the order of the grid's axes. Or the other way round.
#[inline(always)]
pub(super) fn turn<T: Copy>(axis: usize, numbers: [T; 3]) -> [T; 3] {
    [numbers[axis], numbers[if axis == 1 { 0 } else { 1 }], numbers[if axis == 2 { 0 } else { 2 }]]
}

/// A stencil's reach along the grid's axes, from that along the `normal` of the faces across an axis and along each `tangent`.
#[inline(always)]
pub(super) fn reach<const D: usize>(axis: usize, normal: usize, tangent: usize) -> [usize; 3] {
    turn(axis, [normal, if D > 1 { tangent } else { 0 }, if D > 2 { tangent } else { 0 }])
}

/// The way so many faces along the normal, and so many along one direction.
#[inline(always)]
pub(super) fn way(axis: usize, normal: isize, direction: usize, count: isize) -> [isize; 3] {
    turn(axis, each!(k => if k == 0 { normal } else { 0 } + if k == direction { count } else { 0 }))
}
