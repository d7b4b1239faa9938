//! Solving the whole layer, before the tiles of a stage or for a reading of its walls.

use std::ops::Deref;
use std::sync::{Arc, PoisonError, RwLock};

use super::faces::{self, Flows};
use super::flow::{Flow, Parts};
use super::records::Records;
use super::setting::Setting;
use super::update::{self, Update};
use super::walls::Piece;
use crate::problem::Problem;
use crate::problem::layer::Layer;
use crate::problem::opening::Material;
use crate::problem::source::Source;
use crate::state::{Extremes, Limits};
use crate::terms::diffusion::SurfacePiece;
use crate::tile::Job;

pub(crate) struct Bodies {
    problem: Arc<Problem>,
    pub(super) layer: Arc<Layer>,
    pub(super) material: Material,
    sources: Vec<Arc<dyn Source>>,
    solution: RwLock<Solution>,
}

/// The layer in the current stage, and what it needs of the first.
#[derive(Default)]
pub(super) struct Solution {
    pub(super) flow: Flow,
    pub(super) start: Flow,
    pub(super) faces: Records,
    pub(super) first_faces: Records,
    pub(super) volumes: Records,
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
        let longest_step = problem.wave_step(extremes);
        Setting { problem, layer, material, extremes, limits, longest_step, start, time }
    }

    pub(super) fn setting_of<'a>(&'a self, job: &'a Job) -> Setting<'a> {
        self.setting(job.extremes, job.limits, [job.time, job.stage.time])
    }

    pub(super) fn solution(&self) -> impl Deref<Target = Solution> {
        self.solution.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Solves the layer for a stage, from this rank's parts of its input. All ranks must call it.
    pub(crate) fn solve(&self, job: &Job, parts: Parts) {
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
        parts: Parts,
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
}
