//! The first mesh, and the state on it.

use std::collections::BTreeMap;
use std::sync::Arc;

use grp4_mesh::{Message, Partition};

use super::adapt::Refined;
use super::stage::measure;
use crate::driver::initial::{Initial, StoredLeaves};
use crate::driver::{checks, equilibrium};
use crate::level::Level;
use crate::problem::Problem;
use crate::problem::averaging::settle_cell;
use crate::problem::error::SetupError;
use crate::problem::fault::Fault;
use crate::problem::profile::Profile;
use crate::problem::refinement::Refinement;
use crate::refinement::{Criterion, Excess, Hierarchy, Keys, Patch, Shelf, Zone};

/// From the problem on each level.
pub(in crate::driver) fn build(
    problems: &[Arc<Problem>],
    settings: Refinement,
    partition: Partition,
    initial: Initial,
) -> Result<Refined, SetupError> {
    let (finest, mut hierarchy) =
        (&*problems[settings.levels], Hierarchy::new(problems, partition));
    hierarchy.fix_regions(&settings);
    let mut mesh = Refined { hierarchy, settings, holding: Vec::new() };
    match initial {
        Initial::Leaves(_, stored) => mesh.restore(&stored)?,
        Initial::Profile(profile) => {
            finest.equations.check_variables("initial data", &profile)?;
            mesh.adopt(mesh.forced(), Some(&*profile))?;
            mesh.refine(Some(&*profile))?;
        }
        cells => {
            mesh.adopt(Keys::default(), None)?;
            mesh.import(cells)?;
            mesh.refine(None)?;
        }
    }

    let cells = |level: usize| -> Box<dyn Iterator<Item = _>> {
        let patches = mesh.hierarchy.patches().filter(move |patch| patch.level == level);
        Box::new(patches.flat_map(Patch::fluid_leaves))
    };
    checks::fields(problems, &cells)?;
    if let Some(state) = &finest.equilibrium {
        mesh.holding = equilibrium::holding(problems, state, &cells)?;
    }
    mesh.settle(finest.start);
    Ok(mesh)
}

impl Refined {
    /// The bricks that do not depend on the flow.
    fn forced(&self) -> Keys {
        let mut keys =
            self.hierarchy.moving_region(&self.settings, [self.hierarchy.atlas.finest().start; 2]);
        self.hierarchy.add_fixed(&mut keys);
        keys
    }

    fn adopt(&mut self, keys: Keys, initial: Option<&dyn Profile>) -> Result<(), SetupError> {
        let too_large = |Excess { cells, bytes }| SetupError::MeshMemory { cells, bytes };
        let Some(plan) = self.hierarchy.plan(&self.settings, keys).map_err(too_large)? else {
            return Ok(());
        };
        let faults = self.hierarchy.adopt(plan, self.hierarchy.atlas.finest().start, initial);
        let explain = |fault: Fault| fault.at_setup(self.hierarchy.atlas.finest());
        let of_equilibrium = faults.equilibrium.map(explain).map(equilibrium::blame);
        of_equilibrium.or(faults.state.or(faults.boundary).map(explain)).map_or(Ok(()), Err)
    }

    /// Adds levels until the state asks for no more.
    fn refine(&mut self, initial: Option<&dyn Profile>) -> Result<(), SetupError> {
        for _ in 0..=2 * self.settings.levels {
            let time = self.hierarchy.atlas.finest().start;
            measure(&mut self.hierarchy, Shelf::State(0), time, |_| true);
            let (extremes, limits) = self.extremes();
            let criterion =
                Criterion::new(self.hierarchy.atlas.finest(), &self.settings, &extremes, &limits);
            let mut keys = self.forced();
            self.hierarchy.add_wanted(&criterion, initial, &mut keys);
            if self.hierarchy.has_all(&keys) {
                break;
            }
            self.hierarchy.add_present(&mut keys);
            self.adopt(keys, initial)?;
        }
        Ok(())
    }

    /// Takes level 0 from cells that are shared among the ranks as those of a uniform grid are.
    fn import(&mut self, cells: Initial) -> Result<(), SetupError> {
        let (problem, partition) =
            (self.hierarchy.atlas.levels[0].problem.clone(), self.hierarchy.partition.clone());
        let mut level = Level::new(&problem, partition.clone());
        level.plan_boundaries(&problem)?;
        cells.fill(&problem, &mut level)?;

        let (rank, planes, own) =
            (problem.exchange.rank(), problem.variables().planes(), Zone::of(level.extent));
        let (mut going, mut coming) =
            (BTreeMap::<_, Vec<f64>>::new(), BTreeMap::<_, Vec<Zone>>::new());
        for leaf in self.hierarchy.leaves(0) {
            let whole = Zone::of(leaf.block);
            for (zone, plane) in whole
                .meet(own)
                .into_iter()
                .flat_map(|zone| (0..planes).map(move |plane| (zone, plane)))
            {
                let runs = zone
                    .rows()
                    .flat_map(|row| level.runs(own.number(row)..own.number(row) + zone.cells()[0]));
                let values =
                    runs.flat_map(|run| &level.blocks[run.block].state().plane(plane)[run.places]);
                going.entry(leaf.rank).or_default().extend(values);
            }
            for peer in (0..partition.ranks()).filter(|_| leaf.rank == rank) {
                coming.entry(peer).or_default().extend(whole.meet(Zone::of(partition.block(peer))));
            }
        }
        drop(level);
        let zones = |peer: usize| coming.get(&peer).into_iter().flatten();
        let mut kept = going.remove(&rank).unwrap_or_default();
        let message = |peer| {
            Message::new(
                peer,
                going.remove(&peer).unwrap_or_default(),
                zones(peer).map(|zone| planes * zone.count()).sum(),
            )
        };
        let mut messages: Vec<_> =
            (0..partition.ranks()).filter(|&peer| peer != rank).map(message).collect();
        problem.exchange.swap(&mut messages, &mut || ());
        let received = messages.iter_mut().map(|message| (message.peer(), message.buffers().1));
        for (peer, mut numbers) in received.chain([(rank, &mut kept[..])]) {
            for &zone in zones(peer) {
                let own = numbers.split_off_mut(..planes * zone.count()).unwrap_or_default();
                self.hierarchy.write_state(
                    0,
                    zone,
                    &own.chunks_exact(zone.count()).collect::<Vec<_>>(),
                );
            }
        }
        self.hierarchy.spread(Shelf::State(0));
        Ok(())
    }

    fn restore(&mut self, StoredLeaves { leaves, read }: &StoredLeaves) -> Result<(), SetupError> {
        self.adopt(self.hierarchy.keys_of(leaves).ok_or(SetupError::Leaves)?, None)?;
        let hierarchy = &mut self.hierarchy;
        let problem = hierarchy.atlas.levels[0].problem.clone();
        let (mut is_sound, mut state) =
            (hierarchy.is_filled_by(leaves), vec![0.0; problem.variables().planes()]);
        for (number, leaf) in leaves.iter().enumerate() {
            let zone = Zone::of(leaf.block);
            if !(is_sound && hierarchy.owns_any(leaf.level, zone)) {
                continue;
            }
            let planes = read(number).unwrap_or_default();
            is_sound = planes.len() == state.len()
                && planes.iter().all(|plane| plane.len() == zone.count());
            is_sound = is_sound
                && (0..zone.count()).all(|cell| {
                    state.iter_mut().zip(&planes).for_each(|(value, plane)| *value = plane[cell]);
                    settle_cell(&problem, false, &mut state)
                });
            if is_sound {
                hierarchy.write_state(
                    leaf.level,
                    zone,
                    &planes.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                );
            }
        }
        let mut has_failed = [f64::from(!is_sound)];
        problem.exchange.max(&mut has_failed);
        if has_failed[0] > 0.0 {
            return Err(SetupError::Leaves);
        }
        hierarchy.spread(Shelf::State(0));
        Ok(())
    }
}
