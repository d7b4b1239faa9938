//! Running expressions on batches of points and on boxes.

use std::cell::RefCell;
use std::collections::BTreeSet;

use grp4_solver::{Geometry, Region, Regularity};

use super::graph::{Graph, Id, Node, TEMPERATURE, TIME};
use super::interval::Interval;
use super::operation::holds;

/// How many points go through each operation together.
const BATCH: usize = 64;

thread_local! {
    // Kept between calls: boundaries and sources run inside a step, which must not allocate.
    static ROWS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
    static INTERVALS: RefCell<Vec<Interval>> = const { RefCell::new(Vec::new()) };
}

/// Several expressions, ready to evaluate. What they share is computed once.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    steps: Vec<Node>,
    outputs: Vec<usize>,
    geometry: Option<Geometry>,
}

impl Program {
    /// The term `temperature`, if given, is taken as an input instead of being computed.
    pub(super) fn new(graph: &Graph, outputs: &[Id], temperature: Option<Id>) -> Self {
        let node = |id: Id| {
            if Some(id) == temperature { Node::Input(TEMPERATURE) } else { graph.nodes()[id] }
        };
        let mut needed = BTreeSet::new();
        let mut unvisited = outputs.to_vec();
        while let Some(id) = unvisited.pop() {
            if let (true, Node::Apply(_, operands)) = (needed.insert(id), node(id)) {
                unvisited.extend(operands);
            }
        }
        let ids: Vec<Id> = needed.into_iter().collect();
        let renumber = |id: Id| ids.partition_point(|&other| other < id);
        let step = |&id: &Id| match node(id) {
            Node::Apply(operation, operands) => Node::Apply(operation, operands.map(renumber)),
            leaf => leaf,
        };
        let outputs = outputs.iter().copied().map(renumber).collect();
        Self { steps: ids.iter().map(step).collect(), outputs, geometry: graph.geometry.clone() }
    }

    pub(crate) fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// Whether any output depends on an axis, or on [`TIME`].
    pub(crate) fn uses(&self, input: usize) -> bool {
        self.inputs().any(|own| own == input)
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().filter_map(|step| match step {
            Node::Input(input) | Node::Width(input) => Some(*input),
            _ => None,
        })
    }

    /// Evaluates a function of one input.
    pub(crate) fn map(&self, arguments: &[f64], values: &mut [f64]) {
        let read =
            |_, first, row: &mut [f64]| row.copy_from_slice(&arguments[first..][..row.len()]);
        self.run_rows(arguments.len(), read, |_, first, results| {
            values[first..][..results.len()].copy_from_slice(results);
        });
    }

    /// The same for one argument.
    pub(crate) fn at(&self, argument: f64) -> f64 {
        let mut value = [0.0];
        self.map(&[argument], &mut value);
        value[0]
    }

    /// The widths of the cells between two coordinates. Beyond the grid the outermost cells go on.
    fn widths(&self, axis: usize, ends: [f64; 2]) -> impl Iterator<Item = f64> {
        self.geometry.iter().flat_map(move |geometry| {
            let last = geometry.grid().cells()[axis] - 1;
            let [low, high] = ends.map(|end| (geometry.locate(axis, end) as usize).min(last));
            (low..=high).map(move |cell| geometry.width(axis, cell as isize))
        })
    }

    /// Evaluates at `count` points, whose coordinates are `coordinate(axis, point)`.
    ///
    /// Results go to `deliver(output, first point, values)`, a batch at a time.
    pub(crate) fn run(
        &self,
        count: usize,
        coordinate: impl Fn(usize, usize) -> f64,
        time: f64,
        deliver: impl FnMut(usize, usize, &[f64]),
    ) {
        let read = |input: usize, first: usize, row: &mut [f64]| match input {
            TIME => row.fill(time),
            axis => row.iter_mut().zip(first..).for_each(|(x, point)| *x = coordinate(axis, point)),
        };
        self.run_rows(count, read, deliver);
    }

    /// Like [`Self::run`], with a row of any input from `read(input, first point, values)`.
    pub(crate) fn run_rows(
        &self,
        count: usize,
        mut read: impl FnMut(usize, usize, &mut [f64]),
        mut deliver: impl FnMut(usize, usize, &[f64]),
    ) {
        ROWS.with_borrow_mut(|rows| {
            if rows.len() < self.steps.len() * BATCH {
                rows.resize(self.steps.len() * BATCH, 0.0);
            }
            for first in (0..count).step_by(BATCH) {
                let width = BATCH.min(count - first);
                for (index, step) in self.steps.iter().enumerate() {
                    let (earlier, later) = rows.split_at_mut(index * width);
                    let row = &mut later[..width];
                    match *step {
                        Node::Constant(bits) => row.fill(f64::from_bits(bits)),
                        Node::Input(input) => read(input, first, row),
                        Node::Width(axis) => {
                            read(axis, first, row);
                            row.iter_mut().for_each(|x| *x = self.widths(axis, [*x; 2]).sum());
                        }
                        Node::Apply(operation, operands) => {
                            let operands = operands.map(|id| &earlier[id * width..][..width]);
                            operation.apply_to_rows(operands, row);
                        }
                    }
                }
                for (output, id) in self.outputs.iter().enumerate() {
                    deliver(output, first, &rows[id * width..][..width]);
                }
            }
        });
    }

    /// Whether a program that is one condition holds at a point.
    pub(crate) fn holds(&self, point: [f64; 3], time: f64) -> bool {
        let mut result = false;
        self.run(1, |axis, _| point[axis], time, |_, _, values| result = holds(values[0]));
        result
    }

    /// The worst regularity of any output in `region`.
    pub(crate) fn regularity(&self, region: &Region) -> Regularity {
        let (low, high, times) = (region.low(), region.high(), region.times());
        INTERVALS.with_borrow_mut(|intervals| {
            intervals.clear();
            for step in &self.steps {
                intervals.push(match *step {
                    Node::Constant(bits) => Interval::point(f64::from_bits(bits)),
                    Node::Input(TIME) => Interval::between(times[0], times[1]),
                    Node::Input(axis) => Interval::between(low[axis], high[axis]),
                    Node::Width(axis) => {
                        let widths = || self.widths(axis, [low[axis], high[axis]]);
                        Interval::between(
                            widths().fold(f64::MAX, f64::min),
                            widths().fold(0.0, f64::max),
                        )
                    }
                    Node::Apply(operation, operands) => {
                        Interval::apply(operation, operands.map(|id| intervals[id]))
                    }
                });
            }
            let outputs = || self.outputs.iter().map(|&id| intervals[id]);
            if outputs().all(Interval::is_point) {
                Regularity::Constant
            } else if outputs().any(Interval::is_rough) {
                Regularity::Rough
            } else {
                Regularity::Smooth
            }
        })
    }
}
