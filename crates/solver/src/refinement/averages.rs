//! Filling new leaves from profiles.

use std::sync::{Mutex, PoisonError};

use super::atlas::Atlas;
use super::forest::Forest;
use super::hierarchy::Hierarchy;
use super::numbers::Numbers;
use super::store::{Outputs, Shelf};
use super::zone::Zone;
use crate::problem::averaging::{Averager, FINE, settle_cell};
use crate::problem::fault::Fault;
use crate::problem::profile::Profile;

/// Part of a brick that has become a leaf.
struct Fresh {
    level: usize,
    brick: usize,
    whole: Zone,
    part: Zone,
}

type Work<'a> =
    dyn Fn(&Atlas, &Fresh, &mut Averager, &mut Outputs) -> Result<(), Fault> + Sync + 'a;

impl Hierarchy {
    /// Gives the leaves that an `old` forest did not have the averages of a profile. All ranks must call it.
    pub(super) fn average(&mut self, profile: &dyn Profile, old: &Forest) -> Option<Fault> {
        let (state, time) = (Shelf::State(0), self.atlas.finest().start);
        let fault = self.for_each_fresh(old, &[state], &|atlas, fresh, averager, outputs| {
            let mut planes = std::mem::take(outputs.brick(state, fresh.brick));
            let outcome = fresh.average(atlas, (profile, time), averager, &mut planes);
            *outputs.brick(state, fresh.brick) = planes;
            outcome
        });
        self.spread(state);
        fault
    }

    /// Gives those leaves the equilibrium's own averages, in place of what the other levels made of
    /// it. Their state keeps its departure from it, as far as that is physical.
    pub(super) fn renew_equilibrium(
        &mut self,
        profile: &dyn Profile,
        old: &Forest,
    ) -> Option<Fault> {
        let written = [Shelf::State(0), Shelf::Equilibrium];
        let fault = self.for_each_fresh(old, &written, &|atlas, fresh, averager, outputs| {
            let (equations, size) = (&atlas.finest().equations, fresh.whole.count());
            let exact = outputs.brick(Shelf::Equilibrium, fresh.brick);
            let carried = exact.to_vec();
            fresh.average(atlas, (profile, 0.0), averager, exact)?;
            let exact = exact.to_vec();
            let state = outputs.brick(Shelf::State(0), fresh.brick);
            let shift = |((own, exact), carried): ((&f64, &f64), &f64)| {
                if exact == carried { *own } else { exact + (own - carried) }
            };
            let shifted: Vec<f64> = state.iter().zip(&exact).zip(&carried).map(shift).collect();
            let is_physical = |cell| {
                let planes = shifted.chunks_exact(size).take(equations.variable_count());
                let averages: Vec<f64> =
                    planes.map(|plane| plane[fresh.whole.number(cell)]).collect();
                equations.is_admissible(&averages)
            };
            if fresh.part.indices().all(is_physical) {
                state.copy_from_slice(&shifted);
            }
            Ok(())
        });
        self.spread(Shelf::Equilibrium);
        fault
    }

    /// Finds their shares of fluid.
    pub(super) fn find_fluid(&mut self, old: &Forest) {
        self.for_each_fresh(old, &[Shelf::Fluid], &|atlas, fresh, _, outputs| {
            let (problem, shares) =
                (&atlas.levels[fresh.level].problem, outputs.brick(Shelf::Fluid, fresh.brick));
            shares.fit(fresh.whole.count());
            fresh
                .part
                .indices()
                .for_each(|cell| shares[fresh.whole.number(cell)] = problem.fluid_fraction(cell));
            Ok(())
        });
        self.spread(Shelf::Fluid);
    }

    fn for_each_fresh(&mut self, old: &Forest, written: &[Shelf], work: &Work) -> Option<Fault> {
        let faults = Mutex::new(Vec::new());
        self.for_each_cluster(written, &|atlas, holding, outputs| {
            let (forest, cluster) = (&atlas.forest, &atlas.forest.clusters[holding.cluster]);
            let level = cluster.window.level;
            let averager = &mut Averager::new(&atlas.levels[level].problem, FINE);
            for brick in cluster.bricks.clone() {
                let parts = forest.lattice.children(forest.bricks[brick].key);
                for part in parts.filter(|&part| forest.is_leaf(part) && !old.is_leaf(part)) {
                    let (whole, part) = (forest.bricks[brick].zone, forest.lattice.part(part));
                    if let Err(fault) =
                        work(atlas, &Fresh { level, brick, whole, part }, averager, outputs)
                    {
                        let mut faults = faults.lock().unwrap_or_else(PoisonError::into_inner);
                        faults.push(atlas.on_finest(level, fault));
                    }
                }
            }
        });
        let faults = faults.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter();
        faults.min_by_key(|fault| [fault.cell[2], fault.cell[1], fault.cell[0]])
    }
}

impl Fresh {
    fn average(
        &self,
        atlas: &Atlas,
        (profile, time): (&dyn Profile, f64),
        averager: &mut Averager,
        planes: &mut Numbers,
    ) -> Result<(), Fault> {
        let (problem, size) = (&*atlas.levels[self.level].problem, self.whole.count());
        let (count, fluid) = (problem.variables().count, &atlas.store(Shelf::Fluid)[self.brick]);
        let mut state = vec![0.0; problem.variables().planes()];
        planes.fit(state.len() * size);
        for cell in self.part.indices() {
            let place = self.whole.number(cell);
            averager.average(profile, cell, time, &mut state);
            if !settle_cell(problem, fluid.get(place) == Some(&0.0), &mut state) {
                let mut fault = Fault::in_cell(problem, cell, state[..count].iter().copied());
                fault.primitive = averager.culprit(profile, cell, time, &state[..count]);
                return Err(fault);
            }
            planes
                .chunks_exact_mut(size)
                .zip(&state)
                .for_each(|(plane, value)| plane[place] = *value);
        }
        Ok(())
    }
}
