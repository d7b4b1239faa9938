use grp4_lanes::{Lanes, each, symmetric_sum};

use crate::state::turned;
use crate::tile::arithmetic::{subtract, times};
use crate::tile::metric::Table;
use crate::tile::{Band, Buffer, Row, Strip, Sweep};

/// The lower and upper faces of a row of cells, along each axis.
pub(super) struct Sides<'a, const D: usize> {
    bands: [[Band<'a>; 2]; D],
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
        Self::between(sweep, bands, row)
    }

    #[inline(always)]
    pub(super) fn between(sweep: &Sweep<'a>, bands: [[Band<'a>; 2]; D], row: Row) -> Self {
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
        Self { bands, widths }
    }

    /// For `COUNT` variables from number `first` on: one that is no momentum, or several that begin with the momentum.
    #[inline(always)]
    pub(super) fn of<const COUNT: usize>(&self, first: usize) -> Divergence<'a, D, COUNT> {
        let rows = each!(axis => each!(end => self.bands[axis][end].strip(first)));
        Divergence { rows, widths: self.widths }
    }
}

/// That of some variables' fluxes, along the row.
pub(super) struct Divergence<'a, const D: usize, const COUNT: usize> {
    rows: [[Strip<'a, COUNT>; 2]; D],
    widths: Widths<'a, D>,
}

impl<const D: usize, const COUNT: usize> Divergence<'_, D, COUNT> {
    /// The fluxes through the lower and the upper faces, with the momentum in the grid's order.
    #[inline(always)]
    fn ends<V: Lanes>(&self, zero: V, at: usize, axis: usize) -> [[V; COUNT]; 2] {
        let momentum = if COUNT > 1 { Some(0) } else { None };
        each!(end => each!(k => self.rows[axis][end].get(zero, at, turned(momentum, axis, k))))
    }

    /// Without the part that a varying cross-section adds to the sources.
    #[inline(always)]
    pub(super) fn planar<V: Lanes>(&self, zero: V, at: usize) -> [V; COUNT] {
        let parts: [[V; COUNT]; D] = each!(axis => {
            let inverse_width = match self.widths.along_x {
                Some([widths, _]) if axis == 0 => zero.load(&widths[at..]),
                _ => zero.constant(self.widths.inverse[axis]),
            };
            let [lower, upper] = self.ends(zero, at, axis);
            times(subtract(upper, lower), inverse_width)
        });
        each!(k => symmetric_sum::<V, D>(each!(axis => parts[axis][k])))
    }

    /// With that part. The curved axis is the last.
    #[inline(always)]
    pub(super) fn whole<V: Lanes>(&self, zero: V, at: usize) -> [V; COUNT] {
        let planar = self.planar(zero, at);
        let spread = match (self.widths.spread, self.widths.along_x) {
            (Some(_), Some([_, spreads])) if D == 1 => zero.load(&spreads[at..]),
            (Some(spread), _) if D == 2 => zero.constant(spread),
            _ => return planar,
        };
        let [lower, upper] = self.ends(zero, at, D - 1);
        each!(k => (upper[k] + lower[k]).mul_add(spread, planar[k]))
    }
}
