use grp4_lanes::on_lanes;

use crate::state::Variables;
use crate::terms::geometry::add_spreading;
use crate::tile::{Scratch, Sweep};

/// The planes of a residual. Each quantity is followed by its time derivative: its `order` is 0 or 1.
#[derive(Clone, Copy)]
pub(crate) struct Residual {
    pub(super) variables: Variables,
    dimensions: usize,
    /// Tracers move with the mass flux, so then its residual is kept for each face instead of each cell.
    pub(super) mass_flux_axes: usize,
}

impl Residual {
    pub(crate) fn new(variables: Variables, dimensions: usize) -> Self {
        Self {
            variables,
            dimensions,
            mass_flux_axes: if variables.tracers().is_empty() { 0 } else { dimensions },
        }
    }

    pub(crate) fn planes(self) -> usize {
        self.interface(self.dimensions, 0, 0)
    }

    /// On a curved grid the sources hold a part of each flux's divergence. Where the mass flux has
    /// its own residual, this takes that part out (`sign` 1) or puts it back (−1), for all that it carries.
    pub(super) fn spread_mass_flux(self, sweep: &Sweep, sign: f64, scratch: &mut Scratch) {
        for variable in
            [0].into_iter().chain(self.variables.tracers()).filter(|_| self.mass_flux_axes > 0)
        {
            on_lanes!(sweep.job.method.instruction_set, |zero| add_spreading(
                zero,
                sweep,
                (variable, sign),
                scratch
            ));
        }
    }

    pub(super) fn average(self, variable: usize, order: usize) -> usize {
        2 * variable + order
    }

    pub(super) fn rise(self, axis: usize, variable: usize, order: usize) -> usize {
        self.average(self.variables.first_rise(axis) + variable, order)
    }

    /// On a cell's lower (0) or upper (1) face.
    pub(super) fn mass_flux(self, axis: usize, end: usize, order: usize) -> usize {
        self.rise(self.variables.rise_axes, 0, 0) + 4 * axis + 2 * end + order
    }

    /// For such a face: whether it lies beside a jump (0), and its pressures' mismatch (1).
    pub(super) fn interface(self, axis: usize, end: usize, part: usize) -> usize {
        self.mass_flux(self.mass_flux_axes, 0, 0) + 4 * axis + 2 * end + part
    }
}

pub(super) fn orders(sweep: &Sweep) -> std::ops::Range<usize> {
    0..1 + usize::from(sweep.job.has_rates())
}
