use grp4_lanes::{Lanes, each};

use crate::state::turned;
use crate::tile::arithmetic::sum_over_axes;
use crate::tile::{Buffer, Row, Sweep};

/// One variable along a row of cells, on their lower and upper faces along each axis.
pub(super) struct Sides<'a, const D: usize> {
    rows: [[&'a [f64]; 2]; D],
    inverse_spacing: [f64; D],
}

impl<'a, const D: usize> Sides<'a, D> {
    #[inline(always)]
    pub(super) fn new(
        sweep: &Sweep,
        faces: [&'a Buffer; D],
        row: Row,
        variable: usize,
        width: usize,
    ) -> Self {
        let rows = each!(axis => {
            let k = turned(sweep.job.variables.momentum, axis, variable);
            each!(end => &faces[axis].window(row.site(0).step(sweep.span.stride(axis), end as isize), k..k + 1, width)[..width])
        });
        Self { rows, inverse_spacing: each!(axis => sweep.job.inverse_spacing[axis]) }
    }

    #[inline(always)]
    pub(super) fn divergence<V: Lanes>(&self, zero: V, at: usize) -> V {
        sum_over_axes(
            D,
            each!(axis => {
                let [lower, upper] = self.rows[axis % D];
                if axis < D { (zero.load(&upper[at..]) - zero.load(&lower[at..])) * self.inverse_spacing[axis % D] } else { zero }
            }),
        )
    }
}
