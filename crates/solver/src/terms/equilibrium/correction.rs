use grp4_lanes::{Lanes, Mask, each, on_lanes};
use grp4_mesh::Field;

use super::residual::{Residual, orders};
use crate::problem::Problem;
use crate::state::turned;
use crate::terms::term::{Needs, Term};
use crate::tile::arithmetic::sum_over_axes;
use crate::tile::{Marks, Row, Scratch, Sweep, Targets, lanes_of};

/// The rounding in a source's time derivative, as a share of the source over the step.
const NOISE: f64 = 1e-11;

/// The rate at which the fluxes (`order` 0) or their time derivatives change a cell, with the update's bits.
#[inline(always)]
fn flux_rate<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    scratch: &Scratch,
    (row, column): (Row, isize),
    variable: usize,
    order: usize,
) -> V {
    let (job, dimensions) = (sweep.job, sweep.job.grid.dimensions());
    sum_over_axes(
        dimensions,
        each!(axis => if axis < dimensions {
            let (fluxes, k) = ([&scratch.faces[axis].flux, &scratch.faces[axis].flux_rate][order], turned(job.variables.momentum, axis, variable));
            fluxes.rise_of(zero, row.site(column), sweep.span.stride(axis), k) * -sweep.inverse_width(zero, axis, row, column)
        } else {
            zero
        }),
    )
}

/// Takes the residual away.
pub(in crate::terms) struct Equilibrium(Residual);

impl Equilibrium {
    pub(in crate::terms) fn new(problem: &Problem) -> Option<Self> {
        problem
            .equilibrium
            .as_ref()
            .map(|_| Self(Residual::new(problem.variables(), problem.grid.dimensions())))
    }

    /// Takes the residual from the mass flux, and with it the tracers that it carries.
    fn correct_mass_flux(&self, sweep: &Sweep, axis: usize, field: &Field, scratch: &mut Scratch) {
        let (faces, stride) = (&mut scratch.faces[axis], sweep.span.stride(axis));
        for (row, column) in sweep.span.sites() {
            let is_last = [column, row.y, row.z][axis] == sweep.tile.cells()[axis] as isize - 1;
            for end in 0..1 + usize::from(is_last) {
                let site = row.site(column).step(stride, end as isize);
                let density = faces.value.get(0.0, site, 0);
                let marked = |marks: &Marks| {
                    [site.step(stride, -1), site].iter().any(|&cell| marks.lanes::<f64>(cell) != 0)
                };
                if marked(&scratch.troubled) || marked(&scratch.solids) || !(density > 0.0) {
                    continue;
                }
                for (order, buffer) in orders(sweep).zip([&mut faces.flux, &mut faces.flux_rate]) {
                    let residual =
                        field.plane(self.0.mass_flux(axis, end, order))[sweep.place(row, column)];
                    for variable in [0].into_iter().chain(self.0.variables.tracers()) {
                        let carried = residual * (faces.value.get(0.0, site, variable) / density);
                        buffer.set(site, variable, buffer.get(0.0, site, variable) - carried);
                    }
                }
            }
        }
    }

    /// Takes the residual from each cell's rate, through its source. A cell whose rate is the residual
    /// to the bit is marked in `scratch.rough`, and stays as it is to the bit.
    #[inline(always)]
    fn correct_rates<V: Lanes>(
        &self,
        zero: V,
        sweep: &Sweep,
        field: &Field,
        scratch: &mut Scratch,
    ) {
        let (job, law) = (sweep.job, self.0.variables.law);
        for row in sweep.span.rows() {
            let mut resting = 0;
            for column in sweep.span.vectors::<V>() {
                let (site, place) = (row.site(column), sweep.place(row, column));
                let (mut parts, mut rests) = ([[[zero; 2]; 5]; 2], zero.at_most(zero));
                for (order, variable) in
                    orders(sweep).flat_map(|order| (0..law).map(move |variable| (order, variable)))
                {
                    let (of_fluxes, sources) = (
                        flux_rate(zero, sweep, scratch, (row, column), variable, order),
                        [&scratch.source, &scratch.source_rate],
                    );
                    let residual =
                        zero.load(&field.plane(self.0.average(variable, order))[place..]);
                    let left = (of_fluxes + sources[order].get(zero, site, variable)) - residual;
                    // Time derivatives are partly differences over a share of the step, so their residual varies with it.
                    let noise = residual.abs().scale_add(
                        0.5,
                        sources[0].get(zero, site, variable).abs() * (NOISE / job.step),
                    );
                    rests = rests & left.abs().at_most(if order == 0 { zero } else { noise });
                    parts[order][variable] = [left, of_fluxes];
                }
                for (order, sources) in
                    orders(sweep).zip([&mut scratch.source, &mut scratch.source_rate])
                {
                    for (variable, &[left, of_fluxes]) in parts[order][..law].iter().enumerate() {
                        sources.set(site, variable, V::select(rests, zero, left) - of_fluxes);
                    }
                    for variable in self.0.variables.tracers() {
                        let residual =
                            zero.load(&field.plane(self.0.average(variable, order))[place..]);
                        sources.set(site, variable, sources.get(zero, site, variable) - residual);
                    }
                }
                resting |= Marks::place(column, rests.bits());
            }
            scratch.rough.0[row.index as usize] = resting;
        }
    }

    #[inline(always)]
    fn correct_rises<V: Lanes>(
        &self,
        zero: V,
        sweep: &Sweep,
        field: &Field,
        scratch: &Scratch,
        targets: &mut Targets,
    ) {
        let (stage, variables) = (sweep.job.stage, sweep.job.variables);
        for (update, planes) in
            [(stage.probe, &mut targets.probe), (Some(stage.result), &mut targets.result)]
        {
            let Some(update) = update else { continue };
            for (axis, row) in (0..variables.rise_axes)
                .flat_map(|axis| sweep.span.rows().map(move |row| (axis, row)))
            {
                let (place, flat) = (
                    sweep.place(row, 0),
                    scratch.troubled.near(row.index, sweep.span.stride(axis), -1..2),
                );
                for variable in 0..variables.law {
                    let plane = variables.first_rise(axis) + variable;
                    let (rises, kept) = (
                        &mut planes[plane][place - targets.first..],
                        &sweep.inputs.stored.plane(plane)[place..],
                    );
                    let [value, rate] = [0, 1]
                        .map(|order| &field.plane(self.0.rise(axis, variable, order))[place..]);
                    for at in sweep.span.vectors::<V>().map(|column| column as usize) {
                        let (old, part) =
                            (zero.load(&rises[at..]), zero.load(&value[at..]) * update.value);
                        let new = old - zero.load(&rate[at..]).scale_add(update.drift, part);
                        let rests = zero.mask(scratch.rough.lanes::<V>(row.site(at as isize)));
                        let new = V::select(rests, zero.load(&kept[at..]), new);
                        V::select(zero.mask(lanes_of::<V>(flat, at as isize)), old, new)
                            .store(&mut rises[at..]);
                    }
                }
            }
        }
    }
}

impl Term for Equilibrium {
    fn needs(&self) -> Needs {
        Needs { values: true, source: true, ..Needs::default() }
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        let Some(field) = sweep.inputs.residual else { return };
        self.0.spread_mass_flux(sweep, 1.0, scratch);
        for axis in 0..self.0.mass_flux_axes {
            self.correct_mass_flux(sweep, axis, field, scratch);
        }
        self.0.spread_mass_flux(sweep, -1.0, scratch);
        on_lanes!(sweep.job.method.instruction_set, |zero| self
            .correct_rates(zero, sweep, field, scratch));
    }

    fn finish(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets, _: &mut [u128]) {
        let Some(field) = sweep.inputs.residual else { return };
        on_lanes!(sweep.job.method.instruction_set, |zero| self
            .correct_rises(zero, sweep, field, scratch, targets));
    }
}
