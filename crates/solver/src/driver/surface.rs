//! Reading what the gas does to its walls.

use std::sync::{Arc, PoisonError};

use grp4_bodies::Cut;

use super::mesh::Mesh;
use super::refined;
use super::simulation::Simulation;
use super::stage::Step;
use crate::refinement::gather_all;
use crate::terms::{Surface, SurfacePiece, SurfaceProbe, Terms};

impl Simulation {
    /// How the bodies cut the grid, or the finest level, if there are any.
    pub fn cut(&self) -> Option<&Cut> {
        self.problem.layer.as_ref().map(|layer| &*layer.cut)
    }

    /// The force of the gas on each body, from pressure and shear. All ranks must call it.
    ///
    /// On a cylindrical grid it is that on the whole body of revolution, so only its first component is not zero.
    pub fn forces(&self) -> Vec<[f64; 3]> {
        let mut forces = vec![[0.0; 3]; self.problem.bodies.len()];
        let axes = self.geometry().curved_axis().unwrap_or(self.grid().dimensions());
        self.visit_bodies(&mut |body, piece| {
            for axis in 0..axes {
                forces[body][axis] +=
                    piece.area * (piece.shear[axis] - piece.pressure * piece.normal[axis]);
            }
        });
        forces
    }

    fn visit_bodies(&self, visit: &mut dyn FnMut(usize, SurfacePiece)) {
        if let Some(bodies) = &self.terms.bodies {
            bodies.surface(
                (&self.extremes[0], &self.limits[0], self.time),
                &|visit| self.mesh.visit_wall_layer(visit),
                visit,
            );
        }
    }

    /// The pieces of a body's wall or of a viscous gas's other walls, in order of z, y and x. All ranks must call it, and all get all pieces.
    ///
    /// It costs about half a step, and forgets the state from before the last one.
    pub fn surface(&mut self, surface: Surface) -> Vec<SurfacePiece> {
        if let Surface::Body(wanted) = surface {
            let mut pieces = Vec::new();
            self.visit_bodies(&mut |body, piece| pieces.extend((body == wanted).then_some(piece)));
            return pieces;
        }
        let problems: Vec<_> =
            (0..=self.levels()).map(|level| self.problem_on(level).clone()).collect();
        let probes =
            problems.iter().map(|problem| SurfaceProbe::new(problem, surface).map(Arc::new));
        let Some(probes) = probes.collect::<Option<Vec<_>>>() else { return Vec::new() };
        let terms: Vec<_> = probes.iter().cloned().map(Terms::probing).collect();
        let (extremes, limits, time, size) =
            (&self.extremes[0], &self.limits[0], self.time, self.stable_step());
        let steps: Vec<_> = (problems.iter().zip(&terms))
            .map(|(problem, terms)| Step {
                problem,
                terms,
                extremes,
                limits,
                time,
                size,
                end: time,
            })
            .collect();
        match &mut self.mesh {
            Mesh::Uniform(level, _) => steps[0].evaluate(level),
            Mesh::Refined(mesh) => refined::evaluate(&steps, &mut mesh.hierarchy),
        }
        let mut own = Vec::new();
        for probe in probes {
            for piece in probe.pieces.lock().unwrap_or_else(PoisonError::into_inner).iter() {
                let scalars = [piece.area, piece.pressure, piece.heat_flux];
                own.extend([piece.position, piece.normal, piece.shear, scalars].as_flattened());
            }
        }
        let numbers = gather_all(&*self.problem.exchange, &own);
        let pieces = numbers.as_chunks().0.as_chunks().0.iter();
        let mut pieces: Vec<_> = pieces
            .map(|&[position, normal, shear, [area, pressure, heat_flux]]| SurfacePiece {
                position,
                normal,
                area,
                pressure,
                shear,
                heat_flux,
            })
            .collect();
        pieces.sort_by(|a, b| {
            let along = |axis: usize| a.position[axis].total_cmp(&b.position[axis]);
            along(2).then(along(1)).then(along(0))
        });
        pieces
    }
}
