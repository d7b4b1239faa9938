//! Reading what the gas does to its walls.

use std::sync::{Arc, PoisonError};

use grp4_bodies::Cut;

use super::simulation::Simulation;
use super::stage::Step;
use crate::terms::{Surface, SurfacePiece, SurfaceProbe, Terms};

/// The numbers in a [`SurfacePiece`].
const PIECE: usize = 12;

impl Simulation {
    /// How the bodies cut the grid, if there are any.
    pub fn cut(&self) -> Option<&Cut> {
        self.problem.layer.as_ref().map(|layer| &layer.cut)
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
                &mut self.level.inputs(0),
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
        let Some(probe) = SurfaceProbe::new(&self.problem, surface).map(Arc::new) else {
            return Vec::new();
        };
        let (terms, time, size) = (&Terms::probing(probe.clone()), self.time, self.stable_step());
        let step = Step {
            problem: &self.problem,
            terms,
            extremes: &self.extremes[0],
            limits: &self.limits[0],
            time,
            size,
            end: time,
        };
        step.evaluate(&mut self.level);
        let own = std::mem::take(&mut *probe.pieces.lock().unwrap_or_else(PoisonError::into_inner));

        let exchange = &self.problem.exchange;
        let mut counts = vec![0.0; exchange.ranks()];
        counts[exchange.rank()] = own.len() as f64;
        exchange.sum(&mut counts);
        let [before, all] = [&counts[..exchange.rank()], &counts[..]]
            .map(|counts| counts.iter().sum::<f64>() as usize);
        let mut numbers = vec![0.0; PIECE * all];
        for (slot, piece) in numbers.chunks_exact_mut(PIECE).skip(before).zip(own) {
            slot.copy_from_slice(
                [
                    piece.position,
                    piece.normal,
                    piece.shear,
                    [piece.area, piece.pressure, piece.heat_flux],
                ]
                .as_flattened(),
            );
        }
        exchange.sum(&mut numbers);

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
