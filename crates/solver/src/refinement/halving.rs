//! How a cell divides along one axis.

use grp4_lanes::Real;
use grp4_mesh::Geometry;

use crate::tile::moments::{MOMENTS, Moments, shifted};

#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    /// The upper half's average less the lower's, as weights of the four steps between five cells.
    pub(super) weights: [f64; 4],
    /// The halves' shares of the volume.
    pub(super) shares: [f64; 2],
}

/// From the quartic through five equal cells.
pub(super) const EVEN: Split =
    Split { weights: [-3.0 / 64.0, 19.0 / 64.0, 19.0 / 64.0, -3.0 / 64.0], shares: [0.5; 2] };

/// The splits of one level's cells along each axis, or none where all are [even](EVEN).
#[derive(Default)]
pub(super) struct Halving([Vec<Split>; 3]);

impl Halving {
    pub(super) fn new(coarse: &Geometry, fine: &Geometry, periodic: [bool; 3]) -> Self {
        Self([0, 1, 2].map(|axis| {
            let varies = coarse.is_stretched(axis) || coarse.curved_axis() == Some(axis);
            let cells = if varies { coarse.grid().cells()[axis] } else { 0 };
            let moments = [coarse, fine].map(|own| Moments::new(own, axis, periodic[axis]));
            let split = |cell: usize| {
                let [below, above] = [cell, cells - 1 - cell]
                    .map(|room| if periodic[axis] { 2 } else { room.min(2) });
                let sizes = [0, 1].map(|half| fine.size(axis, 2 * cell + half));
                Split {
                    weights: weights(&moments, cell as isize, below, above),
                    shares: sizes.map(|size| size / (sizes[0] + sizes[1])),
                }
            };
            (0..cells).map(split).collect()
        }))
    }

    pub(super) fn is_even(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// The cell may be a periodic image.
    #[inline]
    pub(super) fn split(&self, axis: usize, cell: isize) -> &Split {
        let splits = &self.0[axis];
        if splits.is_empty() {
            &EVEN
        } else {
            &splits[cell.rem_euclid(splits.len() as isize) as usize]
        }
    }
}

/// From the polynomial through a cell and as many as lie `below` and `above` it.
fn weights([coarse, fine]: &[Moments; 2], cell: isize, below: usize, above: usize) -> [f64; 4] {
    let [lower, upper] = [0, 1].map(|half| shifted(fine.of(2 * cell + half), half as f64 - 0.5));
    let wanted: [f64; MOMENTS] =
        std::array::from_fn(|power| (upper[power] - lower[power]) / f64::from(1 << power));
    let of_cells = coarse.weights(cell, below, below + 1 + above, wanted);
    // A step counts for every cell above it.
    std::array::from_fn(|step| match (step + below).checked_sub(2) {
        Some(first) => of_cells[first + 1..].iter().sum(),
        None => 0.0,
    })
}

/// The sum of four terms, with the same bits in any order and under a change of sign.
#[inline(always)]
pub(super) fn sum_of_four<V: Real>([a, b, c, d]: [V; 4]) -> V {
    let ([low, other_low], [high, other_high]) = ([a.min(b), c.min(d)], [a.max(b), c.max(d)]);
    (low.min(other_low) + high.max(other_high)) + (low.max(other_low) + high.min(other_high))
}
