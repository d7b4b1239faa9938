//! The grid's metric, as the diffusive fluxes need it.

use grp4_lanes::{Lanes, each};
use grp4_reconstruction::GAUSS_OFFSET;

use super::model::Pass;
use super::numbers::{OnFace, sum_around};
use crate::tile::Row;
use crate::tile::metric::{Metric, Place, Table};

/// What the fluxes on a vector of faces need of the metric. A pair is a mean and a rise along its direction.
#[derive(Clone, Copy)]
pub(super) struct Shape<V, const D: usize> {
    /// 1/x′ along the normal and the tangents.
    pub(super) scales: [[V; 2]; D],
    /// Unless all cells are alike.
    tilts: Option<[V; D]>,
    /// A′/A, if the last axis is curved.
    pub(super) curvature: Option<[V; 2]>,
}

impl<V: Lanes, const D: usize> Shape<V, D> {
    /// If all cells are alike.
    #[inline(always)]
    pub(super) fn uniform(zero: V, pass: &Pass, axes: [usize; D]) -> Self {
        let scales = each!(k => [zero.constant(pass.sweep.job.inverse_spacing[axes[k]]), zero]);
        Self { scales, tilts: None, curvature: None }
    }

    /// For the faces from a `column` of a row on, whose normal and tangents lie along these `axes`.
    #[inline(always)]
    pub(super) fn new(zero: V, pass: &Pass, axes: [usize; D], row: Row, column: isize) -> Self {
        let Some(metric) = pass.sweep.job.metric else { return Self::uniform(zero, pass, axes) };
        let cell = pass.sweep.cell(row, column);
        let curvature = match pass.curved() {
            None => None,
            Some(_) if axes[0] == D - 1 => {
                Some([metric.get(zero, Table::Curvature(Place::LowerFace), D - 1, cell), zero])
            }
            Some(_) => Some(across_cell(
                zero,
                metric,
                each!(end => Table::Curvature(Place::POINTS[end])),
                D - 1,
                cell,
            )),
        };
        Self {
            scales: each!(k => match k {
                0 => [metric.get(zero, Table::InverseSpacing(Place::LowerFace), axes[0], cell), zero],
                _ => across_cell(zero, metric, each!(end => Table::InverseSpacing(Place::POINTS[end])), axes[k], cell),
            }),
            tilts: Some(each!(k => metric.get(zero, Table::Tilt, axes[k], cell))),
            curvature,
        }
    }

    /// Whether it changes along a row of faces.
    #[inline(always)]
    pub(super) fn varies_along_x(pass: &Pass) -> bool {
        pass.sweep.job.metric.is_some_and(|metric| metric.varies[0])
    }

    /// A quantity times one that varies along one direction only.
    #[inline(always)]
    pub(super) fn times(
        &self,
        face: OnFace<V, D>,
        direction: usize,
        [mean, rise]: [V; 2],
    ) -> OnFace<V, D> {
        let mut product = OnFace(each!(k => face.0[k] * mean));
        if direction > 0 && self.tilts.is_some() {
            product.0[0] = face.0[direction].mul_add(rise * (1.0 / 12.0), product.0[0]);
            product.0[direction] = face.0[0].mul_add(rise, product.0[direction]);
        }
        product
    }

    /// The mean over the face's area.
    #[inline(always)]
    pub(super) fn mean(&self, OnFace(parts): OnFace<V, D>) -> V {
        match self.tilts {
            Some(tilts) => sum_around::<V, D>(
                0,
                each!(k => if k == 0 { parts[0] } else { parts[k] * tilts[k] }),
            ),
            None => parts[0],
        }
    }
}

/// A quantity's mean over a cell and its rise across it, from its tables for the two Gauss points.
#[inline(always)]
pub(super) fn across_cell<V: Lanes>(
    zero: V,
    metric: &Metric,
    tables: [Table; 2],
    axis: usize,
    cell: [isize; 3],
) -> [V; 2] {
    let [lower, upper]: [V; 2] = each!(k => metric.get(zero, tables[k], axis, cell));
    [(lower + upper) * 0.5, (upper - lower) * (0.5 / GAUSS_OFFSET)]
}
