use std::sync::Arc;

use grp4_mesh::{Exchange, Geometry, Grid};

use super::body::Body;
use super::boundary::{Boundary, Stretch};
use super::condition::{Condition, reflected};
use super::equations::Equations;
use super::layer::Layer;
use super::profile::Profile;
use super::source::Source;
use super::viscosity::{NoSlip, Viscosity, ViscosityLaw};
use crate::scheme::Method;
use crate::state::{End, Extremes, Variables};
use crate::tile::metric::{Metric, Table};
use crate::tile::moments::Moments;

/// The largest CFL number with a wall layer, whose midpoint rule is less stable than the sweep.
const LAYER_CFL: f64 = 0.65;
/// The bound on oblique waves with a wall layer, and on a curved grid, whose axis loses accuracy beyond it.
const CAUTIOUS_OBLIQUE_CFL: f64 = 1.1;
/// In 2-D and 3-D a step carries at most this share of a cell's gas out of it. Nearer to 1, two
/// stages leave no room for a slope that keeps the density within its bounds.
const MOST_TRANSPORT: f64 = 0.8;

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
    pub(crate) geometry: Geometry,
    /// Unless all cells are alike.
    pub(crate) metric: Option<Arc<Metric>>,
    pub(crate) method: Method,
    pub(crate) cfl: f64,
    /// Both ends of each axis in use.
    pub(crate) boundaries: Vec<[Boundary; 2]>,
    pub(crate) sources: Vec<Arc<dyn Source>>,
    pub(crate) viscosity: Option<Viscosity>,
    /// Of a scalar law.
    pub(crate) diffusivity: Option<f64>,
    pub(crate) gravity: Option<Arc<dyn Profile>>,
    pub(crate) sponge: Option<Relaxation>,
    pub(crate) equilibrium: Option<Arc<dyn Profile>>,
    /// The time of the first state.
    pub(crate) start: f64,
    pub(crate) solid: Option<SolidTest>,
    pub(crate) solid_wall: Option<NoSlip>,
    pub(crate) bodies: Vec<Body>,
    /// If there are any.
    pub(crate) layer: Option<Arc<Layer>>,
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

    /// Whether there is a viscosity or a diffusivity, other than a plain zero.
    pub(crate) fn diffuses(&self) -> bool {
        let is_viscous =
            |viscosity: &Viscosity| !matches!(viscosity.law, ViscosityLaw::Constant(0.0));
        self.viscosity.as_ref().is_some_and(is_viscous)
            || self.diffusivity.is_some_and(|diffusivity| diffusivity > 0.0)
    }

    /// The planes that a stage's first pass leaves for its second, if it has one.
    pub(crate) fn rate_planes(&self) -> usize {
        let has_second_pass =
            self.diffuses() && self.method.scheme.integrator().uses_acceleration();
        if has_second_pass { 2 * self.equations.variable_count() } else { 0 }
    }

    /// The planes for a stage's plain averages, unless they are the stored ones.
    pub(crate) fn plain_planes(&self) -> usize {
        if self.geometry.is_uniform() { 0 } else { self.equations.variable_count() }
    }

    /// The planes for the plain averages of the rates. They differ enough from the stored ones only near radius 0.
    pub(crate) fn plain_rate_planes(&self) -> usize {
        if self.is_centre(self.grid.dimensions() - 1, End::Low) { self.rate_planes() } else { 0 }
    }

    /// Whether the right side of the equations is not zero.
    pub(crate) fn has_sources(&self) -> bool {
        !self.sources.is_empty() || self.gravity.is_some() || self.sponge.is_some()
    }

    /// Whether something outside the state can speed the flow up, even from rest.
    pub(crate) fn is_driven(&self) -> bool {
        self.has_sources()
            || self.diffuses()
            || self.has_moving_patches()
            || self.stretches().any(|stretch| stretch.condition.drives_flow())
    }

    pub(crate) fn centre(&self, cell: [isize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.coordinate(axis, cell[axis]))
    }

    /// That of a cell's centre, which is midway between its faces.
    pub(crate) fn coordinate(&self, axis: usize, index: isize) -> f64 {
        let at = |offset: f64| self.geometry.position(axis, index, offset);
        if self.geometry.is_stretched(axis) { at(-0.5).midpoint(at(0.5)) } else { at(0.0) }
    }

    /// The most cells that the signals of a conserved state cross in unit time, if a cell holds it.
    pub(crate) fn cfl_rate(&self, state: &[f64], cell: [isize; 3]) -> f64 {
        let rate = |axis: usize| {
            let speed = self.equations.signal_speed(state, axis);
            match &self.metric {
                Some(metric) => speed * metric.get(0.0, Table::InverseWidth, axis, cell),
                None => speed / self.grid.spacing(axis),
            }
        };
        (0..self.grid.dimensions()).map(rate).fold(0.0, f64::max)
    }

    /// The most cells that a signal may cross in a step, along any axis.
    pub(crate) fn cfl_along_axes(&self) -> f64 {
        if self.layer.is_some() { self.cfl.min(LAYER_CFL) } else { self.cfl }
    }

    /// The CFL number over the longest step that the waves allow in a state.
    pub(crate) fn wave_rate(&self, extremes: &Extremes) -> f64 {
        let is_cautious = self.layer.is_some() || self.geometry.curved_axis().is_some();
        let oblique =
            if is_cautious { CAUTIOUS_OBLIQUE_CFL } else { self.method.scheme.most_oblique_cfl() };
        let has_fronts = extremes.has_contact() || self.equations.tracer_count() > 0;
        let transport = if has_fronts { extremes.transport_rate() } else { 0.0 };
        (extremes.cfl_rate() * (self.cfl / self.cfl_along_axes()))
            .max(extremes.oblique_rate() * (self.cfl / oblique))
            .max(transport * (self.cfl / MOST_TRANSPORT))
    }

    /// That step.
    pub(crate) fn wave_step(&self, extremes: &Extremes) -> f64 {
        self.cfl / self.wave_rate(extremes)
    }

    /// A volume that no cell exceeds.
    pub(crate) fn unit_volume(&self) -> f64 {
        self.metric.as_ref().map_or(self.grid.cell_volume(), |metric| metric.largest_volume)
    }

    /// Multiplies the values of the cells from this one on along x by their fluid's shares of the [unit volume](Self::unit_volume).
    pub(crate) fn weigh(&self, cell: [isize; 3], values: &mut [f64]) {
        let shares = self.metric.iter().flat_map(|metric| metric.volume_shares(cell));
        values.iter_mut().zip(shares).for_each(|(value, share)| *value *= share);
        self.layer.iter().for_each(|layer| layer.weigh(cell, values));
    }

    /// Whether a side lies at radius 0.
    pub(crate) fn is_centre(&self, axis: usize, end: End) -> bool {
        end == End::Low && Moments::has_centre(&self.geometry, axis)
    }

    /// The centre of the face on a side that a cell looks at.
    pub(crate) fn face_centre(&self, cell: [isize; 3], axis: usize, end: End) -> [f64; 3] {
        let mut face = self.centre(cell);
        face[axis] = self.grid.bounds(axis)[end as usize];
        face
    }

    /// A cell, brought into the domain along the periodic axes.
    pub(crate) fn wrapped(&self, cell: [isize; 3]) -> [isize; 3] {
        let (cells, periodic) = (self.grid.cells(), self.periodic());
        [0, 1, 2].map(|axis| {
            if periodic[axis] { cell[axis].rem_euclid(cells[axis] as isize) } else { cell[axis] }
        })
    }

    pub(crate) fn nearest_cell(&self, cell: [isize; 3]) -> [isize; 3] {
        let (cell, cells) = (self.wrapped(cell), self.grid.cells());
        [0, 1, 2].map(|axis| cell[axis].clamp(0, cells[axis] as isize - 1))
    }

    /// The cell of the domain whose boundary faces decide for a ghost. Behind a whole wall it is the
    /// mirror image, so that the corners are mirrored with everything else.
    pub(crate) fn facing_cell(&self, mut cell: [isize; 3]) -> [isize; 3] {
        for (axis, sides) in self.boundaries.iter().enumerate() {
            let count = self.grid.cells()[axis] as isize;
            let side = &sides[usize::from(cell[axis] >= 0)];
            if !(0..count).contains(&cell[axis]) && side.uniform().is_some_and(Condition::is_mirror)
            {
                cell[axis] = reflected(cell[axis], count);
            }
        }
        self.nearest_cell(cell)
    }

    pub(crate) fn is_solid(&self, cell: [isize; 3]) -> bool {
        self.solid.as_ref().is_some_and(|solid| solid(self.centre(cell)))
            || self.layer.as_ref().is_some_and(|layer| layer.is_covered(cell))
    }

    /// The share of a cell's volume that no body or solid takes.
    pub(crate) fn fluid_fraction(&self, cell: [isize; 3]) -> f64 {
        let cut = self.layer.as_ref().and_then(|layer| layer.cut_cell(cell));
        cut.map_or_else(|| f64::from(!self.is_solid(cell)), |cell| cell.fraction)
    }

    /// Whether cells may be solid, or covered by a body.
    pub(crate) fn has_solid(&self) -> bool {
        self.solid.is_some() || self.layer.is_some()
    }

    /// Whether the cells differ in their volumes of fluid.
    pub(crate) fn is_weighted(&self) -> bool {
        self.metric.is_some() || self.layer.is_some()
    }
}
