use grp4_lanes::{Lanes, each, symmetric_sum};

use crate::state::turned;
use crate::tile::metric::Table;
use crate::tile::{Band, Buffer, Row, Strip, Sweep};

/// The lower and upper faces of a row of cells, along each axis.
pub(super) struct Sides<'a, const D: usize> {
    bands: [[Band<'a>; 2]; D],
    momentum: Option<usize>,
    widths: Widths<'a, D>,
}

/// [`Table::InverseWidth`] along each axis, and [`Table::Spread`] along the last.
#[derive(Clone, Copy)]
struct Widths<'a, const D: usize> {
    inverse: [f64; D],
    spread: Option<f64>,
    /// The same two along x, if they change along it.
    along_x: Option<[&'a [f64]; 2]>,
}

impl<'a, const D: usize> Sides<'a, D> {
    #[inline(always)]
    pub(super) fn new(sweep: &Sweep<'a>, faces: [&'a Buffer; D], row: Row) -> Self {
        let bands = each!(axis => each!(end => faces[axis].band(row.site(0).step(sweep.span.stride(axis), end as isize))));
        let inverse = each!(axis => sweep.inverse_width(0.0, axis, row, 0));
        let mut widths = Widths { inverse, spread: None, along_x: None };
        if let Some(metric) = sweep.job.metric {
            widths.spread = metric
                .curved_axis
                .map(|axis| metric.get(0.0, Table::Spread, axis, sweep.cell(row, 0)));
            widths.along_x = sweep
                .along_x(Table::InverseWidth)
                .zip(sweep.along_x(Table::Spread))
                .map(Into::into);
        }
        Self { bands, momentum: sweep.job.variables.momentum, widths }
    }

    #[inline(always)]
    pub(super) fn of(&self, variable: usize) -> Divergence<'a, D> {
        let rows = each!(axis => each!(end => self.bands[axis][end].strip(turned(self.momentum, axis, variable))));
        Divergence { rows, widths: self.widths }
    }
}

/// That of one variable's flux, along the row.
pub(super) struct Divergence<'a, const D: usize> {
    rows: [[Strip<'a, 1>; 2]; D],
    widths: Widths<'a, D>,
}

impl<const D: usize> Divergence<'_, D> {
    /// Without the part that a varying cross-section adds to the sources.
    #[inline(always)]
    pub(super) fn planar<V: Lanes>(&self, zero: V, at: usize) -> V {
        symmetric_sum::<V, D>(each!(axis => {
            let [lower, upper] = self.rows[axis];
            let inverse_width = match self.widths.along_x {
                Some([widths, _]) if axis == 0 => zero.load(&widths[at..]),
                _ => zero.constant(self.widths.inverse[axis]),
            };
            (upper.get(zero, at, 0) - lower.get(zero, at, 0)) * inverse_width
        }))
    }

    /// With that part. The curved axis is the last.
    #[inline(always)]
    pub(super) fn whole<V: Lanes>(&self, zero: V, at: usize) -> V {
        let (planar, [lower, upper]) = (self.planar(zero, at), self.rows[D - 1]);
        let spread = match (self.widths.spread, self.widths.along_x) {
            (Some(_), Some([_, spreads])) if D == 1 => zero.load(&spreads[at..]),
            (Some(spread), _) if D == 2 => zero.constant(spread),
            _ => return planar,
        };
        (upper.get(zero, at, 0) + lower.get(zero, at, 0)).mul_add(spread, planar)
    }
}
