//! One face of a gas, seen along a normal that points out of its cell.

use crate::problem::opening::{Gas, Material, Outlook};
use crate::tile::{Buffer, Site};

/// Density, outward and tangential momentum, and energy: a state, its flux or a rate of either.
pub(super) type Conserved = [f64; 5];

#[derive(Clone, Copy)]
pub(super) struct Face {
    pub(super) material: Material,
    pub(super) outlook: Outlook,
    pub(super) position: [f64; 3],
    /// The face itself, its cell, and the face across that cell.
    pub(super) outer: Site,
    pub(super) cell: Site,
    pub(super) inner: Site,
    /// The cell's place in the block's planes.
    pub(super) place: usize,
}

/// Whether a buffer holds states or fluxes, which turn round with the normal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    States,
    Fluxes,
}

impl Face {
    /// Where each of the law's variables lies in a [`Conserved`], with its sign.
    fn entries(&self, holds: Holds) -> impl Iterator<Item = (usize, usize, f64)> + use<> {
        let Outlook { dimensions, sign, .. } = self.outlook;
        (0..dimensions + 2).map(move |variable| {
            let flips = (variable == 1) != (holds == Holds::Fluxes);
            (
                variable,
                if variable > dimensions { 4 } else { variable },
                if flips { sign } else { 1.0 },
            )
        })
    }

    pub(super) fn read(&self, buffer: &Buffer, site: Site, holds: Holds) -> Conserved {
        let mut values = [0.0; 5];
        self.entries(holds)
            .for_each(|(variable, k, sign)| values[k] = sign * buffer.get(0.0, site, variable));
        values
    }

    /// Writes to the face itself.
    pub(super) fn write(&self, buffer: &mut Buffer, holds: Holds, values: Conserved) {
        self.entries(holds)
            .for_each(|(variable, k, sign)| buffer.set(self.outer, variable, sign * values[k]));
    }

    /// The cell's averages in a state's planes.
    pub(super) fn average(&self, field: &grp4_mesh::Field) -> Conserved {
        let Outlook { dimensions, axis, sign } = self.outlook;
        let value = |variable: usize| field.plane(variable)[self.place];
        let [v, w] = self
            .outlook
            .tangents()
            .map(|axis| if axis < dimensions { value(1 + axis) } else { 0.0 });
        [value(0), sign * value(1 + axis), v, w, value(dimensions + 1)]
    }

    pub(super) fn gas(&self, [density, outward, v, w, energy]: Conserved) -> Gas {
        let gas = Gas {
            density,
            outward: outward / density,
            tangential: [v / density, w / density],
            pressure: 0.0,
        };
        let internal = energy - 0.5 * density * gas.speed_squared() - self.material.p_infinity;
        Gas { pressure: (self.material.gamma - 1.0) * internal, ..gas }
    }

    pub(super) fn state(&self, gas: Gas) -> Conserved {
        let Gas { density, outward, tangential: [v, w], pressure } = gas;
        let internal = pressure / (self.material.gamma - 1.0) + self.material.p_infinity;
        [
            density,
            density * outward,
            density * v,
            density * w,
            internal + 0.5 * density * gas.speed_squared(),
        ]
    }

    pub(super) fn flux(&self, gas: Gas) -> Conserved {
        let (mut flux, pressure) = (
            self.state(gas).map(|part| part * gas.outward),
            gas.pressure - self.material.p_infinity,
        );
        (flux[1], flux[4]) = (flux[1] + pressure, flux[4] + pressure * gas.outward);
        flux
    }
}

/// `base + factor * change`.
pub(super) fn shifted(base: Conserved, factor: f64, change: Conserved) -> Conserved {
    std::array::from_fn(|k| base[k] + factor * change[k])
}
