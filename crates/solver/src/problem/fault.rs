//! Something wrong in one cell, which one rank finds and all must report alike.

use super::description::Problem;
use super::error::{SetupError, StepFailure};
use crate::state::End;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Cell,
    Inflow(usize, End),
    Uncovered(usize, End),
    /// A no-slip wall breaks one of the [`WALL_RULES`]. In the state's place stand the rule's number and the value.
    Wall,
}

const WALL_RULES: [[&str; 2]; 3] = [
    ["a wall's temperature", "positive and finite"],
    ["a wall's velocity", "finite"],
    ["a side's velocity along its normal", "zero"],
];

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) cause: Cause,
    /// In the whole grid.
    pub(crate) cell: [isize; 3],
    pub(crate) primitive: Vec<f64>,
}

impl Fault {
    pub(crate) fn in_cell(
        problem: &Problem,
        cell: [isize; 3],
        conserved: impl Iterator<Item = f64>,
    ) -> Self {
        let mut primitive: Vec<f64> = conserved.collect();
        problem.equations.to_primitive(&mut primitive);
        Self { cause: Cause::Cell, cell, primitive }
    }

    /// The same in the middle of its cell, on a finer level.
    pub(crate) fn refined(self, own: &Problem, finer: &Problem) -> Self {
        let ratios =
            [0, 1, 2].map(|axis| (finer.grid.cells()[axis] / own.grid.cells()[axis]) as isize);
        Self {
            cell: [0, 1, 2].map(|axis| self.cell[axis] * ratios[axis] + ratios[axis] / 2),
            ..self
        }
    }

    /// The fault of the lowest rank that has one. Every rank must call this.
    pub(crate) fn agree(own: Option<Self>, problem: &Problem) -> Option<Self> {
        let exchange = &problem.exchange;
        let rank = exchange.rank() as f64;
        let mut first = [if own.is_some() { -rank } else { f64::NEG_INFINITY }];
        exchange.max(&mut first);
        if first[0] == f64::NEG_INFINITY {
            return None;
        }
        let mut message = vec![0.0; 6 + problem.equations.variable_count()];
        if let Some(fault) = own.filter(|_| first[0] == -rank) {
            let (kind, axis, end) = match fault.cause {
                Cause::Cell => (0, 0, End::Low),
                Cause::Inflow(axis, end) => (1, axis, end),
                Cause::Uncovered(axis, end) => (2, axis, end),
                Cause::Wall => (3, 0, End::Low),
            };
            let head = [kind, axis as isize, end as isize]
                .into_iter()
                .chain(fault.cell)
                .map(|number| number as f64);
            message
                .iter_mut()
                .zip(head.chain(fault.primitive))
                .for_each(|(slot, number)| *slot = number);
        }
        exchange.sum(&mut message);
        let (axis, end) = (message[1] as usize, End::BOTH[message[2] as usize]);
        Some(Self {
            cause: [
                Cause::Cell,
                Cause::Inflow(axis, end),
                Cause::Uncovered(axis, end),
                Cause::Wall,
            ][message[0] as usize],
            cell: [3, 4, 5].map(|slot| message[slot] as isize),
            primitive: message[6..].to_vec(),
        })
    }

    /// The cell's indices and its centre; for an uncovered face, that face's centre.
    pub(crate) fn locate(&self, problem: &Problem) -> (Vec<isize>, Vec<f64>) {
        let grid = &problem.grid;
        let position = |axis: usize| match self.cause {
            Cause::Uncovered(normal, end) if normal == axis => grid.bounds(axis)[end as usize],
            _ => problem.centre(self.cell)[axis],
        };
        (self.cell[..grid.dimensions()].to_vec(), (0..grid.dimensions()).map(position).collect())
    }

    pub(crate) fn at_setup(self, problem: &Problem) -> SetupError {
        let ((cell, position), state) =
            (self.locate(problem), problem.equations.describe(self.primitive));
        match self.cause {
            Cause::Cell => SetupError::InitialState { cell, position, state },
            Cause::Inflow(axis, end) => SetupError::InflowState { axis, end, position, state },
            Cause::Uncovered(axis, end) => SetupError::Uncovered { axis, end, position },
            Cause::Wall => {
                let ([name, requirement], value) =
                    (WALL_RULES[state.values[0] as usize], state.values[1]);
                SetupError::Field { name, requirement, value, position }
            }
        }
    }

    pub(crate) fn in_step(self, problem: &Problem) -> StepFailure {
        let ((cell, position), state) =
            (self.locate(problem), problem.equations.describe(self.primitive));
        match self.cause {
            Cause::Cell => StepFailure::Unphysical { cell, position, state },
            Cause::Inflow(axis, end) => StepFailure::Inflow { axis, end, cell, position, state },
            Cause::Uncovered(axis, end) => StepFailure::Uncovered { axis, end, position },
            Cause::Wall => {
                let ([name, requirement], value) =
                    (WALL_RULES[state.values[0] as usize], state.values[1]);
                StepFailure::Field { name, requirement, value, position }
            }
        }
    }
}
