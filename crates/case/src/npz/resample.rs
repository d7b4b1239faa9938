//! Cell averages from one grid on another, with the same integrals.
//!
//! Along one axis after another, each cell's data become a line with a limited slope, which is
//! averaged over the new cells. So smooth data keep second order, and a jump gains no new extreme.

use std::array::from_fn;

use grp4_solver::{Block, Equations, Geometry};

use super::coordinates::OwnGrid;

/// The old cells around those in use: one for a solid's filling, and two for a one-sided slope.
const MARGIN: usize = 3;
/// A new face this close to an old one, in cell widths, lies on it.
const ON_FACE: f64 = 1e-9;
/// The nodes of two-point Gauss quadrature, ±1/√12 of the width from the centre.
const GAUSS: [f64; 2] = [-0.288_675_134_594_812_87, 0.288_675_134_594_812_87];

/// The way from the cells of an old grid to a block of a new one.
pub(super) struct Resampling {
    /// The old cells that are needed.
    pub(super) source: Block,
    axes: [Axis; 3],
}

/// The old cells along one axis. They have the new grid's cross-section.
struct Axis {
    number: usize,
    geometry: Geometry,
    /// The old faces, unless they are evenly spaced.
    old_faces: Vec<f64>,
    start: f64,
    spacing: f64,
    /// The new faces, counted in old cells from the old grid's start.
    faces: Vec<f64>,
}

impl Axis {
    fn new(old: &OwnGrid, new: &Geometry, number: usize, block: Block) -> Self {
        let (start, spacing) = (old.grid.bounds(number)[0], old.grid.spacing(number));
        let (geometry, old_faces) = (new.clone(), old.faces[number].clone());
        let face = |index: usize| {
            let position = new.face(number, index);
            let place = if old_faces.is_empty() {
                (position - start) / spacing
            } else {
                let above = old_faces.partition_point(|&face| face <= position);
                let cell = above.clamp(1, old_faces.len() - 1) - 1;
                cell as f64 + (position - old_faces[cell]) / (old_faces[cell + 1] - old_faces[cell])
            };
            let place = if (place - place.round()).abs() < ON_FACE { place.round() } else { place };
            place.clamp(0.0, old.grid.cells()[number] as f64)
        };
        let first = block.start()[number];
        let faces = (first..=first + block.cells()[number]).map(face).collect();
        Self { number, geometry, old_faces, start, spacing, faces }
    }

    /// The size and the centroid of the part of an old cell between two shares of its width. Both
    /// are in mean widths from the old grid's start.
    fn part(&self, cell: usize, [from, to]: [f64; 2]) -> [f64; 2] {
        let [low, high] = [cell, cell + 1].map(|face| match self.old_faces.get(face) {
            Some(position) => (position - self.start) / self.spacing,
            None => face as f64,
        });
        let (width, middle) = ((to - from) * (high - low), low + from.midpoint(to) * (high - low));
        let [lower, upper] = GAUSS.map(|node| {
            self.geometry.area(self.number, self.start + (middle + node * width) * self.spacing)
        });
        [
            width * lower.midpoint(upper),
            middle + GAUSS[1] * width * (upper - lower) / (upper + lower).max(f64::MIN_POSITIVE),
        ]
    }
}

impl Resampling {
    pub(super) fn new(old: &OwnGrid, new: &Geometry, block: Block) -> Self {
        let axes: [Axis; 3] = from_fn(|axis| Axis::new(old, new, axis, block));
        let start = from_fn(|axis| (axes[axis].faces[0] as usize).saturating_sub(MARGIN));
        let end = |axis: usize| axes[axis].faces[block.cells()[axis]].ceil() as usize + MARGIN;
        let cells = from_fn(|axis| end(axis).min(old.grid.cells()[axis]) - start[axis]);
        Self { source: Block::new(start, cells), axes }
    }

    /// From the conserved `planes` of [`Self::source`], and its marks of `solid` cells if it has any.
    pub(super) fn apply(
        &self,
        mut planes: Vec<Vec<f64>>,
        solid: Option<&[f64]>,
        equations: &Equations,
    ) -> Vec<Vec<f64>> {
        let mut cells = self.source.cells();
        if let Some(solid) = solid {
            extend_into_solid(&mut planes, solid, cells);
        }
        for axis in 0..equations.dimensions() {
            planes = self.along(axis, &planes, cells, equations);
            cells[axis] = self.axes[axis].faces.len() - 1;
        }
        planes
    }

    fn along(
        &self,
        axis: usize,
        planes: &[Vec<f64>],
        cells: [usize; 3],
        equations: &Equations,
    ) -> Vec<Vec<f64>> {
        let (count, faces, first) =
            (planes.len(), &self.axes[axis].faces, self.source.start()[axis]);
        let (stride, old, new) =
            (cells[..axis].iter().product::<usize>(), cells[axis], faces.len() - 1);
        let part = |cell: usize, shares: [f64; 2]| self.axes[axis].part(cell, shares);
        // Each old cell's lower face, centroid and upper face.
        let places: Vec<[f64; 3]> = (first..first + old)
            .map(|cell| [[0.0; 2], [0.0, 1.0], [1.0; 2]].map(|shares| part(cell, shares)[1]))
            .collect();
        // For each new cell, the old ones in it with their shares of it and their parts' offsets.
        let overlaps = faces.array_windows().map(|&[low, high]| {
            let cells = low as usize..high.ceil() as usize;
            let parts = cells.map(|cell| {
                (
                    cell - first,
                    part(cell, [low, high].map(|end| (end - cell as f64).clamp(0.0, 1.0))),
                )
            });
            let whole: f64 = parts.clone().map(|(_, [size, _])| size).sum();
            parts
                .map(|(cell, [size, centroid])| (cell, size / whole, centroid - places[cell][1]))
                .collect()
        });
        let overlaps: Vec<Vec<(usize, f64, f64)>> = overlaps.collect();
        let lines = planes[0].len() / old;
        let mut result = vec![vec![0.0; lines * new]; count];
        let (mut states, mut slopes) = (vec![0.0; old * count], vec![0.0; old * count]);
        for line in 0..lines {
            let place = |cell: usize, length: usize| {
                (line / stride * length + cell) * stride + line % stride
            };
            for (cell, state) in states.chunks_mut(count).enumerate() {
                state.iter_mut().zip(planes).for_each(|(u, plane)| *u = plane[place(cell, old)]);
            }
            find_slopes(&states, &places, &mut slopes, equations);
            for (target, overlaps) in overlaps.iter().enumerate() {
                for &(cell, share, offset) in overlaps {
                    for (plane, k) in result.iter_mut().zip(cell * count..) {
                        plane[place(target, new)] += share * (states[k] + offset * slopes[k]);
                    }
                }
            }
        }
        result
    }
}

/// Van Leer's monotonised central slopes. A cell stays flat if its ends would not be physical.
fn find_slopes(states: &[f64], places: &[[f64; 3]], slopes: &mut [f64], equations: &Equations) {
    let count = equations.variable_count();
    let (cells, mut end) = (states.len() / count, vec![0.0; count]);
    for (cell, slope) in slopes.chunks_mut(count).enumerate().filter(|_| cells >= 3) {
        let middle = cell.clamp(1, cells - 2);
        let ([below, centre, above], [lower, own, upper]) =
            ([middle - 1, middle, middle + 1].map(|k| places[k][1]), places[cell]);
        // An outermost cell extrapolates, so it takes the smaller of the two nearest slopes.
        let reaches = if middle == cell {
            [own - lower, upper - own]
        } else {
            [centre - below, above - centre]
        };
        for (variable, slope) in slope.iter_mut().enumerate() {
            let [a, b, c] = [middle - 1, middle, middle + 1].map(|k| states[k * count + variable]);
            let size = ((b - a).abs() / reaches[0])
                .min((c - b).abs() / reaches[1])
                .min((c - a).abs() / (above - below));
            *slope = if (a < b && b < c) || (a > b && b > c) { size.copysign(c - a) } else { 0.0 };
        }
        let is_physical = [lower - own, upper - own].into_iter().all(|offset| {
            (0..count).for_each(|k| end[k] = states[cell * count + k] + offset * slope[k]);
            let tracers = &end[count - equations.tracer_count()..];
            let is_fraction = |mass: &f64| (-1e-12..1.0 + 1e-12).contains(&(mass / end[0]));
            equations.is_admissible(&end) && tracers.iter().all(is_fraction)
        });
        if !is_physical {
            slope.fill(0.0);
        }
    }
}

/// Gives a solid cell the mean of the fluid around it: on the new grid it may be partly fluid.
fn extend_into_solid(planes: &mut [Vec<f64>], solid: &[f64], cells: [usize; 3]) {
    let (block, around) = (Block::new([0; 3], cells), Block::new([0; 3], [3; 3]));
    for number in (0..solid.len()).filter(|&number| solid[number] != 0.0) {
        let cell = block.unflatten(number);
        let neighbour = |step: [usize; 3]| {
            let [x, y, z] = from_fn(|axis| (cell[axis] + step[axis]).wrapping_sub(1));
            (x < cells[0] && y < cells[1] && z < cells[2])
                .then(|| (z * cells[1] + y) * cells[0] + x)
        };
        let neighbours = (0..27).filter_map(|k| neighbour(around.unflatten(k)));
        let fluid: Vec<usize> = neighbours.filter(|&other| solid[other] == 0.0).collect();
        for plane in planes.iter_mut().filter(|_| !fluid.is_empty()) {
            plane[number] =
                fluid.iter().map(|&other| plane[other]).sum::<f64>() / fluid.len() as f64;
        }
    }
}
