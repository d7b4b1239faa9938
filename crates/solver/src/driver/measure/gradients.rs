//! Derivatives of a gas's density and velocity, by differences between fluid cells.

use std::ops::Range;

use grp4_mesh::{Block, Field, Halo, Layout};

use crate::level::Level;
use crate::problem::Problem;
use crate::tile::metric::{Table, curvature};

/// The planes: 1 in fluid and 0 in solids and beyond the sides, the density, and the velocity.
const FLUID: usize = 0;
const DENSITY: usize = 1;
const VELOCITY: usize = 2;
/// The cells that a difference reaches to either side.
pub(super) const REACH: isize = 2;

/// The flow in a box of cells and in those around it.
pub(crate) struct Gradients {
    flow: Field,
    start: [usize; 3],
    dimensions: usize,
    inverse_spacing: [f64; 3],
    /// Along each axis whose cells differ: their centroids, from [`REACH`] before the box's first.
    centroids: [Vec<f64>; 3],
    /// Any curved axis, and A′/A at the same centroids.
    curvatures: Option<(usize, Vec<f64>)>,
}

impl Gradients {
    /// For a box that has no fluid yet.
    pub(super) fn blank(problem: &Problem, extent: Block) -> Self {
        let dimensions = problem.grid.dimensions();
        let geometry = &problem.geometry;
        let at_centroids = |axis: usize, value: &dyn Fn(isize, f64) -> f64| -> Vec<f64> {
            let metric = problem.metric.as_ref().filter(|metric| metric.varies[axis]);
            let first = extent.start()[axis] as isize;
            let cells = first - REACH..first + extent.cells()[axis] as isize + REACH;
            cells
                .map_while(|cell| Some(value(cell, metric?.get(0.0, Table::Tilt, axis, [cell; 3]))))
                .collect()
        };
        Self {
            centroids: [0, 1, 2].map(|axis| {
                at_centroids(axis, &|cell, offset| geometry.position(axis, cell, offset))
            }),
            curvatures: geometry.curved_axis().map(|axis| {
                (axis, at_centroids(axis, &|cell, offset| curvature(geometry, axis, cell, offset)))
            }),
            flow: Field::new(Layout::new(dimensions, extent.cells()), VELOCITY + dimensions),
            start: extent.start(),
            dimensions,
            inverse_spacing: [0, 1, 2].map(|axis| 1.0 / problem.grid.spacing(axis)),
        }
    }

    /// Takes a row of a state, from this `cell` on.
    pub(super) fn take(
        &mut self,
        state: &Field,
        places: Range<usize>,
        cell: [isize; 3],
        is_solid: &dyn Fn(usize) -> bool,
    ) {
        let (first, averages) =
            (self.place(cell), |variable| &state.plane(variable)[places.clone()]);
        for (plane, values) in self.flow.planes_mut().enumerate() {
            let row = &mut values[first..][..places.len()];
            match plane {
                FLUID => (row.iter_mut().zip(places.clone()))
                    .for_each(|(mark, place)| *mark = f64::from(!is_solid(place))),
                DENSITY => row.copy_from_slice(averages(0)),
                _ => (row.iter_mut().zip(averages(plane - DENSITY)).zip(averages(0)))
                    .for_each(|((velocity, momentum), density)| *velocity = momentum / density),
            }
        }
    }

    /// For this rank's part of a uniform grid. On several ranks, all must call it.
    pub(super) fn of_level(problem: &Problem, level: &Level) -> Self {
        let (mut gradients, dimensions, periodic) =
            (Self::blank(problem, level.extent), problem.grid.dimensions(), problem.periodic());
        for run in level.runs(0..level.extent.cell_count()) {
            let block = &level.blocks[run.block];
            gradients.take(block.state(), run.places, run.cell, &|place| block.is_solid(place));
        }
        let exchange = &*problem.exchange;
        let mut halo = Halo::new(&level.partition, exchange.rank(), periodic);
        halo.fill(&mut gradients.flow, exchange, |_| ());
        for axis in (0..dimensions).filter(|&axis| periodic[axis] && !halo.linked()[axis][0]) {
            gradients.wrap(axis);
        }
        gradients
    }

    /// Joins the ends of a periodic axis that this rank holds whole.
    fn wrap(&mut self, axis: usize) {
        let layout = *self.flow.layout();
        let (count, mut layer) = (layout.cells()[axis] as isize, layout.cells());
        layer[axis] = 1;
        let rows = |index| layout.rows([0, 1, 2].map(|a| if a == axis { index } else { 0 }), layer);
        for plane in self.flow.planes_mut() {
            for ghost in (-REACH..0).chain(count..count + REACH) {
                for (to, from) in rows(ghost).zip(rows(ghost.rem_euclid(count))) {
                    plane.copy_within(from..from + layer[0], to);
                }
            }
        }
    }

    /// Where the cell with these indices in the whole grid is stored.
    fn place(&self, cell: [isize; 3]) -> usize {
        self.flow.layout().index([0, 1, 2].map(|axis| cell[axis] - self.start[axis] as isize))
    }

    /// Where the cell with this index along an axis lies in a list of centroids.
    fn entry(&self, axis: usize, index: isize) -> usize {
        (index + REACH) as usize - self.start[axis]
    }

    pub(super) fn divergence(&self, cell: [isize; 3]) -> f64 {
        let planar = (0..self.dimensions).map(|axis| self.derivative(VELOCITY + axis, axis, cell));
        let lateral = self.curvatures.iter().map(|(axis, curvatures)| {
            let [fluid, velocity] =
                [FLUID, VELOCITY + axis].map(|plane| self.flow.plane(plane)[self.place(cell)]);
            fluid * velocity * curvatures[self.entry(*axis, cell[*axis])]
        });
        planar.chain(lateral).sum()
    }

    pub(super) fn density_gradient(&self, cell: [isize; 3]) -> f64 {
        let squares = (0..self.dimensions).map(|axis| self.derivative(DENSITY, axis, cell).powi(2));
        squares.sum::<f64>().sqrt()
    }

    pub(super) fn vorticity(&self, cell: [isize; 3]) -> f64 {
        let curl = |a: usize, b: usize| {
            self.derivative(VELOCITY + b, a, cell) - self.derivative(VELOCITY + a, b, cell)
        };
        match self.dimensions {
            1 => 0.0,
            2 => curl(0, 1),
            _ => (curl(1, 2).powi(2) + curl(2, 0).powi(2) + curl(0, 1).powi(2)).sqrt(),
        }
    }

    /// Of fourth order, and of second within two cells of a side or a solid. It is 0 in a solid.
    fn derivative(&self, plane: usize, axis: usize, cell: [isize; 3]) -> f64 {
        let place = self.place(cell);
        let stride = self.flow.layout().strides()[axis] as isize;
        let (fluid, values) = (self.flow.plane(FLUID), self.flow.plane(plane));
        let at = |offset: isize| place.wrapping_add_signed(offset * stride);
        let reach = |sign: isize| (0..=REACH).take_while(|k| fluid[at(sign * k)] > 0.0).count();
        let reaches = (reach(-1), reach(1));
        let rise = slope(reaches, |offset| values[at(offset)]);
        if self.centroids[axis].is_empty() || rise == 0.0 {
            return rise * self.inverse_spacing[axis];
        }
        rise / slope(reaches, |offset| self.centroids[axis][self.entry(axis, cell[axis] + offset)])
    }
}

/// The slope per cell, from as many cells as there are to each side, the cell itself included.
fn slope(reaches: (usize, usize), value: impl Fn(isize) -> f64) -> f64 {
    let rise = |from: isize, to: isize| value(to) - value(from);
    match reaches {
        (3, 3) => (8.0 * rise(-1, 1) - rise(-2, 2)) / 12.0,
        (2.., 2..) => 0.5 * rise(-1, 1),
        (_, 3) => 2.0 * rise(0, 1) - 0.5 * rise(0, 2),
        (3, _) => 2.0 * rise(-1, 0) - 0.5 * rise(-2, 0),
        (_, 2) => rise(0, 1),
        (2, _) => rise(-1, 0),
        _ => 0.0,
    }
}
