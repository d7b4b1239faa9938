//! The graph that all of a case's expressions share.

use std::collections::HashMap;

use super::operation::{Operation, holds};

/// A node's place in the graph. A node's operands come before it.
pub(crate) type Id = usize;

/// The input that follows `x`, `y` and `z`.
pub(crate) const TIME: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of an `f64`, which can be hashed.
    Constant(u64),
    Input(usize),
    Apply(Operation, [Id; 3]),
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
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
            (Operation::Multiply, _) if a == b => self.intern(square),
            _ => self.intern(Node::Apply(operation, operands)),
        }
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}
