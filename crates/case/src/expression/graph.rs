//! The graph that all of a case's expressions share.

use std::collections::HashMap;
use std::ops::Range;

use grp4_solver::Geometry;

use super::operation::{Operation, holds};

/// A node's place in the graph. A node's operands come before it.
pub(crate) type Id = usize;

/// The input that follows `x`, `y` and `z`.
pub(crate) const TIME: usize = 3;
/// The one input of a function of temperature.
pub(super) const TEMPERATURE: usize = 4;
/// The divergence, the size of the density's gradient, and the vorticity.
pub(crate) const DERIVATIVES: Range<usize> = 5..8;
/// The first of the conserved variables, which come last.
pub(crate) const CONSERVED: usize = 8;

/// The highest power of the state that is written as products.
const HIGHEST_PRODUCT: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of an `f64`, which can be hashed.
    Constant(u64),
    Input(usize),
    /// The width of the cell at the coordinate along a stretched axis.
    Width(usize),
    Apply(Operation, [Id; 3]),
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    /// Whether each node depends on the state.
    of_state: Vec<bool>,
    ids: HashMap<Node, Id>,
    /// Once it is known.
    pub(super) geometry: Option<Geometry>,
}

impl Graph {
    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn constant(&mut self, value: f64) -> Id {
        self.intern(Node::Constant(value.to_bits()))
    }

    pub(super) fn input(&mut self, input: usize) -> Id {
        self.intern(Node::Input(input))
    }

    pub(super) fn width(&mut self, axis: usize) -> Id {
        self.intern(Node::Width(axis))
    }

    pub(super) fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Adds an operation, doing now whatever does not depend on the inputs.
    pub(super) fn apply(&mut self, operation: Operation, operands: [Id; 3]) -> Id {
        let [a, b, c] = operands;
        let square = Node::Apply(Operation::Square, [a; 3]);
        match (operation, operands.map(|id| self.value(id))) {
            (_, [Some(a), Some(b), Some(c)]) => self.constant(operation.apply(a, b, c)),
            (Operation::If, [Some(condition), ..]) if holds(condition) => b,
            (Operation::If, [Some(_), ..]) => c,
            // A square is quicker than a power, and its interval is tighter than a product's.
            (Operation::Power, [_, Some(2.0), _]) => self.intern(square),
            // These run at many points of every cell in every stage, and `powf` does not vectorise.
            (Operation::Power, [_, Some(exponent), _])
                if self.of_state[a]
                    && (0.5..=HIGHEST_PRODUCT).contains(&exponent.abs())
                    && (2.0 * exponent).fract() == 0.0 =>
            {
                self.product(a, exponent)
            }
            (Operation::Multiply, _) if a == b => self.intern(square),
            _ => self.intern(Node::Apply(operation, operands)),
        }
    }

    pub(super) fn binary(&mut self, operation: Operation, a: Id, b: Id) -> Id {
        self.apply(operation, [a, b, b])
    }

    /// A power whose exponent is a multiple of a half, and not 0.
    fn product(&mut self, base: Id, exponent: f64) -> Id {
        let (operation, a, b) = match exponent {
            1.0 => return base,
            0.5 => (Operation::Sqrt, base, base),
            ..0.0 => (Operation::Divide, self.constant(1.0), self.product(base, -exponent)),
            _ => {
                let part = (0.5 * exponent).floor().max(1.0);
                (Operation::Multiply, self.product(base, part), self.product(base, exponent - part))
            }
        };
        self.binary(operation, a, b)
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with(|| {
            self.of_state.push(match node {
                Node::Constant(_) | Node::Width(_) => false,
                Node::Input(input) => input > TIME,
                Node::Apply(_, operands) => operands.iter().any(|&id| self.of_state[id]),
            });
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}
