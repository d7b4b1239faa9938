use crate::problem::equations::Equations;
use crate::problem::source::{Source, SourceBatch};
use crate::problem::{Problem, Relaxation};
use crate::tile::{ROW, with_numbers};

/// Relaxes the flow to a state: the source σ (U_state − U).
pub(super) struct Sponge {
    relaxation: Relaxation,
    equations: Equations,
}

impl Sponge {
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        Some(Self { relaxation: problem.sponge.clone()?, equations: problem.equations.clone() })
    }
}

impl Source for Sponge {
    fn add(&self, batch: &mut SourceBatch) {
        let (count, mut points, mut rates) =
            (self.equations.variable_count(), batch.points(), [0.0; ROW]);
        batch.sample(&*self.relaxation.rate, 1, &mut rates);
        // Most of a domain lies outside its sponge.
        let (mut active, mut found) = ([0; ROW], 0);
        for point in (0..batch.len()).filter(|&point| rates[point] > 0.0) {
            (active[found], points[found], found) = (point, points[point], found + 1);
        }
        if found == 0 {
            return;
        }
        with_numbers(found * count, |targets| {
            self.relaxation.state.sample(&points[..found], batch.time(), targets);
            self.equations.to_conserved(targets);
            for variable in 0..count {
                let (states, sums) = (batch.state(variable), batch.rate(variable));
                for (&point, target) in active.iter().zip(targets.chunks_exact(count)) {
                    sums[point] += rates[point] * (target[variable] - states[point]);
                }
            }
        });
    }
}
