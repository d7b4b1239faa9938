//! Faces beside a jump of the equilibrium's density.
//!
//! There the sweep errs at first order, and would drive a flow through the jump. Small disturbances
//! would ride on that flow and grow, even with its fluxes taken away. So while the gas moves slowly,
//! these faces get the acoustic solution between their cells' own hydrostatic pressures (Käppeli and
//! Mishra, Astron. Astrophys. 587, 2016), which is at rest in the equilibrium.

use super::residual::Residual;
use crate::problem::Problem;
use crate::problem::opening::{Gas, Material, Outlook};
use crate::terms::face::{Face, Holds, shifted};
use crate::terms::term::{Needs, Term};
use crate::tile::{Row, Scratch, Sweep, Targets};

/// A second difference of the density above this share of it is a jump.
const JUMP: f64 = 0.1;
/// The Mach number up to which gas is slow.
const SLOW: f64 = 0.03;

#[derive(Clone, Copy)]
pub(in crate::terms) struct Interfaces {
    material: Material,
    residual: Residual,
}

impl Interfaces {
    pub(in crate::terms) fn new(problem: &Problem) -> Option<Self> {
        let material = problem.equations.material().filter(|_| problem.equilibrium.is_some())?;
        Some(Self {
            material,
            residual: Residual::new(problem.variables(), problem.grid.dimensions()),
        })
    }

    /// The face below a cell, and the gas on both its sides, if its stencil holds a jump and all is fluid there.
    pub(super) fn find(
        &self,
        sweep: &Sweep,
        scratch: &Scratch,
        axis: usize,
        (row, column): (Row, isize),
    ) -> Option<(Face, [Gas; 2])> {
        let (geometry, input, stride, site) =
            (sweep.job.geometry, sweep.inputs.input, sweep.span.stride(axis), row.site(column));
        let (place, step, cell) =
            (sweep.place(row, column), input.layout().strides()[axis], sweep.cell(row, column));
        let is_fluid = |count: isize| scratch.solids.lanes::<f64>(site.step(stride, count)) == 0;
        let has_jump = (-2..2).any(|middle: isize| {
            let [a, b, c] = [-1, 0, 1]
                .map(|k| input.plane(0)[place.wrapping_add_signed((middle + k) * step as isize)]);
            ((a + c) - 2.0 * b).abs() > JUMP * b && (-1..2).all(|k| is_fluid(middle + k))
        });
        let is_plain = |count: isize| {
            [&scratch.walls, &scratch.troubled]
                .iter()
                .all(|marks| marks.lanes::<f64>(site.step(stride, count)) == 0)
        };
        if !(has_jump && is_plain(-1) && is_plain(0)) {
            return None;
        }
        let position = std::array::from_fn(|k| {
            geometry.position(k, cell[k], if k == axis { -0.5 } else { 0.0 })
        });
        let outlook = Outlook { dimensions: sweep.job.grid.dimensions(), axis, sign: 1.0 };
        let face = Face {
            material: self.material,
            outlook,
            position,
            outer: site,
            cell: site,
            inner: site,
            place,
        };
        let pull = 0.5 * sweep.job.method.gravity_at(position)[axis];
        let [below, above] = [-1, 0].map(|shift| pull * geometry.width(axis, cell[axis] + shift));
        let sides = [(place - step, below), (place, -above)].map(|(place, fall)| {
            let gas = face.gas(Face { place, ..face }.average(input));
            Gas { pressure: gas.pressure + gas.density * fall, ..gas }
        });
        sides
            .iter()
            .all(|gas| gas.outward.abs() < SLOW * gas.sound(self.material))
            .then_some((face, sides))
    }

    /// `mismatch` is by how much the equilibrium's own two pressures differ.
    fn solve(
        &self,
        sweep: &Sweep,
        face: &Face,
        [left, right]: [Gas; 2],
        mismatch: f64,
        scratch: &mut Scratch,
    ) {
        let sounds = [left, right].map(|gas| gas.sound(self.material));
        let ([a, b], excess) = (
            [left.density * sounds[0], right.density * sounds[1]],
            (left.pressure - right.pressure) - mismatch,
        );
        let outward = ((a * left.outward + b * right.outward) + excess) / (a + b);
        let pressure = ((b * left.pressure + a * right.pressure)
            + a * b * (left.outward - right.outward))
            / (a + b);
        if !(outward.abs() < SLOW * sounds[0].min(sounds[1]) && pressure > 0.0) {
            return;
        }
        let [left, right] = [left, right].map(|gas| Gas { outward, pressure, ..gas });
        let (input, faces) = (sweep.inputs.input, &mut scratch.faces[face.outlook.axis]);
        let places = [face.place - input.layout().strides()[face.outlook.axis], face.place];
        let (gas, upwind) = if outward > 0.0 { (left, places[0]) } else { (right, places[1]) };
        // The mean state does not flip with the sign of a tiny velocity.
        face.write(
            &mut faces.value,
            Holds::States,
            shifted(face.state(left), 1.0, face.state(right)).map(|sum| 0.5 * sum),
        );
        face.write(&mut faces.flux, Holds::Fluxes, face.flux(gas));
        face.write(&mut faces.value_rate, Holds::States, [0.0; 5]);
        face.write(&mut faces.flux_rate, Holds::Fluxes, [0.0; 5]);
        for variable in sweep.job.variables.tracers() {
            let mass = |place: usize| input.plane(variable)[place];
            faces.value.set(face.outer, variable, 0.5 * (mass(places[0]) + mass(places[1])));
            faces.flux.set(face.outer, variable, mass(upwind) * outward);
            faces.value_rate.set(face.outer, variable, 0.0);
            faces.flux_rate.set(face.outer, variable, 0.0);
        }
    }
}

impl Term for Interfaces {
    fn needs(&self) -> Needs {
        Needs { values: true, ..Needs::default() }
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        for axis in 0..sweep.job.grid.dimensions() {
            for (row, column) in sweep.span.faces(axis, 0).sites() {
                // While the residual is being recorded, the state is the equilibrium.
                let recorded = sweep.inputs.residual.map(|field| {
                    let end = usize::from([column, row.y, row.z][axis] > 0);
                    let place = sweep.place(row, column) - end * field.layout().strides()[axis];
                    let read = |part| field.plane(self.residual.interface(axis, end, part))[place];
                    (read(0) != 0.0).then(|| read(1))
                });
                if let Some((face, sides)) = (recorded != Some(None))
                    .then(|| self.find(sweep, scratch, axis, (row, column)))
                    .flatten()
                {
                    self.solve(
                        sweep,
                        &face,
                        sides,
                        recorded.flatten().unwrap_or(sides[0].pressure - sides[1].pressure),
                        scratch,
                    );
                }
            }
        }
    }
}
