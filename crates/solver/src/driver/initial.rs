//! The state from which a simulation starts.

use std::sync::Arc;

use grp4_reconstruction::{Weights, weno5};

use super::stage::find_extremes;
use crate::boundary::Moment;
use crate::level::{Level, MeshBlock, Run, Slot, fill_ghosts};
use crate::problem::Problem;
use crate::problem::averaging::{Averager, FINE, settle_cell};
use crate::problem::error::SetupError;
use crate::problem::fault::Fault;
use crate::problem::profile::Profile;
use crate::problem::refinement::Leaf;
use crate::terms::Terms;
use crate::timings::Clock;

/// All that is needed to go on with a run, given the same description of the problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    time: f64,
    steps: u64,
    fallback_cells: u64,
    planes: Vec<Vec<f64>>,
}

impl Snapshot {
    /// From a simulation's counters and its [stored planes](crate::Quantity::Stored), for the cells of this rank.
    pub fn new(time: f64, steps: u64, fallback_cells: u64, planes: Vec<Vec<f64>>) -> Self {
        Self { time, steps, fallback_cells, planes }
    }
}

/// The leaves of a refined mesh, and the stored planes of the one with a given number.
pub(crate) struct StoredLeaves {
    pub(crate) leaves: Vec<Leaf>,
    pub(crate) read: Box<dyn Fn(usize) -> Option<Vec<Vec<f64>>> + Send + Sync>,
}

pub(crate) enum Initial {
    Profile(Arc<dyn Profile>),
    Cells(Vec<Vec<f64>>),
    Snapshot(Snapshot),
    Leaves(Snapshot, StoredLeaves),
}

impl Initial {
    /// The time, the steps and the fallback cells so far.
    pub(crate) fn progress(&self, start: f64) -> (f64, u64, u64) {
        match self {
            Self::Snapshot(snapshot) | Self::Leaves(snapshot, _) => {
                (snapshot.time, snapshot.steps, snapshot.fallback_cells)
            }
            _ => (start, 0, 0),
        }
    }

    /// Writes the state of every cell, checks it, and finds each tile's extremes.
    pub(crate) fn fill(self, problem: &Arc<Problem>, level: &mut Level) -> Result<(), SetupError> {
        let variables = problem.variables();
        let (mut profile, derive_rises) =
            (None, matches!(self, Self::Cells(_)) && variables.rise_axes > 0);
        match self {
            Self::Profile(given) => average(problem, level, profile.insert(given))?,
            Self::Cells(averages) => {
                copy("initial data", averages, variables.count, problem, level)?
            }
            Self::Snapshot(snapshot) => {
                copy("snapshot", snapshot.planes, variables.planes(), problem, level)?
            }
            Self::Leaves(..) => return Err(SetupError::Leaves),
        }
        let fault = level.try_each(|block| check(problem, block, profile.as_deref()));
        if let Some(fault) = Fault::agree(fault, problem) {
            return Err(fault.at_setup(problem));
        }
        if derive_rises {
            // A fault in the inflow is reported once the simulation looks at its boundaries.
            level.try_each(|block| block.ghosts.given.sample(problem, Moment::at(problem.start)));
            fill_ghosts(problem, level, Slot::Input(0), &mut Clock::new(), &mut |_, _| ());
            level.blocks.iter_mut().for_each(|block| reconstruct_rises(problem, block));
        }
        let terms = Terms::new(problem);
        level.with_state_as_result(&|inputs, tile, targets| {
            find_extremes(problem, &terms, problem.start, inputs, tile, &targets.lock())
        });
        Ok(())
    }
}

fn average(problem: &Problem, level: &mut Level, profile: &dyn Profile) -> Result<(), SetupError> {
    problem.equations.check_variables("initial data", profile)?;
    level.with_state_as_result(&|inputs, tile, targets| {
        let mut averager = Averager::new(problem, FINE);
        let (planes, columns) = (problem.variables().planes(), tile.block.cells()[0]);
        let mut row = vec![0.0; columns * planes];
        for first in (0..tile.block.cell_count()).step_by(columns) {
            let within = tile.block.unflatten(first);
            let local = [0, 1, 2].map(|axis| (tile.block.start()[axis] + within[axis]) as isize);
            let [x, y, z] = [0, 1, 2].map(|axis| inputs.block.start()[axis] as isize + local[axis]);
            for (x, state) in (x..).zip(row.chunks_exact_mut(planes)) {
                averager.average(profile, [x, y, z], problem.start, state);
            }
            let targets = &mut *targets.lock();
            let place = inputs.start.layout().index(local) - targets.first;
            for (place, state) in (place..).zip(row.chunks_exact(planes)) {
                targets
                    .result
                    .iter_mut()
                    .zip(state)
                    .for_each(|(plane, value)| plane[place] = *value);
            }
        }
    });
    Ok(())
}

fn copy(
    what: &'static str,
    planes: Vec<Vec<f64>>,
    expected: usize,
    problem: &Problem,
    level: &mut Level,
) -> Result<(), SetupError> {
    let cells = level.extent.cell_count();
    let given = planes.iter().map(Vec::len).find(|&given| given != cells).unwrap_or(cells);
    // The first rank with a mismatch speaks for all.
    let own = [planes.len(), expected, given, cells].map(|size| size as f64);
    let mut sizes = vec![0.0; 4 * problem.exchange.ranks()];
    sizes[4 * problem.exchange.rank()..][..4].copy_from_slice(&own);
    problem.exchange.sum(&mut sizes);
    for (&[given, expected], unit) in
        sizes.as_chunks().0.iter().zip(["variables", "cells"].into_iter().cycle())
    {
        if given != expected {
            return Err(SetupError::Size {
                what,
                unit,
                expected: expected as usize,
                given: given as usize,
            });
        }
    }
    let runs: Vec<Run> = level.runs(0..cells).collect();
    for (plane, values) in planes.into_iter().enumerate() {
        let mut first = 0;
        for Run { block, places, .. } in runs.iter().cloned() {
            let row = &values[first..][..places.len()];
            level.blocks[block].states[0].plane_mut(plane)[places].copy_from_slice(row);
            first += row.len();
        }
    }
    Ok(())
}

/// Finds the first fluid cell that is not physical.
fn check(
    problem: &Problem,
    block: &mut MeshBlock,
    profile: Option<&dyn Profile>,
) -> Result<(), Fault> {
    let count = problem.equations.variable_count();
    let mut state = vec![0.0; problem.variables().planes()];
    for number in 0..block.extent.cell_count() {
        let place = block.place(number);
        state
            .iter_mut()
            .zip(block.states[0].planes())
            .for_each(|(value, plane)| *value = plane[place]);
        let physical = settle_cell(problem, block.is_solid(place), &mut state);
        if block.is_solid(place) {
            block.states[0]
                .planes_mut()
                .zip(&state)
                .for_each(|(plane, value)| plane[place] = *value);
        } else if !physical {
            let mut fault =
                Fault::in_cell(problem, block.cell(number), state[..count].iter().copied());
            if let Some(profile) = profile {
                fault.primitive = Averager::new(problem, FINE).culprit(
                    profile,
                    fault.cell,
                    problem.start,
                    &state[..count],
                );
            }
            return Err(fault);
        }
    }
    Ok(())
}

/// Gives each cell the rises that WENO5 finds from the averages around it. Beside a solid they stay zero.
fn reconstruct_rises(problem: &Problem, block: &mut MeshBlock) {
    let (count, strides) = (problem.variables().law, block.states[0].layout().strides());
    for number in 0..block.extent.cell_count() {
        for axis in 0..problem.grid.dimensions() {
            let place = block.place(number);
            let line: [usize; 7] =
                std::array::from_fn(|k| place + k * strides[axis] - 3 * strides[axis]);
            for variable in
                (0..count).filter(|_| !line.iter().any(|&cell| block.kinds.plane(0)[cell] > 1.0))
            {
                let averages = line.map(|cell| block.states[0].plane(variable)[cell]);
                let mut faces = weno5(&averages, Weights::Z).into_iter().flatten();
                if let (Some(lower), Some(upper)) = (faces.next(), faces.next()) {
                    block.states[0].plane_mut(problem.variables().first_rise(axis) + variable)
                        [place] = upper.left - lower.right;
                }
            }
        }
    }
}
