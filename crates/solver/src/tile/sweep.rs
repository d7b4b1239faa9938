//! What the passes over a tile read.

use std::ops::Range;

use grp4_lanes::{Lanes, each};
use grp4_mesh::{Block, Field, Geometry, Grid};
use grp4_time::{Integrator, Stage};

use super::arithmetic::side_of;
use super::marks::{InReach, Marks};
use super::metric::{Course, FaceMetric, Metric, Table};
use super::negligible::Negligible;
use super::record::Tile;
use super::span::{Row, Span, VECTOR};
use crate::scheme::{Damping, Method};
use crate::state::{End, Extremes, Limits, Variables};

/// How much roughness passes as smooth: shares of the law's scale, the same for the whole grid.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    /// Less rough data are always smooth across a face.
    pub(crate) noise: f64,
    /// The same along a face.
    pub(crate) bound: f64,
    /// Below this it depends on whether they look like a jump.
    pub(crate) ceiling: f64,
    /// Data up to so many bounds are smooth too if their density is: they are eddies that viscosity keeps from jumps.
    pub(crate) viscous_allowance: f64,
    /// What the nonlinear weights take as the size of the data.
    pub(crate) amplitude: f64,
}

/// What all tiles share in one stage.
pub(crate) struct Job<'a> {
    pub(crate) method: &'a Method,
    pub(crate) grid: &'a Grid,
    pub(crate) geometry: &'a Geometry,
    /// Without a metric all cells are alike, and have these inverse widths.
    pub(crate) metric: Option<&'a Metric>,
    pub(crate) inverse_spacing: [f64; 3],
    pub(crate) variables: Variables,
    /// Whether the law keeps some quantities positive.
    pub(crate) has_positives: bool,
    pub(crate) stage: &'a Stage,
    /// When the step began, and its size.
    pub(crate) time: f64,
    pub(crate) step: f64,
    /// Those of the start state, in the whole grid.
    pub(crate) extremes: &'a Extremes,
    pub(crate) limits: &'a Limits,
    pub(crate) tolerance: Tolerance,
    pub(crate) negligible: Negligible,
    /// For a law with a contact.
    pub(crate) damping: Damping,
    /// Whether the faces' values are used. The second of two stages has use for time derivatives only.
    pub(crate) needs_values: bool,
    /// Whether that goes for the states too, and not for the fluxes alone.
    pub(crate) needs_states: bool,
    pub(crate) has_second_pass: bool,
    /// Whether any term writes `Scratch::source`, and whether that starts from zero.
    pub(crate) has_sources: bool,
    pub(crate) clears_sources: bool,
}

impl Job<'_> {
    /// Whether the stage uses time derivatives.
    #[inline(always)]
    pub(crate) fn has_rates(&self) -> bool {
        self.method.scheme.integrator().uses_acceleration()
    }

    /// The result gains the divergence of G − g, the fourth-order diffusive flux less the compact
    /// one, times this. That moves their difference from the step's start to its middle.
    #[inline(always)]
    pub(crate) fn shift(&self) -> f64 {
        match (self.method.scheme.integrator(), self.stage.index) {
            (Integrator::TwoStage, 0) => -self.step,
            (Integrator::TwoStage, _) => self.step,
            _ => 0.0,
        }
    }

    /// Up to this size a rise becomes zero.
    #[inline(always)]
    pub(crate) fn negligible_rise(&self, variable: usize) -> f64 {
        self.negligible.size(self.extremes, self.variables, variable)
    }

    /// Up to this size an average becomes zero. Density and energy never do: they stay positive without any floor.
    #[inline(always)]
    pub(crate) fn negligible_average(&self, variable: usize) -> f64 {
        let is_momentum = self.variables.momentum_axis(variable, self.grid.dimensions()).is_some();
        if is_momentum || !self.has_positives || variable >= self.variables.law {
            self.negligible_rise(variable)
        } else {
            0.0
        }
    }
}

/// What a stage reads of one block.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    /// Within the whole grid.
    pub(crate) block: Block,
    /// The state at the start of the step, and the one that this stage evaluates.
    pub(crate) start: &'a Field,
    pub(crate) stored: &'a Field,
    /// The latter's plain averages in the index coordinate. Without a metric it is the same field.
    pub(crate) input: &'a Field,
    /// Each cell's `Kind`, and 1 where it has fallen back to first order.
    pub(crate) kinds: &'a [f64],
    pub(crate) troubled: &'a [f64],
    /// What the scheme makes of the equilibrium.
    pub(crate) residual: Option<&'a Field>,
    /// In a second pass: the rates that the first one stored.
    pub(crate) rates: Option<&'a Field>,
}

/// One stage on some columns of one tile.
pub(crate) struct Sweep<'a> {
    pub(crate) job: &'a Job<'a>,
    pub(crate) inputs: Inputs<'a>,
    /// Within the block.
    pub(crate) tile: Block,
    /// The indices of its first cell in the whole grid.
    origin: [isize; 3],
    pub(crate) span: Span,
    /// Where its first cell lies in the planes, and the distances between their rows and layers.
    places: [isize; 3],
    pub(crate) near_walls: bool,
    pub(crate) near_trouble: bool,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(
        job: &'a Job<'a>,
        inputs: Inputs<'a>,
        tile: &Tile,
        columns: Range<usize>,
    ) -> Self {
        let (mut start, mut cells) = (tile.block.start(), tile.block.cells());
        (start[0], cells[0]) = (start[0] + columns.start, columns.len());
        let layout = inputs.start.layout();
        let (first, [_, row, layer]) =
            (layout.index(each!(k => start[k] as isize)), layout.strides());
        Self {
            places: [first as isize, row as isize, layer as isize],
            job,
            inputs,
            tile: Block::new(start, cells),
            origin: each!(axis => (inputs.block.start()[axis] + start[axis]) as isize),
            span: Span::cells(job.grid.dimensions(), cells),
            near_walls: tile.near_walls,
            near_trouble: tile.near_trouble,
        }
    }

    /// The same on the first vector of the first row.
    pub(crate) fn corner(&self) -> Self {
        let cells = [self.tile.cells()[0].min(VECTOR), 1, 1];
        let span = Span::cells(self.job.grid.dimensions(), cells);
        Self { tile: Block::new(self.tile.start(), cells), span, ..*self }
    }

    /// Where a site of the tile lies in the block's planes.
    #[inline(always)]
    pub(crate) fn place(&self, row: Row, column: isize) -> usize {
        let [first, rows, layers] = self.places;
        (first + column + row.y * rows + row.z * layers) as usize
    }

    /// The distance there between neighbours along an axis.
    #[inline(always)]
    pub(crate) fn distance(&self, axis: usize) -> usize {
        [1, self.places[1], self.places[2]][axis] as usize
    }

    /// Where a row's `faces` may read some of the tile's `walls`.
    #[inline(always)]
    pub(crate) fn in_reach(&self, walls: &Marks, row: Row, faces: u128) -> InReach {
        match self.near_walls && faces != 0 {
            true => walls.in_reach(self.span, row),
            false => InReach::default(),
        }
    }

    /// The tile's cells that touch a side of the domain.
    pub(crate) fn cells_at_side(
        &self,
        axis: usize,
        end: End,
    ) -> impl Iterator<Item = (Row, isize)> + use<> {
        let first = (self.inputs.block.start()[axis] + self.tile.start()[axis]) as isize;
        let layer =
            if end == End::Low { -first } else { self.job.grid.cells()[axis] as isize - 1 - first };
        let touches = (0..self.tile.cells()[axis] as isize).contains(&layer);
        touches.then(|| self.span.slice(axis, layer).sites()).into_iter().flatten()
    }

    /// The indices of a site in the whole grid.
    #[inline(always)]
    pub(crate) fn cell(&self, row: Row, column: isize) -> [isize; 3] {
        [self.origin[0] + column, self.origin[1] + row.y, self.origin[2] + row.z]
    }

    /// A table's entries for the tile's columns and a vector more, if they differ.
    #[inline(always)]
    pub(crate) fn along_x(&self, table: Table) -> Option<&'a [f64]> {
        let metric = self.job.metric.filter(|metric| metric.varies[0])?;
        Some(metric.along_x(table, self.origin[0], self.span.columns().len() + VECTOR))
    }

    /// How the metric of the faces across an axis changes along their rows, if it does.
    #[inline(always)]
    pub(crate) fn course<V: Lanes>(&self, axis: usize) -> Option<Course<'a>> {
        self.job.metric?.course(axis, self.origin[0], self.span.columns().len() + V::COUNT)
    }

    /// The inverse widths of a vector of cells along an axis.
    #[inline(always)]
    pub(crate) fn inverse_width<V: Lanes>(
        &self,
        zero: V,
        axis: usize,
        row: Row,
        column: isize,
    ) -> V {
        match self.job.metric {
            Some(metric) => metric.get(zero, Table::InverseWidth, axis, self.cell(row, column)),
            None => zero.constant(self.job.inverse_spacing[axis]),
        }
    }

    /// What a Gauss point of a vector of faces counts for in their area, against its plain share.
    #[inline(always)]
    pub(crate) fn point_weight<V: Lanes>(
        &self,
        zero: V,
        axis: usize,
        point: usize,
        (row, column): (Row, isize),
    ) -> V {
        let Some(metric) = self.job.metric else { return zero.constant(1.0) };
        let [first, second]: [V; 2] = each!(bit => {
            let tangent = if axis == bit + 1 { 0 } else { bit + 1 };
            metric.skew(zero, tangent, self.cell(row, column)) * (2.0 * side_of(point, bit)) + 1.0
        });
        first * second
    }

    /// The metric of a vector of faces, whose normal and tangents lie along `axes`.
    #[inline(always)]
    pub(crate) fn face_metric<V: Lanes, const D: usize>(
        &self,
        zero: V,
        axes: [usize; D],
        row: Row,
        column: isize,
    ) -> FaceMetric<V, D> {
        match self.job.metric {
            Some(metric) => metric.on_faces(zero, axes, self.cell(row, column)),
            None => FaceMetric::uniform(zero, each!(k => self.job.inverse_spacing[axes[k]])),
        }
    }
}
