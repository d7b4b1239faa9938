use std::ops::Deref;
use std::sync::{Arc, PoisonError, RwLock};

use super::faces::{self, FLUX, Flows, TAKEN, VALUE};
use super::flow::{Flow, Part, Setting};
use super::gas::{GAS, LAST, Point};
use super::records::Records;
use super::update::{self, PROBE, RATE, RESULT, Update, midpoint_factor, share_out};
use super::walls::Piece;
use crate::problem::Problem;
use crate::problem::layer::{Cell, Layer, Role};
use crate::problem::opening::Material;
use crate::problem::source::Source;
use crate::state::{Extremes, Limits, turned};
use crate::terms::diffusion::SurfacePiece;
use crate::terms::term::Term;
use crate::tile::{Job, Marks, Row, Scratch, Site, Sweep, Targets};

/// A stage that leaves a volume less than this share of its density or pressure has failed there.
const KEPT_SHARE: f64 = 1e-3;

pub(crate) struct Bodies {
    problem: Arc<Problem>,
    layer: Arc<Layer>,
    material: Material,
    sources: Vec<Arc<dyn Source>>,
    solution: RwLock<Solution>,
}

/// The layer in the current stage, and what it needs of the first.
#[derive(Default)]
struct Solution {
    flow: Flow,
    start: Flow,
    faces: Records,
    first_faces: Records,
    volumes: Records,
}

impl Bodies {
    pub(in crate::terms) fn new(
        problem: &Arc<Problem>,
        sources: &[Arc<dyn Source>],
    ) -> Option<Self> {
        Some(Self {
            layer: problem.layer.clone()?,
            material: problem.equations.material()?,
            problem: problem.clone(),
            sources: sources.to_vec(),
            solution: RwLock::default(),
        })
    }

    fn setting<'a>(
        &'a self,
        extremes: &'a Extremes,
        limits: &'a Limits,
        [start, time]: [f64; 2],
    ) -> Setting<'a> {
        let (problem, layer, material) = (&*self.problem, &*self.layer, self.material);
        Setting { problem, layer, material, extremes, limits, start, time }
    }

    fn setting_of<'a>(&'a self, job: &'a Job) -> Setting<'a> {
        self.setting(job.extremes, job.limits, [job.time, job.stage.time])
    }

    fn solution(&self) -> impl Deref<Target = Solution> {
        self.solution.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Solves the layer for a stage, from this rank's parts of its input. All ranks must call it.
    pub(crate) fn solve(&self, job: &Job, parts: &mut dyn Iterator<Item = Part>) {
        let (setting, layer) = (self.setting_of(job), &*self.layer);
        let solution = &mut *self.solution.write().unwrap_or_else(PoisonError::into_inner);
        let Solution { flow, start, faces, first_faces, volumes } = solution;
        flow.gather(setting, parts);
        if job.stage.index == 0 {
            start.copy_means(flow);
        }
        let (flows, count) = (Flows { now: flow, start }, setting.count());
        faces.fill(layer.faces.len(), faces::PARTS * count, &|face, record| {
            faces::solve(setting, flows, &layer.faces[face], record)
        });
        if job.stage.index == 0 {
            first_faces.copy(faces);
        }
        let update = Update {
            setting,
            flows,
            faces,
            sources: &self.sources,
            stage: job.stage,
            step: job.step,
        };
        volumes.fill(layer.volumes.len(), update::PARTS * count, &|volume, record| {
            update.advance(volume, record)
        });
    }

    /// Each piece of wall in a state, with the number of its body. All ranks must call it.
    pub(crate) fn surface(
        &self,
        (extremes, limits, time): (&Extremes, &Limits, f64),
        parts: &mut dyn Iterator<Item = Part>,
        visit: &mut dyn FnMut(usize, SurfacePiece),
    ) {
        // The lock is not held meanwhile: a thread that waits for others may start on another reading.
        let lock = || self.solution.write().unwrap_or_else(PoisonError::into_inner);
        let (setting, mut flow) =
            (self.setting(extremes, limits, [time; 2]), std::mem::take(&mut lock().flow));
        flow.gather(setting, parts);
        for wall in &self.layer.walls {
            let load = Piece::of_body(setting, wall).load(setting, &flow, None);
            let piece = SurfacePiece {
                position: wall.centroid,
                normal: wall.normal,
                area: wall.area,
                pressure: load.pressure - self.material.p_infinity,
                shear: load.shear,
                heat_flux: load.heat,
            };
            visit(wall.body, piece);
        }
        lock().flow = flow;
    }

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
