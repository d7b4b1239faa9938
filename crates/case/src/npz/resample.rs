//! Cell averages from one grid on another, with the same integrals.
//!
//! Along one axis after another, each cell's data become a line with a limited slope, which is
//! averaged over the new cells. So smooth data keep second order, and a jump gains no new extreme.

use std::array::from_fn;

use grp4_solver::{Block, Equations, Grid};

/// The old cells around those in use: one for a solid's filling, and two for a one-sided slope.
const MARGIN: usize = 3;
/// A new face this close to an old one, in cell widths, lies on it.
const ON_FACE: f64 = 1e-9;

/// The way from the cells of an old grid to a block of a new one.
pub(super) struct Resampling {
    /// The old cells that are needed.
    pub(super) source: Block,
    /// Along each axis, the new faces in old cell widths from the old grid's start.
    faces: [Vec<f64>; 3],
}

impl Resampling {
    pub(super) fn new(old: &Grid, new: &Grid, block: Block) -> Self {
        let faces: [Vec<f64>; 3] = from_fn(|axis| {
            let offset = (new.bounds(axis)[0] - old.bounds(axis)[0]) / old.spacing(axis);
            let face = |index: usize| {
                let place = offset + index as f64 * (new.spacing(axis) / old.spacing(axis));
                let place =
                    if (place - place.round()).abs() < ON_FACE { place.round() } else { place };
                place.clamp(0.0, old.cells()[axis] as f64)
            };
            (block.start()[axis]..=block.start()[axis] + block.cells()[axis]).map(face).collect()
        });
        let start = from_fn(|axis| (faces[axis][0] as usize).saturating_sub(MARGIN));
        let end = |axis: usize| faces[axis][block.cells()[axis]].ceil() as usize + MARGIN;
        let cells = from_fn(|axis| end(axis).min(old.cells()[axis]) - start[axis]);
        Self { source: Block::new(start, cells), faces }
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
            cells[axis] = self.faces[axis].len() - 1;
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
        let (count, faces, first) = (planes.len(), &self.faces[axis], self.source.start()[axis]);
        let (stride, old, new) =
            (cells[..axis].iter().product::<usize>(), cells[axis], faces.len() - 1);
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
            find_slopes(&states, &mut slopes, equations);
            for (target, &[low, high]) in faces.array_windows().enumerate() {
                for cell in low as usize..high.ceil() as usize {
                    let (from, to) = (low.max(cell as f64), high.min(cell as f64 + 1.0));
                    let (share, offset) =
                        ((to - from) / (high - low), from.midpoint(to) - (cell as f64 + 0.5));
                    for (plane, k) in result.iter_mut().zip((cell - first) * count..) {
                        plane[place(target, new)] += share * (states[k] + offset * slopes[k]);
                    }
                }
            }
        }
        result
    }
}

/// Van Leer's monotonised central slopes. A cell stays flat if its ends would not be physical.
fn find_slopes(states: &[f64], slopes: &mut [f64], equations: &Equations) {
    let count = equations.variable_count();
    let (cells, mut end) = (states.len() / count, vec![0.0; count]);
    for (cell, slope) in slopes.chunks_mut(count).enumerate().filter(|_| cells >= 3) {
        let middle = cell.clamp(1, cells - 2);
        // An outermost cell extrapolates, so it takes the smaller of the two nearest differences.
        let reach = if middle == cell { 2.0 } else { 1.0 };
        for (variable, slope) in slope.iter_mut().enumerate() {
            let [a, b, c] = [middle - 1, middle, middle + 1].map(|k| states[k * count + variable]);
            let size = (reach * (b - a).abs().min((c - b).abs())).min(0.5 * (c - a).abs());
            *slope = if (a < b && b < c) || (a > b && b > c) { size.copysign(c - a) } else { 0.0 };
        }
        let is_physical = [-0.5, 0.5].into_iter().all(|offset| {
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
