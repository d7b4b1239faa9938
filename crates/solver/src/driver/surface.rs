//! Reading what the gas does to its walls.

use std::sync::{Arc, PoisonError};

use super::simulation::Simulation;
use super::stage::Step;
use crate::terms::{Surface, SurfacePiece, SurfaceProbe, Terms};

/// The numbers in a [`SurfacePiece`].
const PIECE: usize = 12;

impl Simulation {
    /// The pieces of a wall of a viscous gas, in order of z, y and x. All ranks must call it, and all get all pieces.
    ///
    /// It costs about half a step, and forgets the state from before the last one.
    pub fn surface(&mut self, surface: Surface) -> Vec<SurfacePiece> {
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
