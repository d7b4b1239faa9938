//! How far the state has moved, to tell when a flow is steady.

use grp4_mesh::{Field, Layout, Partition, redistribute};
use rayon::prelude::*;

use crate::driver::mesh::Mesh;
use crate::driver::simulation::Simulation;
use crate::level::Level;
use crate::refinement::{Hierarchy, Shelf};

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
        if let Mesh::Uniform(level, _) = &simulation.mesh {
            meter.take(level);
        }
        meter
    }

    /// The largest relative change in any cell of the same simulation since the last call or, on
    /// a refined mesh, in the last step. On several ranks, all must call it.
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
        let mut changes = match &simulation.mesh {
            Mesh::Uniform(level, _) => self.take(level),
            Mesh::Refined(mesh) => last_changes(&mesh.hierarchy),
        };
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
        let planes =
            if simulation.levels() == 0 { simulation.equations().variable_count() } else { 0 };
        let averages = Field::new(layout, planes);
        Self { partition: simulation.partition().clone(), averages }
    }

    /// Copies the averages, and gives each variable's largest change on this rank.
    fn take(&mut self, level: &Level) -> Vec<f64> {
        let layout = *self.averages.layout();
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

/// Each variable's largest change in this rank's leaves, from the state that the last step left behind.
fn last_changes(hierarchy: &Hierarchy) -> Vec<f64> {
    let (atlas, mut new, mut old) = (&hierarchy.atlas, Vec::new(), Vec::new());
    let mut largest = vec![0.0f64; atlas.finest().equations.variable_count()];
    for (level, zone) in hierarchy.own_leaves() {
        new.resize(zone.count(), 0.0);
        for (variable, largest) in largest.iter_mut().enumerate() {
            atlas.read_plane(Shelf::State(0), variable, level, zone, &mut new);
            old.clone_from(&new);
            atlas.read_plane(atlas.result(), variable, level, zone, &mut old);
            *largest = new
                .iter()
                .zip(&old)
                .fold(*largest, |largest, (new, old)| largest.max((new - old).abs()));
        }
    }
    largest
}
