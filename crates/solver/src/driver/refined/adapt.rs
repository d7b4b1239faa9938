//! Keeping the mesh where the flow needs it.

use std::sync::Arc;

use super::stage::{evaluate, measure};
use crate::driver::equilibrium::first_step;
use crate::problem::Problem;
use crate::problem::error::StepFailure;
use crate::problem::refinement::Refinement;
use crate::refinement::{Criterion, Excess, Hierarchy, Shelf};
use crate::state::{Extremes, Limits};
use crate::terms::{Recorder, Terms};

/// The steps between two looks at the ranks' balance, if the mesh does not follow the flow.
const BALANCE_INTERVAL: u64 = 32;

/// A refined mesh with the rules that it follows.
pub(crate) struct Refined {
    pub(crate) hierarchy: Hierarchy,
    pub(super) settings: Refinement,
    /// If there is an equilibrium: each level's problem with the sides and sources that hold it.
    pub(super) holding: Vec<Arc<Problem>>,
}

impl Refined {
    /// Regrids if that is due before the step after so many `steps`, which runs between two `times`.
    /// Tells also whether the mesh has changed. All ranks must call it.
    pub(in crate::driver) fn adapt(
        &mut self,
        (extremes, limits): (&Extremes, &Limits),
        steps: u64,
        times: [f64; 2],
    ) -> (Result<(), StepFailure>, bool) {
        let Self { hierarchy, settings, .. } = &mut *self;
        let criterion = Criterion::new(hierarchy.atlas.finest(), settings, extremes, limits);
        let region = hierarchy.moving_region(settings, times);
        let interval = if criterion.is_blind() { BALANCE_INTERVAL } else { hierarchy.interval() };
        // The first mesh also covers jumps in the initial data that the criterion cannot see yet.
        let mut is_due = steps > 0 && steps.is_multiple_of(interval) || !hierarchy.has_all(&region);
        let (mut failure, mut has_changed) = (None, false);
        while is_due && failure.is_none() {
            let (mut keys, top) = (region.clone(), hierarchy.atlas.top());
            hierarchy.add_fixed(&mut keys);
            hierarchy.add_wanted(&criterion, None, &mut keys);
            match hierarchy.plan(settings, keys) {
                Ok(Some(plan)) => {
                    let faults = hierarchy.adopt(plan, times[0], None);
                    let fault = faults.boundary.or(faults.equilibrium);
                    (failure, has_changed) =
                        (fault.map(|own| own.in_step(hierarchy.atlas.finest())), true);
                }
                Ok(None) => (),
                Err(Excess { cells, bytes }) => {
                    failure = Some(StepFailure::Memory { cells, bytes })
                }
            }
            // A feature that is new to the domain gets all its levels at once.
            is_due = (top + 1..settings.levels).contains(&hierarchy.atlas.top());
        }
        if has_changed {
            self.settle(times[0]);
        }
        (failure.map_or(Ok(()), Err), has_changed)
    }

    /// Makes a new mesh ready for a step from `time`.
    pub(super) fn settle(&mut self, time: f64) {
        if !self.holding.is_empty() {
            self.record_equilibrium(time);
        }
        measure(&mut self.hierarchy, Shelf::State(0), time, |_| true);
    }

    /// The extremes of all ranks' patches, as they were last measured.
    pub(super) fn extremes(&self) -> (Extremes, Limits) {
        let problem = self.hierarchy.atlas.finest();
        let variables = problem.variables();
        let (mut extremes, mut limits) =
            (Extremes::new(variables.count), Limits::new(variables.tracers().len()));
        for tile in self.hierarchy.patches().flat_map(|patch| &patch.block.tiling.tiles) {
            extremes.include(&tile.extremes);
            limits.include(&tile.limits);
        }
        problem.exchange.max(&mut extremes.0);
        problem.exchange.max(&mut limits.0);
        (extremes, limits)
    }

    /// What the scheme makes of the equilibrium depends on the seams, so each mesh has its own residual.
    fn record_equilibrium(&mut self, time: f64) {
        self.hierarchy.forget_balance();
        self.hierarchy.swap(Shelf::State(0), Shelf::Equilibrium);
        measure(&mut self.hierarchy, Shelf::State(0), 0.0, |_| true);
        let extremes = self.extremes().0;
        let Self { hierarchy, holding, .. } = self;
        let recorder = |(level, own): (usize, &Arc<Problem>)| {
            let patches = hierarchy.patches().filter(|patch| patch.level == level);
            Arc::new(Recorder::new(own, patches.map(|patch| patch.block.extent)))
        };
        let recorders: Vec<_> = holding.iter().enumerate().map(recorder).collect();
        let terms: Vec<_> = holding
            .iter()
            .zip(&recorders)
            .map(|(own, recorder)| Terms::recording(own, recorder.clone()))
            .collect();
        let limits = Limits::new(holding[0].equations.tracer_count());
        let steps: Vec<_> = holding
            .iter()
            .zip(&terms)
            .map(|(own, terms)| first_step(own, terms, &extremes, &limits))
            .collect();
        // The equilibrium gives other ghosts than the real sides do. Those were found sound before.
        hierarchy.patches_mut().for_each(|patch| patch.block.ghosts.given.arrange());
        evaluate(&steps, hierarchy);
        hierarchy.keep_balanced_fluxes();
        hierarchy.swap(Shelf::State(0), Shelf::Equilibrium);
        hierarchy.try_each(&|problem, patch| {
            patch.block.residual = recorders[patch.level].take(patch.block.extent);
            patch.block.ghosts.given.arrange();
            patch.block.prepare_boundaries(problem, time)
        });
    }
}
