use grp4_lanes::{Lanes, each};

use crate::state::turned;
use crate::tile::arithmetic::sum_over_axes;
use crate::tile::metric::{Metric, Table};
use crate::tile::{Buffer, Row, Strip, Sweep};

/// One variable along a row of cells, on their lower and upper faces along each axis.
pub(super) struct Sides<'a, const D: usize> {
    rows: [[Strip<'a, 1>; 2]; D],
    inverse_spacing: [f64; D],
    /// With the indices of the row's first cell.
    metric: Option<(&'a Metric, [isize; 3])>,
}

impl<'a, const D: usize> Sides<'a, D> {
    #[inline(always)]
    pub(super) fn new(
        sweep: &Sweep<'a>,
        faces: [&'a Buffer; D],
        row: Row,
        variable: usize,
    ) -> Self {
        let rows = each!(axis => {
            let k = turned(sweep.job.variables.momentum, axis, variable);
            each!(end => faces[axis].strip(row.site(0).step(sweep.span.stride(axis), end as isize), k))
        });
        let metric = sweep.job.metric.map(|metric| (metric, sweep.cell(row, 0)));
        Self { rows, metric, inverse_spacing: each!(axis => sweep.job.inverse_spacing[axis]) }
    }

    /// Without the part that a varying cross-section adds to the sources.
    #[inline(always)]
    pub(super) fn divergence<V: Lanes>(&self, zero: V, at: usize) -> V {
        let inverse_widths: [V; D] = match self.metric {
            Some((metric, [x, y, z])) => {
                each!(axis => metric.get(zero, Table::InverseWidth, axis, [x + at as isize, y, z]))
            }
            None => each!(axis => zero.constant(self.inverse_spacing[axis])),
        };
        sum_over_axes(
            D,
            each!(axis => {
                let [lower, upper] = self.rows[axis % D];
                if axis < D { (upper.get(zero, at, 0) - lower.get(zero, at, 0)) * inverse_widths[axis % D] } else { zero }
            }),
        )
    }

    /// With that part. The curved axis is the last.
    #[inline(always)]
    pub(super) fn whole_divergence<V: Lanes>(&self, zero: V, at: usize) -> V {
        let (planar, [lower, upper]) = (self.divergence(zero, at), self.rows[D - 1]);
        let Some((metric, [x, y, z])) = self.metric else { return planar };
        let spread = metric.get(zero, Table::Spread, D - 1, [x + at as isize, y, z]);
        (upper.get(zero, at, 0) + lower.get(zero, at, 0)).mul_add(spread, planar)
    }
}
