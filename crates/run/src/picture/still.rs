//! A saved state, read at no finer a resolution than a picture can show.

use std::ops::Range;
use std::path::Path;

use grp4_case::Case;
use grp4_io::NpzReader;
use grp4_solver::{Geometry, Leaf};

use super::detail::{self, Canvas};
use super::view::View;
use crate::error::Error;

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// The most values kept along an axis of a profile, and of a map.
const PROFILE_BINS: usize = 20_000;
const MAP_BINS: usize = 1600;

/// One of a run's NPZ files.
pub(crate) struct Still<'a> {
    pub(super) case: &'a Case,
    /// What a legend calls this run.
    pub(super) label: String,
    pub(super) time: f64,
    file: NpzReader,
    /// Those of a refined run.
    leaves: Vec<Leaf>,
    /// That of the file's arrays, and that whose cells are shown.
    levels: [usize; 2],
}

/// A stretch of cells along one axis, averaged in bins of `width` cells.
#[derive(Clone)]
pub(super) struct Span {
    cells: Range<usize>,
    width: usize,
}

impl Span {
    pub(super) fn bins(&self) -> usize {
        self.cells.len().div_ceil(self.width)
    }

    fn cells_in(&self, bin: usize) -> usize {
        self.width.min(self.cells.len() - bin * self.width)
    }
}

impl<'a> Still<'a> {
    pub(crate) fn open(path: &Path, case: &'a Case, label: String) -> Result<Self, Error> {
        let mut file = NpzReader::open(path)?;
        let mut shape = file.shape(&case.equations().primitive_names()[0])?;
        shape.reverse();
        let level =
            case.levels().iter().position(|level| crate::text::axis_cells(level.grid()) == shape);
        let leaves = detail::leaves(&mut file, shape.len())?;
        let fits = |leaf: &Leaf| {
            let ends = [0, 1, 2]
                .map(|axis| leaf.block().start()[axis].saturating_add(leaf.block().cells()[axis]));
            case.levels()
                .get(leaf.level())
                .is_some_and(|level| (0..3).all(|axis| ends[axis] <= level.grid().cells()[axis]))
        };
        match (&file.read("time")?[..], level) {
            (&[time], Some(level)) if leaves.iter().all(fits) => {
                Ok(Self { case, label, time, file, leaves, levels: [level; 2] })
            }
            _ => Err(Error::bad_input(format!("{} is not from its folder's case", path.display()))),
        }
    }

    /// Goes to the finest level whose cells in a view can be told apart.
    pub(super) fn zoom(&mut self, view: &View) {
        let (own, top) = (self.levels[0], self.leaves.iter().map(Leaf::level).max().unwrap_or(0));
        for level in (own..=top).rev() {
            self.levels[1] = level;
            if (0..3)
                .all(|axis| self.span(axis, view.window[axis]).is_ok_and(|span| span.width == 1))
            {
                return;
            }
        }
    }

    fn geometry(&self) -> &'a Geometry {
        &self.case.levels()[self.levels[1]]
    }

    /// The bounds along two `axes` of the blocks that are in a plane at some `depth` along the third.
    pub(super) fn outlines(&self, axes: [usize; 2], depth: Option<f64>) -> Vec<[[f64; 2]; 2]> {
        let bounds = |leaf: &Leaf, axis: usize| {
            let (block, geometry) = (leaf.block(), &self.case.levels()[leaf.level()]);
            [0, block.cells()[axis]].map(|cells| geometry.face(axis, block.start()[axis] + cells))
        };
        let is_cut = |leaf: &&Leaf| {
            let [low, high] = bounds(leaf, 3 - axes[0] - axes[1]);
            depth.is_none_or(|depth| (low..high).contains(&depth))
        };
        self.leaves.iter().filter(is_cut).map(|leaf| axes.map(|axis| bounds(leaf, axis))).collect()
    }

    /// The cells along an axis that show between two coordinates.
    pub(super) fn span(&self, axis: usize, [low, high]: [f64; 2]) -> Result<Span, Error> {
        let grid = self.geometry().grid();
        if axis >= grid.dimensions() {
            return Ok(Span { cells: 0..1, width: 1 });
        }
        let [start, end] = grid.bounds(axis);
        if high <= start || low >= end {
            let name = AXES[axis];
            return Err(Error::bad_input(format!(
                "--window misses the domain, where {name} runs from {start} to {end}"
            )));
        }
        // A margin lets curves and contours run up to the window's edge.
        let first = self.cell_at(axis, low).saturating_sub(2);
        let cells = first..(self.cell_at(axis, high) + 3).min(grid.cells()[axis]);
        let most = if grid.dimensions() == 1 { PROFILE_BINS } else { MAP_BINS };
        Ok(Span { width: cells.len().div_ceil(most), cells })
    }

    /// The one cell along an axis that holds a coordinate, and that cell's centre.
    pub(super) fn layer(&self, axis: usize, coordinate: f64) -> (Span, f64) {
        let cell = self.cell_at(axis, coordinate);
        (Span { cells: cell..cell + 1, width: 1 }, self.geometry().centre(axis, cell))
    }

    fn cell_at(&self, axis: usize, coordinate: f64) -> usize {
        (self.geometry().locate(axis, coordinate) as usize)
            .min(self.geometry().grid().cells()[axis] - 1)
    }

    /// The ends of a span's bins. The last bin may reach past the grid.
    pub(super) fn bounds(&self, axis: usize, span: &Span) -> [f64; 2] {
        let (grid, faces) = (self.geometry().grid(), self.faces(axis, span));
        faces.map_or_else(
            || {
                [span.cells.start, span.cells.start + span.bins() * span.width]
                    .map(|face| grid.bounds(axis)[0] + face as f64 * grid.spacing(axis))
            },
            |faces| [faces[0], faces[span.bins()]],
        )
    }

    /// The faces of a span's bins, if the axis is stretched.
    pub(super) fn faces(&self, axis: usize, span: &Span) -> Option<Vec<f64>> {
        let geometry = self.geometry();
        let faces = span.cells.clone().step_by(span.width).chain([span.cells.end]);
        geometry.is_stretched(axis).then(|| faces.map(|face| geometry.face(axis, face)).collect())
    }

    /// The means of a variable over the bins of each region, x fastest, from one pass of the file.
    pub(super) fn means(
        &mut self,
        name: &str,
        regions: &[[Span; 3]],
    ) -> Result<Vec<Vec<f64>>, Error> {
        if self.levels[1] > self.levels[0] {
            let mesh = (self.case.grid().dimensions(), &self.leaves[..]);
            let draw = |spans: &[Span; 3]| {
                let ranges = spans.clone().map(|span| span.cells);
                Ok(Canvas::draw((&mut self.file, name), mesh, self.levels, &ranges)?.values)
            };
            return regions.iter().map(draw).collect();
        }
        let empty = |spans: &[Span; 3]| vec![0.0; spans.iter().map(Span::bins).product()];
        let mut means: Vec<Vec<f64>> = regions.iter().map(empty).collect();
        self.file.visit(name, |cell, value| {
            for (spans, means) in regions.iter().zip(&mut means) {
                if (0..3).all(|axis| spans[axis].cells.contains(&cell[axis])) {
                    let (mut index, mut count) = (0, 1);
                    for (span, cell) in spans.iter().zip(cell).rev() {
                        let bin = (cell - span.cells.start) / span.width;
                        index = index * span.bins() + bin;
                        count *= span.cells_in(bin);
                    }
                    means[index] += value / count as f64;
                }
            }
        })?;
        Ok(means)
    }

    /// Which bins of each region hold any solid cell, so that a thin wall never fades out.
    pub(super) fn solids(
        &mut self,
        regions: &[[Span; 3]],
    ) -> Result<Option<Vec<Vec<bool>>>, Error> {
        if !self.file.names().iter().any(|name| name == "solid") {
            return Ok(None);
        }
        let mask = |shares: Vec<f64>| shares.into_iter().map(|share| share > 0.0).collect();
        Ok(Some(self.means("solid", regions)?.into_iter().map(mask).collect()))
    }
}
