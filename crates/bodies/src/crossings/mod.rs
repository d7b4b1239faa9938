//! Where the union of the shapes crosses each edge of the grid.

mod condition;
mod facets;
mod hit;
mod line;

pub(crate) use hit::{Crossing, Tangent};
use line::Line;

use crate::Shape;
use crate::lattice::{Lattice, order, with};
use crate::shape::Kind;
use crate::vector::{Bounds, across};

/// The crossings of all edges. The edges that meet at a node agree on whether it is solid.
pub(crate) struct Crossings<'a> {
    pub(crate) lattice: &'a Lattice,
    pub(crate) shapes: &'a [Shape],
    lines: [Vec<Line>; 3],
    /// Round each shape's hits.
    bounds: Vec<Bounds>,
}

impl<'a> Crossings<'a> {
    pub(crate) fn new(lattice: &'a Lattice, shapes: &'a [Shape]) -> Self {
        let mut this = Self {
            lattice,
            shapes,
            lines: Default::default(),
            bounds: vec![Bounds::EMPTY; shapes.len()],
        };
        for axis in 0..lattice.dimensions {
            let mut hits = Vec::new();
            for (index, shape) in shapes.iter().enumerate() {
                let own = line::unite(
                    match &shape.0 {
                        Kind::Condition(inside) => {
                            condition::hits(lattice, axis, index, inside.as_ref())
                        }
                        Kind::Polygon(polygon) => {
                            facets::polygon_hits(lattice, axis, index, polygon)
                        }
                        Kind::Surface(surface) => {
                            facets::surface_hits(lattice, axis, index, surface)
                        }
                    },
                    lattice,
                    axis,
                );
                let points =
                    own.iter().map(|hit| lattice.point_on_line(axis, hit.line, hit.position));
                this.bounds[index] = points.fold(this.bounds[index], Bounds::with);
                hits.extend(own);
            }
            let mut lines = vec![Line::default(); lattice.line_count(axis)];
            for hits in line::unite(hits, lattice, axis).chunk_by(|a, b| a.line == b.line) {
                lines[hits[0].line] = Line::new(lattice, axis, hits);
            }
            if axis > 0 {
                for (number, line) in lines.iter_mut().enumerate() {
                    let first = lattice.first_node(axis, number);
                    line.agree_with(lattice.lines[axis].len(), |node| {
                        this.solid_at(with(first, axis, node))
                    });
                }
            }
            this.lines[axis] = lines;
        }
        this
    }

    /// A shape that covers a node, if any does.
    pub(crate) fn solid_at(&self, node: [usize; 3]) -> Option<usize> {
        self.lines[0][self.lattice.line_through(0, node)].solid_at(node[0])
    }

    /// The crossings of the edge that leaves a node along `axis`, in order.
    pub(crate) fn on_edge(&self, axis: usize, node: [usize; 3]) -> &[Crossing] {
        self.lines[axis][self.lattice.line_through(axis, node)].in_cell(node[axis])
    }

    /// The cells that have a crossing on an edge, in order.
    pub(crate) fn touched_cells(&self) -> Vec<[usize; 3]> {
        let counts = self.lattice.cells();
        let mut cells = Vec::new();
        for (axis, lines) in self.lines.iter().enumerate() {
            let [u, v] = across(axis);
            for (number, line) in lines.iter().enumerate() {
                let first = self.lattice.first_node(axis, number);
                let beside = |a: usize| first[a].saturating_sub(1)..counts[a].min(first[a] + 1);
                for crossing in &line.crossings {
                    for i in beside(u) {
                        cells.extend(beside(v).map(|j| with(with([crossing.cell; 3], u, i), v, j)));
                    }
                }
            }
        }
        cells.sort_unstable_by_key(|&cell| order(cell));
        cells.dedup();
        cells
    }

    /// Whether what the lines see of a shape is shorter than a cell along every axis.
    pub(crate) fn is_small(&self, shape: usize) -> bool {
        let Bounds { low, high } = self.bounds[shape];
        (0..self.lattice.dimensions).all(|axis| {
            high[axis] - low[axis]
                < 0.99 * self.lattice.width(axis, self.lattice.cell_at(axis, low[axis]))
        })
    }
}
