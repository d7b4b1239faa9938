//! The state from which a simulation starts.

use std::sync::Arc;

use grp4_reconstruction::{Weights, weno5};

use crate::averaging::{Averager, FINE};
use crate::builder::check_variables;
use crate::domain::{Domain, Problem};
use crate::fault::Fault;
use crate::inflow::Moment;
use crate::{Profile, SetupError};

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

pub(crate) enum Initial {
    Profile(Arc<dyn Profile>),
    Cells(Vec<Vec<f64>>),
    Snapshot(Snapshot),
}

impl Initial {
    /// The time, the steps and the fallback cells so far.
    pub(crate) fn progress(&self) -> (f64, u64, u64) {
        match self {
            Self::Snapshot(snapshot) => (snapshot.time, snapshot.steps, snapshot.fallback_cells),
            _ => (0.0, 0, 0),
        }
    }

    /// Writes the state of every cell of the block, and checks it.
    pub(crate) fn fill(self, problem: &Problem, domain: &mut Domain) -> Result<(), SetupError> {
        let count = problem.equations.variable_count();
        let (mut profile, derive_rises) =
            (None, matches!(self, Self::Cells(_)) && problem.planes() > count);
        match self {
            Self::Profile(given) => average(problem, domain, profile.insert(given))?,
            Self::Cells(averages) => copy("initial data", averages, count, problem, domain)?,
            Self::Snapshot(snapshot) => {
                copy("snapshot", snapshot.planes, problem.planes(), problem, domain)?
            }
        }
        if let Some(fault) = Fault::agree(check(problem, domain, profile.as_deref()), problem) {
            return Err(fault.at_setup(problem));
        }
        if derive_rises {
            // A fault in the inflow is reported once the simulation looks at its boundaries.
            let _ = domain.ghosts.inflow.sample(problem, Moment::at(0.0));
            domain.ghosts.inflow.write(&mut domain.state);
            domain.halo.fill(&mut domain.state, &*problem.exchange, |_| ());
            domain.ghosts.copy(&mut domain.state, count, problem.equations.momentum);
            reconstruct_rises(problem, domain);
        }
        Ok(())
    }
}

fn average(
    problem: &Problem,
    domain: &mut Domain,
    profile: &dyn Profile,
) -> Result<(), SetupError> {
    check_variables("initial data", profile, &problem.equations)?;
    let (layout, origin) = (*domain.state.layout(), domain.block.start());
    domain.tiling.for_each(None, &mut domain.state, &|tile, targets| {
        let (mut averager, mut state) =
            (Averager::new(&problem.equations, problem.grid, FINE), vec![0.0; problem.planes()]);
        for number in 0..tile.block.cell_count() {
            let within = tile.block.unflatten(number);
            let local = [0, 1, 2].map(|axis| (tile.block.start()[axis] + within[axis]) as isize);
            averager.average(
                profile,
                [0, 1, 2].map(|axis| origin[axis] as isize + local[axis]),
                0.0,
                &mut state,
            );
            let place = layout.index(local) - targets.first;
            targets.result.iter_mut().zip(&state).for_each(|(plane, value)| plane[place] = *value);
        }
    });
    Ok(())
}

fn copy(
    what: &'static str,
    planes: Vec<Vec<f64>>,
    expected: usize,
    problem: &Problem,
    domain: &mut Domain,
) -> Result<(), SetupError> {
    let (layout, cells) = (*domain.state.layout(), domain.block.cell_count());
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
    for (plane, values) in domain.state.planes_mut().zip(planes) {
        for (row, values) in
            layout.rows([0; 3], layout.cells()).zip(values.chunks_exact(layout.cells()[0]))
        {
            plane[row..row + values.len()].copy_from_slice(values);
        }
    }
    Ok(())
}

/// Finds the first fluid cell that is not physical. A solid cell may hold anything, and gets a harmless state if need be.
fn check(problem: &Problem, domain: &mut Domain, profile: Option<&dyn Profile>) -> Option<Fault> {
    let (equations, count) = (&problem.equations, problem.equations.variable_count());
    let mut state = vec![0.0; problem.planes()];
    for number in 0..domain.block.cell_count() {
        let place = domain.place(number);
        state
            .iter_mut()
            .zip(domain.state.planes())
            .for_each(|(value, plane)| *value = plane[place]);
        let physical =
            equations.is_admissible(&state[..count]) && state.iter().all(|value| value.is_finite());
        if domain.is_solid(place) {
            if !physical {
                let is_momentum = |k: usize| {
                    equations
                        .momentum
                        .is_some_and(|first| (first..first + equations.dimensions()).contains(&k))
                };
                state
                    .iter_mut()
                    .enumerate()
                    .for_each(|(k, value)| *value = f64::from(!is_momentum(k)));
                equations.to_conserved(&mut state[..count]);
            }
            state[count..].fill(0.0);
            domain.state.planes_mut().zip(&state).for_each(|(plane, value)| plane[place] = *value);
        } else if !physical {
            let mut fault =
                Fault::in_cell(problem, domain.cell(number), state[..count].iter().copied());
            if let Some(profile) = profile {
                fault.primitive = Averager::new(equations, problem.grid, FINE).culprit(
                    profile,
                    fault.cell,
                    0.0,
                    &state[..count],
                );
            }
            return Some(fault);
        }
    }
    None
}

/// Gives each cell the rises that WENO5 finds from the averages around it. Beside a solid they stay zero.
fn reconstruct_rises(problem: &Problem, domain: &mut Domain) {
    let (count, strides) = (problem.equations.variable_count(), domain.state.layout().strides());
    for number in 0..domain.block.cell_count() {
        for axis in 0..problem.grid.dimensions() {
            let place = domain.place(number);
            let line: [usize; 7] =
                std::array::from_fn(|k| place + k * strides[axis] - 3 * strides[axis]);
            for variable in
                (0..count).filter(|_| !line.iter().any(|&cell| domain.kinds.plane(0)[cell] > 1.0))
            {
                let averages = line.map(|cell| domain.state.plane(variable)[cell]);
                let mut faces = weno5(&averages, Weights::Z).into_iter().flatten();
                if let (Some(lower), Some(upper)) = (faces.next(), faces.next()) {
                    domain.state.plane_mut(count * (1 + axis) + variable)[place] =
                        upper.left - lower.right;
                }
            }
        }
    }
}
