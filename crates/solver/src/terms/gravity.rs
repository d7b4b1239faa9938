use std::sync::Arc;

use grp4_lanes::symmetric_sum;

use crate::problem::Problem;
use crate::problem::profile::Profile;
use crate::problem::source::{Source, SourceBatch};
use crate::tile::ROW;

/// An acceleration g of a gas: ρg for the momentum, and ρv · g for the energy.
pub(super) struct Gravity {
    field: Arc<dyn Profile>,
    dimensions: usize,
}

impl Gravity {
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        Some(Self { field: problem.gravity.clone()?, dimensions: problem.grid.dimensions() })
    }
}

impl Source for Gravity {
    fn add(&self, batch: &mut SourceBatch) {
        let (count, density, mut pulls) = (self.dimensions, batch.state(0), [0.0; 3 * ROW]);
        batch.sample(&*self.field, count, &mut pulls);
        let mut work = [[0.0; ROW]; 3];
        for axis in 0..count {
            let (momentum, rates) = (batch.state(1 + axis), batch.rate(1 + axis));
            for (point, pull) in pulls.chunks_exact(count).take(density.len()).enumerate() {
                rates[point] += density[point] * pull[axis];
                work[axis][point] = momentum[point] * pull[axis];
            }
        }
        for (point, rate) in batch.rate(1 + count).iter_mut().enumerate() {
            *rate += symmetric_sum([work[0][point], work[1][point], work[2][point]]);
        }
    }

    /// It does, but without feedback.
    fn depends_on_state(&self) -> bool {
        false
    }
}
