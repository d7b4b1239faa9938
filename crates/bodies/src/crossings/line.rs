//! The solid intervals along one line of the grid.

use super::hit::{Crossing, Hit, Tangent};
use crate::lattice::Lattice;

/// Sorts hits, and keeps those that bound the union. Solids that touch to rounding become one.
pub(super) fn unite(mut hits: Vec<Hit>, lattice: &Lattice, axis: usize) -> Vec<Hit> {
    hits.sort_by(|a, b| {
        a.line.cmp(&b.line).then(a.position.total_cmp(&b.position)).then(b.enters.cmp(&a.enters))
    });
    let mut united: Vec<Hit> = Vec::with_capacity(hits.len());
    // Every line leaves as often as it enters, so the depth is zero between lines.
    let mut depth = 0_isize;
    for hit in hits {
        let was_solid = depth > 0;
        depth += if hit.enters { 1 } else { -1 };
        if was_solid == (depth > 0) {
            continue;
        }
        let touches = |last: &mut Hit| {
            last.line == hit.line && hit.position - last.position <= slack(lattice, axis, &hit)
        };
        if !hit.enters || united.pop_if(touches).is_none() {
            united.push(hit);
        }
    }
    united
}

/// How far rounding can move a hit along its line: further where the line grazes the surface.
fn slack(lattice: &Lattice, axis: usize, hit: &Hit) -> f64 {
    let normal = hit.surface.normal.map(f64::abs);
    let distance: f64 = (0..3).map(|a| normal[a] * lattice.tolerance(a)).sum();
    (distance / normal[axis].max(1e-3)).max(lattice.tolerance(axis))
}

#[derive(Clone, Default)]
pub(super) struct Line {
    /// The shape that covers the first node.
    start: Option<usize>,
    /// In order; each changes fluid to solid or back.
    pub(super) crossings: Vec<Crossing>,
}

impl Line {
    pub(super) fn new(lattice: &Lattice, axis: usize, hits: &[Hit]) -> Self {
        let nodes = &lattice.lines[axis];
        let mut line = Self::default();
        for hit in hits.iter().take_while(|hit| hit.position <= nodes[nodes.len() - 1]) {
            if hit.position <= nodes[0] {
                line.start = hit.enters.then_some(hit.surface.shape);
                continue;
            }
            let cell = lattice.cell_at(axis, hit.position);
            let least = line
                .crossings
                .last()
                .filter(|last| last.cell == cell)
                .map_or(0.0, |last| last.share);
            let share =
                lattice.share(axis, cell, hit.position, slack(lattice, axis, hit)).max(least);
            line.crossings.push(Crossing { cell, share, surface: hit.surface });
        }
        line
    }

    fn count_before(&self, node: usize) -> usize {
        self.crossings.partition_point(|crossing| crossing.cell < node)
    }

    pub(super) fn in_cell(&self, cell: usize) -> &[Crossing] {
        &self.crossings[self.count_before(cell)..self.count_before(cell + 1)]
    }

    pub(super) fn solid_at(&self, node: usize) -> Option<usize> {
        match self.count_before(node) {
            0 => self.start,
            count => (self.start.is_some() == (count % 2 == 0))
                .then(|| self.crossings[count - 1].surface.shape),
        }
    }

    /// Gives each node the state that `truth` does. They differ only within rounding of a surface.
    pub(super) fn agree_with(&mut self, nodes: usize, truth: impl Fn(usize) -> Option<usize>) {
        for node in 0..nodes {
            let wanted = truth(node);
            let ((Some(shape), None) | (None, Some(shape))) = (wanted, self.solid_at(node)) else {
                continue;
            };
            let split = self.count_before(node);
            let is_at = |index: usize, cell: usize, share: f64| {
                self.crossings
                    .get(index)
                    .is_some_and(|crossing| crossing.cell == cell && crossing.share == share)
            };
            if node + 1 < nodes && split > 0 && is_at(split - 1, node - 1, 1.0) {
                self.crossings[split - 1] =
                    Crossing { cell: node, share: 0.0, ..self.crossings[split - 1] };
            } else if node > 0 && is_at(split, node, 0.0) {
                self.crossings[split] =
                    Crossing { cell: node - 1, share: 1.0, ..self.crossings[split] };
            } else {
                // No crossing can step over the node, so it becomes an interval of no length.
                let surface = Tangent { shape, normal: [0.0; 3], polygon_edge: None };
                if node + 1 < nodes {
                    self.crossings.insert(split, Crossing { cell: node, share: 0.0, surface });
                }
                match node.checked_sub(1) {
                    Some(cell) => {
                        self.crossings.insert(split, Crossing { cell, share: 1.0, surface })
                    }
                    None => self.start = wanted,
                }
            }
        }
    }
}
