//! Values on a 2-D grid: cropping, coarsening, interpolation and gradients.

use std::ops::Range;

use crate::scale::ROUND_OFF;

/// Cell values, row by row from low y. A cell that is solid or has no value holds NaN.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub bounds: [[f64; 2]; 2],
    pub cells: [usize; 2],
    /// Along each axis whose cells differ in width. Else empty.
    pub faces: [Vec<f64>; 2],
    pub values: Vec<f64>,
}

impl Field {
    pub(super) fn get(&self, i: usize, j: usize) -> f64 {
        self.values[j * self.cells[0] + i]
    }

    fn spacing(&self, axis: usize) -> f64 {
        (self.bounds[axis][1] - self.bounds[axis][0]) / self.cells[axis] as f64
    }

    /// A position counted in cells from the low bound.
    fn in_cells(&self, axis: usize, position: f64) -> f64 {
        let faces = &self.faces[axis];
        if faces.is_empty() {
            return (position - self.bounds[axis][0]) / self.spacing(axis);
        }
        let cell = faces.partition_point(|&face| face <= position).clamp(1, faces.len() - 1) - 1;
        cell as f64 + (position - faces[cell]) / (faces[cell + 1] - faces[cell])
    }

    /// The position that lies so many cells from the low bound.
    pub(super) fn position(&self, axis: usize, cells: f64) -> f64 {
        let (faces, cell) = (&self.faces[axis], (cells as usize).min(self.cells[axis] - 1));
        if faces.is_empty() {
            return self.bounds[axis][0] + cells * self.spacing(axis);
        }
        faces[cell] + (cells - cell as f64) * (faces[cell + 1] - faces[cell])
    }

    /// The cells along an axis that reach into the interval: at least one.
    pub(super) fn covering(&self, axis: usize, [low, high]: [f64; 2]) -> Range<usize> {
        let first = ((self.in_cells(axis, low) + 1e-9) as usize).min(self.cells[axis] - 1);
        let end = (self.in_cells(axis, high) - 1e-9).ceil() as usize;
        first..end.clamp(first + 1, self.cells[axis])
    }

    /// The size of the gradient in a cell. Beside a gap or an edge the difference is one-sided.
    pub(super) fn slope(&self, i: usize, j: usize) -> f64 {
        let centre = self.get(i, j);
        if centre.is_nan() {
            return centre;
        }
        let along = |axis: usize| {
            let neighbour = |step: isize| {
                let mut cell = [i, j];
                cell[axis] =
                    cell[axis].checked_add_signed(step).filter(|&k| k < self.cells[axis])?;
                Some(self.get(cell[0], cell[1])).filter(|value| !value.is_nan())
            };
            let [before, after] = [neighbour(-1), neighbour(1)];
            let change = after.unwrap_or(centre) - before.unwrap_or(centre);
            let [back, ahead] = [before, after].map(|value| f64::from(value.is_some()));
            let at = |shift: f64| self.position(axis, [i, j][axis] as f64 + 0.5 + shift);
            if change.abs() <= ROUND_OFF * centre.abs() {
                0.0
            } else if self.faces[axis].is_empty() {
                change / ((back + ahead) * self.spacing(axis))
            } else {
                change / (at(ahead) - at(-back))
            }
        };
        along(0).hypot(along(1))
    }

    /// The means of `value` over blocks of cells, covering the window with at most about one block
    /// a pixel. A block with a gap in it is a gap, so that thin walls still show. Cells of different
    /// widths are not merged.
    pub(super) fn coarsen(
        &self,
        window: [[f64; 2]; 2],
        pixels: [u32; 2],
        value: impl Fn(usize, usize) -> f64,
    ) -> Field {
        let ranges = [0, 1].map(|axis| {
            // One more cell on each side carries the interpolation up to the window's edge.
            let covering = self.covering(axis, window[axis]);
            covering.start.saturating_sub(1)..self.cells[axis].min(covering.end + 1)
        });
        let block = [0, 1].map(|axis| {
            let per_pixel = (ranges[axis].len() as f64 / f64::from(pixels[axis])).round() as usize;
            if self.faces[axis].is_empty() { per_pixel.max(1) } else { 1 }
        });
        let cells = [0, 1].map(|axis| ranges[axis].len().div_ceil(block[axis]));
        let bounds = [0, 1].map(|axis| {
            let ends = [0, cells[axis] * block[axis]].map(|offset| ranges[axis].start + offset);
            ends.map(|face| self.position(axis, face as f64))
        });
        let faces = [0, 1].map(|axis| {
            self.faces[axis].get(ranges[axis].start..=ranges[axis].end).unwrap_or_default().to_vec()
        });
        let members = |axis: usize, index: usize| {
            let first = ranges[axis].start + index * block[axis];
            first..ranges[axis].end.min(first + block[axis])
        };
        let mut values = Vec::with_capacity(cells[0] * cells[1]);
        for row in 0..cells[1] {
            values.extend((0..cells[0]).map(|column| {
                let (columns, rows) = (members(0, column), members(1, row));
                let count = (columns.len() * rows.len()) as f64;
                rows.map(|j| columns.clone().map(|i| value(i, j) / count).sum::<f64>()).sum::<f64>()
            }));
        }
        Field { bounds, cells, faces, values }
    }

    /// The two cells whose centres enclose a position, the nearer first, with their weights.
    pub(super) fn straddle(&self, axis: usize, position: f64) -> Straddle {
        let last = self.cells[axis] - 1;
        let at = (self.in_cells(axis, position) - 0.5).clamp(0.0, last as f64);
        let (below, weight) = (at as usize, at.fract());
        let pair = [(below, 1.0 - weight), (last.min(below + 1), weight)];
        if weight < 0.5 { pair } else { [pair[1], pair[0]] }
    }

    /// Bilinear interpolation among the cells that have values. NaN inside a gap.
    pub(super) fn interpolate(&self, x: &Straddle, y: &Straddle) -> f64 {
        let nearest = self.get(x[0].0, y[0].0);
        let [mut change, mut total] = [0.0; 2];
        for &(j, y_weight) in y {
            for &(i, x_weight) in x {
                let value = self.get(i, j);
                if !value.is_nan() {
                    change += x_weight * y_weight * (value - nearest);
                    total += x_weight * y_weight;
                }
            }
        }
        nearest + change / total
    }
}

pub(super) type Straddle = [(usize, f64); 2];

#[cfg(test)]
mod tests {
    use super::*;

    /// 3x + 4y on cells of 0.5 by 0.25.
    fn plane() -> Field {
        let value = |k: i32| 1.5 * (f64::from(k % 8) + 0.5) + (f64::from(k / 8) + 0.5);
        Field {
            bounds: [[0.0, 4.0], [0.0, 2.0]],
            cells: [8, 8],
            faces: Default::default(),
            values: (0..64).map(value).collect(),
        }
    }

    #[test]
    fn the_slope_of_a_plane_is_exact_at_edges_and_beside_gaps() {
        let mut field = plane();
        field.values[27] = f64::NAN;
        assert!(field.slope(3, 3).is_nan());
        assert!((0..64).filter(|&k| k != 27).all(|k| field.slope(k % 8, k / 8) == 5.0));
    }

    #[test]
    fn a_plane_survives_coarsening_and_interpolation() {
        let fine = plane();
        let coarse = fine.coarsen(fine.bounds, [4, 2], |i, j| fine.get(i, j));
        assert_eq!(coarse.cells, [4, 2]);
        let value = coarse.interpolate(&coarse.straddle(0, 1.3), &coarse.straddle(1, 1.1));
        assert!((value - (3.0 * 1.3 + 4.0 * 1.1)).abs() < 1e-13);
    }
}
