//! How far the state has moved, to tell when a flow is steady.

use grp4_mesh::{Field, Layout, Partition, redistribute};
use rayon::prelude::*;

use crate::driver::simulation::Simulation;

/// A copy of a simulation's averages, to compare later ones with.
#[derive(Clone, Debug)]
pub struct ChangeMeter {
    /// How the cells were shared among the ranks when they were copied.
    partition: Partition,
    averages: Field,
}

impl ChangeMeter {
    /// Starts from the current state.
    pub fn new(simulation: &Simulation) -> Self {
        let mut meter = Self::blank(simulation);
        meter.take(simulation);
        meter
    }

    /// The largest relative change in any cell of the same simulation since the last call. On
    /// several ranks, all must call it.
    ///
    /// A conserved variable's change counts against its largest size in the grid. For a gas's
    /// momentum that is √(density × energy), and for a tracer the density, so that one which dies
    /// away settles too.
    pub fn measure(&mut self, simulation: &Simulation) -> f64 {
        let (exchange, equations) = (&*simulation.problem.exchange, simulation.equations());
        if self.partition != *simulation.partition() {
            let old = std::mem::replace(self, Self::blank(simulation));
            redistribute(
                &old.averages,
                &old.partition,
                &mut self.averages,
                &self.partition,
                exchange,
            );
        }
        let mut changes = self.take(simulation);
        exchange.max(&mut changes);
        let (size, energy) = (|k| simulation.extremes[0].magnitude(k), 1 + equations.dimensions());
        let scale = |variable: usize| match variable {
            _ if !equations.is_gas || variable == energy => size(variable),
            _ if (1..energy).contains(&variable) => size(0).sqrt() * size(energy).sqrt(),
            _ => size(0),
        };
        // `max` passes over the 0/0 of a variable that is zero throughout.
        changes.iter().enumerate().map(|(k, change)| change / scale(k)).fold(0.0, f64::max)
    }

    fn blank(simulation: &Simulation) -> Self {
        let layout = Layout::new(simulation.grid().dimensions(), simulation.block().cells());
        let averages = Field::new(layout, simulation.equations().variable_count());
        Self { partition: simulation.partition().clone(), averages }
    }

    /// Copies the averages, and gives each variable's largest change on this rank.
    fn take(&mut self, simulation: &Simulation) -> Vec<f64> {
        let (level, layout) = (&simulation.level, *self.averages.layout());
        let take = |(variable, plane): (usize, &mut [f64])| {
            let mut largest = 0.0f64;
            for run in level.runs(0..level.extent.cell_count()) {
                let cell = [0, 1, 2].map(|k| run.cell[k] - level.extent.start()[k] as isize);
                let new = &level.blocks[run.block].state().plane(variable)[run.places];
                for (old, new) in plane[layout.index(cell)..].iter_mut().zip(new) {
                    largest = largest.max((new - std::mem::replace(old, *new)).abs());
                }
            }
            largest
        };
        let planes: Vec<_> = self.averages.planes_mut().enumerate().collect();
        planes.into_par_iter().map(take).collect()
    }
}
