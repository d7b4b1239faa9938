//! What a tile takes from the layer's solution.

use std::sync::Arc;

use super::faces::{FLUX, TAKEN, VALUE};
use super::gas::{GAS, LAST, Point};
use super::solution::Bodies;
use super::update::{PROBE, RATE, RESULT, midpoint_factor, share_out};
use crate::kernel::KEPT_SHARE;
use crate::problem::layer::{Cell, Role};
use crate::state::turned;
use crate::terms::term::Term;
use crate::tile::{Marks, Row, Scratch, Site, Sweep, Targets};

impl Bodies {
    /// The layer's cells in a tile, each with its row, the number of that row, and its column.
    fn cells<'a>(
        &'a self,
        sweep: &'a Sweep,
    ) -> impl Iterator<Item = (&'a Cell, Row, usize, isize)> {
        sweep.span.rows().enumerate().flat_map(move |(number, row)| {
            let first = sweep.cell(row, 0);
            let run = self.layer.run(first.map(|index| index as usize), sweep.span.columns().len());
            let cells = self.layer.cells[run].iter().filter(|cell| cell.role != Role::Rim);
            cells.map(move |cell| (cell, row, number, cell.index[0] as isize - first[0]))
        })
    }

    /// Writes the new states of the cut and merged cells, over what the sweep made of them.
    fn write_cells(&self, sweep: &Sweep, targets: &mut Targets) {
        let (solution, setting, variables) =
            (self.solution(), self.setting_of(sweep.job), sweep.job.variables);
        let count = setting.count();
        for (cell, row, _, column) in
            self.cells(sweep).filter(|cell| self.layer.volumes[cell.0.volume].is_irregular)
        {
            let place = sweep.place(row, column) - targets.first;
            let written = [(RESULT, &mut targets.result), (PROBE, &mut targets.probe)];
            for (part, planes) in
                written.into_iter().take(1 + usize::from(sweep.job.stage.probe.is_some()))
            {
                let mean = &solution.volumes[cell.volume][part * count..][..count];
                let mut gas = share_out(setting, &solution.flow, cell, mean);
                gas[LAST] += self.material.p_infinity;
                for variable in 0..variables.count {
                    let k = setting.slot(variable);
                    planes[variable][place] =
                        if k < GAS { gas[k] } else { mean[k] * (gas[0] / mean[0]) };
                }
                if cell.role == Role::Cut {
                    planes[variables.count..].iter_mut().for_each(|rises| rises[place] = 0.0);
                }
            }
        }
    }

    /// Gives the second pass the cells' rates, and the part of them that is due to diffusion.
    fn write_rates(&self, sweep: &Sweep, targets: &mut Targets) {
        let (solution, setting, variables) =
            (self.solution(), self.setting_of(sweep.job), sweep.job.variables);
        for (cell, row, _, column) in self.cells(sweep) {
            let (place, count) = (sweep.place(row, column) - targets.first, setting.count());
            for variable in 0..variables.count {
                let k = setting.slot(variable);
                if self.layer.volumes[cell.volume].is_irregular {
                    targets.rates[variable][place] =
                        solution.volumes[cell.volume][RATE * count + k];
                }
                for (face, sign) in
                    cell.faces.iter().flat_map(|ends| [(ends[0], -1.0), (ends[1], 1.0)])
                {
                    if let Some(face) =
                        face.filter(|_| cell.role == Role::Near).map(|face| face as usize)
                    {
                        let share = sign * self.layer.faces[face].area / cell.size;
                        targets.rates[variables.count + variable][place] +=
                            share * solution.faces[face][TAKEN * count + k];
                    }
                }
            }
        }
    }
}

impl Term for Arc<Bodies> {
    fn acts_on(&self, sweep: &Sweep) -> bool {
        self.cells(sweep).next().is_some()
    }

    fn prepare(&self, sweep: &Sweep, scratch: &mut Scratch) {
        for (cell, row, _, column) in self.cells(sweep) {
            let site = row.site(column);
            let mut mark =
                |site: Site| scratch.layer.0[site.row as usize] |= Marks::place(site.column, 1);
            mark(site);
            for (axis, end) in
                (0..sweep.job.grid.dimensions()).flat_map(|axis| [(axis, 0), (axis, 1)])
            {
                if cell.role == Role::Cut || cell.faces[axis][end].is_some() {
                    mark(site.step(sweep.span.stride(axis), 2 * end as isize - 1));
                }
            }
        }
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        let (job, solution, setting) = (sweep.job, self.solution(), self.setting_of(sweep.job));
        let (count, stiffening) = (setting.count(), self.material.p_infinity);
        let flux_factor = midpoint_factor(job.stage, job.step);
        let value_factor = if flux_factor == 0.0 { 0.0 } else { 2.0 / job.step };
        for (cell, row, _, column) in self.cells(sweep) {
            for (axis, end) in (0..job.grid.dimensions()).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let Some(face) = cell.faces[axis][end].map(|face| face as usize) else { continue };
                if end == 1 && [column, row.y, row.z][axis] + 1 < sweep.tile.cells()[axis] as isize
                {
                    // The next cell writes it.
                    continue;
                }
                let (now, first) = (&solution.faces[face], &solution.first_faces[face]);
                let (site, faces) = (
                    row.site(column).step(sweep.span.stride(axis), end as isize),
                    &mut scratch.faces[axis],
                );
                for variable in 0..job.variables.count {
                    let (k, place) =
                        (setting.slot(variable), turned(job.variables.momentum, axis, variable));
                    let [flux, value] = [FLUX * count + k, VALUE * count + k];
                    faces.flux.set(
                        site,
                        place,
                        now[flux] - if k == 1 + axis { stiffening } else { 0.0 },
                    );
                    faces.value.set(
                        site,
                        place,
                        now[value] + if k == LAST { stiffening } else { 0.0 },
                    );
                    faces.flux_rate.set(site, place, (now[flux] - first[flux]) * flux_factor);
                    faces.value_rate.set(site, place, (now[value] - first[value]) * value_factor);
                }
            }
        }
    }

    fn finish(&self, sweep: &Sweep, _: &Scratch, targets: &mut Targets, failed: &mut [u128]) {
        self.write_cells(sweep, targets);
        if !targets.rates.is_empty() {
            self.write_rates(sweep, targets);
        }
        let (solution, count) = (self.solution(), self.setting_of(sweep.job).count());
        let newest = if sweep.job.stage.probe.is_some() { PROBE } else { RESULT };
        for (cell, _, row, column) in
            self.cells(sweep).filter(|cell| self.layer.volumes[cell.0.volume].is_irregular)
        {
            let state = &solution.volumes[cell.volume][newest * count..][..count];
            // A volume that is already first order only has to stay positive.
            let share = if solution.flow.is_troubled(cell.volume) { 0.0 } else { KEPT_SHARE };
            let is_fine = Point::of_conserved(self.material.gamma, state)
                .exceeds(share, solution.start.gas(cell.volume))
                && state[GAS..].iter().all(|tracer| tracer.is_finite());
            failed[row] =
                failed[row] & !Marks::place(column, 1) | Marks::place(column, u64::from(!is_fine));
        }
    }

    fn correct(&self, sweep: &Sweep, _: &Scratch, targets: &mut Targets) {
        self.write_cells(sweep, targets);
    }
}
