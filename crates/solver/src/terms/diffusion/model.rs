//! What diffuses, and where the passes keep it.

use std::ops::Range;
use std::sync::Arc;

use crate::problem::Problem;
use crate::problem::opening::Material;
use crate::problem::viscosity::{Viscosity, ViscosityLaw};
use crate::tile::metric::Metric;
use crate::tile::{Buffer, Sweep};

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
/// Its buffers number the quantities that diffuse as the state does its variables, less the density:
/// the velocity, θ = (p + p∞)/ρ = RT and the tracers, or a scalar law's one variable. The viscosity
/// comes after them, if it varies.
pub(super) struct Pass<'a> {
    pub(super) model: &'a Model,
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) dimensions: usize,
    /// The quantities that diffuse, and the state's variable for the first of them.
    pub(super) count: usize,
    pub(super) first_variable: usize,
    /// The viscosity or diffusivity, if it is the same on every face.
    pub(super) uniform: Option<f64>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(model: &'a Model, sweep: &'a Sweep<'a>) -> Self {
        let (uniform, first_variable) = match &model.medium {
            Medium::Gas(_, Viscosity { law: ViscosityLaw::Constant(viscosity), .. })
                if !sweep.job.limits.is_rarefied() =>
            {
                (Some(*viscosity), 1)
            }
            Medium::Gas(..) => (None, 1),
            Medium::Scalar(diffusivity) => (Some(*diffusivity), 0),
        };
        let count = sweep.job.variables.count - first_variable;
        Self {
            model,
            sweep,
            dimensions: sweep.job.grid.dimensions(),
            count,
            first_variable,
            uniform,
        }
    }

    #[inline(always)]
    pub(super) fn is_gas(&self) -> bool {
        self.first_variable == 1
    }

    /// Whether the cells and the viscosity are all alike.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        self.sweep.job.metric.is_none() && self.uniform.is_some()
    }

    /// The metric, if there is a hoop stress.
    #[inline(always)]
    pub(super) fn curved(&self) -> Option<&'a Metric> {
        self.sweep.job.metric.filter(|metric| metric.curved_axis.is_some() && self.is_gas())
    }

    /// The quantities that a buffer of primitives holds.
    pub(super) fn primitives(&self) -> usize {
        self.count + usize::from(self.uniform.is_none())
    }

    pub(super) fn tracers(&self) -> Range<usize> {
        if self.is_gas() { self.dimensions + 1..self.count } else { 0..0 }
    }

    /// A quantity's number once the velocity along `axis` is swapped into first place.
    #[inline(always)]
    pub(super) fn turned(&self, axis: usize, quantity: usize) -> usize {
        crate::state::turned(self.is_gas().then_some(0), axis, quantity)
    }
}

/// What a pass takes from the fluxes on the faces along each axis, and the hoop stress's force in the cells.
pub(super) struct Taken<'a, const D: usize> {
    pub(super) fluxes: [Buffer<'a>; D],
    pub(super) force: Option<Buffer<'a>>,
}

/// The room that a pass works in. All but the last two hold `Dual` numbers.
pub(super) struct Room<'a> {
    /// The primitives of each cell's averages, and then its density.
    pub(super) raw: Buffer<'a>,
    /// The cell averages of the primitives.
    pub(super) cells: Buffer<'a>,
    /// Their means on the faces along one axis, and their normal slopes per cell width.
    pub(super) values: Buffer<'a>,
    pub(super) slopes: Buffer<'a>,
    /// V in the cells, and on those faces. The first pass has no use for them.
    pub(super) cell_rates: Buffer<'a>,
    pub(super) face_rates: Buffer<'a>,
}
