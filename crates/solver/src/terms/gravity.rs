use grp4_lanes::symmetric_sum;

use crate::problem::Problem;
use crate::problem::source::{Source, SourceBatch};

/// A constant acceleration g of a gas: ρg for the momentum, and ρv · g for the energy.
pub(super) struct Gravity(Vec<f64>);

impl Gravity {
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let gravity = problem.method.gravity;
        (gravity != [0.0; 3]).then(|| Self(gravity[..problem.grid.dimensions()].to_vec()))
    }
}

impl Source for Gravity {
    fn add(&self, batch: &mut SourceBatch) {
        let density = batch.state(0);
        for (axis, &pull) in self.0.iter().enumerate() {
            batch
                .rate(1 + axis)
                .iter_mut()
                .zip(density)
                .for_each(|(rate, density)| *rate += density * pull);
        }
        let work = [0, 1, 2].map(|axis| {
            self.0.get(axis).map_or((density, 0.0), |&pull| (batch.state(1 + axis), pull))
        });
        for (point, rate) in batch.rate(1 + self.0.len()).iter_mut().enumerate() {
            *rate += symmetric_sum(work.map(|(momentum, pull)| momentum[point] * pull));
        }
    }
}
