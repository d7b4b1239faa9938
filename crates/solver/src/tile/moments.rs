//! Polynomials from averages that are weighted by J = A x′(ξ).

use std::array::from_fn;

use grp4_mesh::Geometry;

/// The powers of ξ that a stencil reproduces, and its most cells.
pub(crate) const MOMENTS: usize = 5;
/// Gauss' four points on [−1/2, 1/2] lie at ± these offsets, with these weights.
const GAUSS: [[f64; 2]; 2] = [
    [0.169_990_521_792_428_13, 0.326_072_577_431_273_07],
    [0.430_568_155_797_026_3, 0.173_927_422_568_726_93],
];
/// The plain means of the powers over a cell.
const PLAIN: [f64; MOMENTS] = [1.0, 0.0, 1.0 / 12.0, 0.0, 1.0 / 80.0];
/// The central slope of fourth order, as weights of the four steps between five cells.
const SLOPE: [f64; 4] = [-5.0 / 48.0, 29.0 / 48.0, 29.0 / 48.0, -5.0 / 48.0];

/// The weighted means of the powers of ξ, about the centres of the cells along one axis.
pub(crate) struct Moments<'a> {
    pub(super) geometry: &'a Geometry,
    pub(super) axis: usize,
    pub(super) is_periodic: bool,
    cells: isize,
}

impl<'a> Moments<'a> {
    pub(crate) fn new(geometry: &'a Geometry, axis: usize, is_periodic: bool) -> Self {
        Self { geometry, axis, is_periodic, cells: geometry.grid().cells()[axis] as isize }
    }

    /// Whether an axis is a radius that starts at 0.
    pub(crate) fn has_centre(geometry: &Geometry, axis: usize) -> bool {
        geometry.curved_axis() == Some(axis)
            && geometry.radial_power().is_some()
            && geometry.grid().bounds(axis)[0] == 0.0
    }

    /// The cell of the grid that an index stands for, and −1 if it is its mirror image.
    pub(super) fn image(&self, index: isize) -> (usize, f64) {
        let folded = index.rem_euclid(if self.is_periodic { self.cells } else { 2 * self.cells });
        let is_mirrored = folded >= self.cells;
        let cell = if is_mirrored { 2 * self.cells - 1 - folded } else { folded };
        (cell as usize, if is_mirrored { -1.0 } else { 1.0 })
    }

    fn area(&self, cell: isize, offset: f64) -> f64 {
        self.geometry.area(self.axis, self.geometry.position(self.axis, cell, offset))
    }

    pub(crate) fn of(&self, index: isize) -> [f64; MOMENTS] {
        let (cell, sign) = self.image(index);
        let weight = |offset: f64| {
            let (cell, offset) = (cell as isize, sign * offset);
            self.area(cell, offset) * self.geometry.spacing(self.axis, cell, offset)
        };
        let mut sums = [0.0; MOMENTS];
        for [offset, share] in GAUSS {
            let (lower, upper, mut power) = (weight(-offset), weight(offset), share);
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum += power * if k % 2 == 0 { upper + lower } else { upper - lower };
                power *= offset;
            }
        }
        sums.map(|sum| sum / sums[0])
    }

    /// By how much a cell's mean area falls short of that of its `faces`.
    pub(super) fn mean_area_deficit(&self, cell: isize, faces: [f64; 2]) -> f64 {
        let deficit = |[offset, share]: [f64; 2]| {
            share * ((faces[0] + faces[1]) - (self.area(cell, -offset) + self.area(cell, offset)))
        };
        GAUSS.map(deficit).iter().sum()
    }

    /// The weights of the four steps around a cell that turn its weighted average into the plain one.
    pub(super) fn unweighting(&self, cell: isize) -> [f64; 4] {
        let has_below = cell >= 2 || Self::has_centre(self.geometry, self.axis);
        if !(self.is_periodic || has_below && cell + 2 < self.cells) {
            return SLOPE.map(|weight| -self.of(cell)[1] * weight);
        }
        let [a, b, _, c, d] = self.weights(cell, 2, MOMENTS, PLAIN);
        [-a, -(a + b), c + d, d]
    }

    /// The weights of `count` averages, `below` of them under `cell`, that make the `wanted`
    /// values of the powers of ξ about that cell's centre.
    pub(crate) fn weights(
        &self,
        cell: isize,
        below: usize,
        count: usize,
        mut wanted: [f64; MOMENTS],
    ) -> [f64; MOMENTS] {
        let mut columns: [[f64; MOMENTS]; MOMENTS] = from_fn(|k| {
            let shift = k as isize - below as isize;
            shifted(self.of(cell + shift), shift as f64)
        });
        // Like Vandermonde's, this matrix needs no pivoting.
        for pivot in 0..count {
            for power in (0..count).filter(|&power| power != pivot) {
                let factor = columns[pivot][power] / columns[pivot][pivot];
                columns.iter_mut().for_each(|column| column[power] -= factor * column[pivot]);
                wanted[power] -= factor * wanted[pivot];
            }
        }
        from_fn(|k| if k < count { wanted[k] / columns[k][k] } else { 0.0 })
    }
}

/// The means of the powers of ξ + `shift`, by the binomial theorem.
pub(crate) fn shifted(mut moments: [f64; MOMENTS], shift: f64) -> [f64; MOMENTS] {
    for round in 1..MOMENTS {
        for power in (round..MOMENTS).rev() {
            moments[power] += shift * moments[power - 1];
        }
    }
    moments
}
