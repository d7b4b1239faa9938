//! A table as one grid sees it.
//!
//! Left to itself, the solver would hunt down each row's kink by halving, in every cell of every
//! line of the grid. Here the cells that hold rows are integrated once, exactly.

use std::sync::Arc;

use grp4_solver::{Equations, Geometry, Profile, Region, Regularity};

use super::rows::Table;

/// A row within this share of a cell's width from a face lies on that face.
const ON_FACE: f64 = 1e-9;
/// Within this share of a cell's width from a face, the table's own values stand.
const NEAR_FACE: f64 = 0.01;
/// The nodes of two-point Gauss quadrature, ±1/√12 of the width from the centre.
const GAUSS: [f64; 2] = [-0.288_675_134_594_812_87, 0.288_675_134_594_812_87];

/// A table with each cell that has rows inside it levelled to its mean. Every cell keeps its
/// average and the values on its faces, which are all that the solver takes from a profile.
pub(crate) struct CellMeans {
    table: Arc<Table>,
    geometry: Geometry,
    /// The cells with rows inside, in order, and whether each is constant. Ghosts are among them.
    cells: Vec<(isize, bool)>,
    /// For each of them, the primitive state of its mean.
    means: Vec<f64>,
}

impl CellMeans {
    pub(crate) fn new(table: Arc<Table>, equations: &Equations, geometry: &Geometry) -> Self {
        let (grid, axis) = (geometry.grid(), table.axis);
        let mut levelled =
            Self { table, geometry: geometry.clone(), cells: Vec::new(), means: Vec::new() };
        let table = &levelled.table;
        for &position in &table.positions {
            let (cell, offset) = levelled.locate(position);
            let is_done = levelled.cells.last().is_some_and(|last| last.0 == cell);
            if is_done || !(ON_FACE..1.0 - ON_FACE).contains(&offset) {
                continue;
            }
            let at = |offset: f64| match geometry.is_stretched(axis) {
                true => geometry.position(axis, cell, offset - 0.5),
                false => grid.bounds(axis)[0] + (cell as f64 + offset) * grid.spacing(axis),
            };
            let regularity = table.regularity_between(at(ON_FACE), at(1.0 - ON_FACE));
            let is_constant = regularity == Regularity::Constant;
            let mut state = vec![0.0; table.variables];
            if is_constant {
                table.interpolate(table.segment(at(0.5)), at(0.5), &mut state);
            } else {
                add_conserved_mean(table, equations, geometry, [at(0.0), at(1.0)], &mut state);
                equations.to_primitive(&mut state);
            }
            levelled.cells.push((cell, is_constant));
            levelled.means.extend(state);
        }
        levelled
    }

    /// The cell that holds a position, and how far into that cell it lies, from 0 to 1.
    fn locate(&self, position: f64) -> (isize, f64) {
        let cells = self.geometry.locate(self.table.axis, position);
        (cells.floor() as isize, cells - cells.floor())
    }

    fn find(&self, cell: isize) -> Option<usize> {
        self.cells.binary_search_by_key(&cell, |entry| entry.0).ok()
    }
}

/// Between rows the conserved variables are at most cubic, so two Gauss points are exact in a plane.
fn add_conserved_mean(
    table: &Table,
    equations: &Equations,
    geometry: &Geometry,
    [low, high]: [f64; 2],
    mean: &mut [f64],
) {
    let mut state = vec![0.0; mean.len()];
    let (mut from, mut whole) = (low, 0.0);
    while from < high {
        let segment = table.segment(from);
        let next = table.positions[segment.1];
        let to = if next > from { next.min(high) } else { high };
        for node in GAUSS {
            let position = from.midpoint(to) + node * (to - from);
            table.interpolate(segment, position, &mut state);
            equations.to_conserved(&mut state);
            let weight = 0.5 * (to - from) / (high - low) * geometry.area(table.axis, position);
            whole += weight;
            mean.iter_mut().zip(&state).for_each(|(sum, value)| *sum += weight * value);
        }
        from = to;
    }
    if geometry.curved_axis() == Some(table.axis) {
        mean.iter_mut().for_each(|sum| *sum /= whole);
    }
}

impl Profile for CellMeans {
    fn sample(&self, points: &[[f64; 3]], _time: f64, states: &mut [f64]) {
        let table = &self.table;
        for (point, state) in points.iter().zip(states.chunks_mut(table.variables)) {
            let position = point[table.axis];
            let (cell, offset) = self.locate(position);
            match self.find(cell).filter(|_| (NEAR_FACE..1.0 - NEAR_FACE).contains(&offset)) {
                Some(index) => {
                    state.copy_from_slice(&self.means[index * state.len()..][..state.len()])
                }
                None => table.interpolate(table.segment(position), position, state),
            }
        }
    }

    fn regularity(&self, region: &Region) -> Regularity {
        let [low, high] = [region.low(), region.high()].map(|corner| corner[self.table.axis]);
        // Rounding may put a cell's own edge a little into its neighbour.
        let cell = self.locate(low.midpoint(high)).0;
        let is_one_cell =
            high - low <= (1.0 + NEAR_FACE) * self.geometry.width(self.table.axis, cell);
        match self.find(cell).filter(|_| is_one_cell) {
            Some(index) if self.cells[index].1 => Regularity::Constant,
            Some(_) => Regularity::Smooth,
            None => self.table.regularity_between(low, high),
        }
    }

    fn varies_along(&self, axis: usize) -> bool {
        axis == self.table.axis
    }

    fn is_steady(&self) -> bool {
        true
    }
}
