//! Initial data as cell values in an NPZ file, which is streamed and never held whole, or in
//! arrays that stand for one.

mod arrays;
mod coordinates;
mod resample;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use grp4_solver::{Block, End, Geometry, Profile, Region, Regularity};

use self::arrays::Arrays;
use self::coordinates::OwnGrid;
use self::resample::Resampling;
use crate::boundary::Side;
use crate::cell_arrays::CellArrays;
use crate::error::Result;
use crate::settings::Physics;
use crate::stored::{self, Attachment};

pub(crate) const ARRAYS_FILE: &str = "initial-arrays.npz";

pub(crate) struct CellFile {
    path: PathBuf,
    /// The values, if they are in memory and the file is yet to be written.
    pub(crate) held: Option<Box<CellArrays>>,
    /// The file's own grid, if its cells are resampled.
    source: Option<OwnGrid>,
    /// The outermost cells of each side. Empty where the side does not hold the initial data.
    edges: Vec<Arc<Edge>>,
}

impl CellFile {
    pub(crate) fn open(
        path: PathBuf,
        resample: bool,
        physics: &Physics,
        geometry: &Geometry,
        sides: &[Side],
    ) -> Result<Self> {
        let mut arrays = Arrays::open(&path, resample, physics, geometry)?;
        let edges = read_edges(geometry, sides, |block| arrays.primitive(block, physics))?;
        Ok(Self { path, held: None, source: arrays.source, edges })
    }

    pub(crate) fn hold(
        arrays: CellArrays,
        physics: &Physics,
        geometry: &Geometry,
        sides: &[Side],
    ) -> Result<Self> {
        let edges = read_edges(geometry, sides, |block| Ok(arrays.primitive(block, physics)))?;
        Ok(Self { path: ARRAYS_FILE.into(), held: Some(Box::new(arrays)), source: None, edges })
    }

    pub(crate) fn restore(
        path: PathBuf,
        attachment: &Attachment,
        physics: &Physics,
        geometry: &Geometry,
        sides: &[Side],
    ) -> Result<Self> {
        let Attachment::Edges(values) = attachment else { return Err(stored::damaged()) };
        let mut rest = values.as_slice();
        let mut edges = Vec::new();
        for side in sides {
            let mut edge = Edge { geometry: geometry.clone(), axis: side.axis, planes: Vec::new() };
            let variables = if side.holds_initial_data() { physics.variables().len() } else { 0 };
            for _ in 0..variables {
                let plane = rest.split_off(..edge.cells().iter().product::<usize>());
                edge.planes.push(plane.ok_or_else(stored::damaged)?.to_vec());
            }
            edges.push(Arc::new(edge));
        }
        Ok(Self { path, held: None, source: None, edges })
    }

    pub(crate) fn attachment(&self) -> Attachment {
        Attachment::Edges(self.edges.iter().flat_map(|edge| edge.planes.concat()).collect())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn edge(&self, side: &Side) -> Arc<dyn Profile> {
        self.edges[Side::index(side.axis, side.end)].clone()
    }

    /// The conserved variables of a block of cells.
    pub(crate) fn block(
        &self,
        block: Block,
        physics: &Physics,
        geometry: &Geometry,
    ) -> Result<Vec<Vec<f64>>> {
        if let Some(arrays) = &self.held {
            let mut planes = arrays.primitive(block, physics);
            arrays::convert(&mut planes, |state| physics.equations.to_conserved(state));
            return Ok(planes);
        }
        Arrays::open(&self.path, self.source.is_some(), physics, geometry)?
            .conserved(block, physics)
    }

    /// The cells of the file that resampling holds at once, over all ranks.
    pub(crate) fn resampled_cells(&self, geometry: &Geometry) -> usize {
        let whole = Block::new([0; 3], geometry.grid().cells());
        self.source
            .as_ref()
            .map_or(0, |old| Resampling::new(old, geometry, whole).source.cell_count())
    }
}

fn read_edges(
    geometry: &Geometry,
    sides: &[Side],
    mut primitive: impl FnMut(Block) -> Result<Vec<Vec<f64>>>,
) -> Result<Vec<Arc<Edge>>> {
    let mut edges = Vec::new();
    for side in sides {
        let mut edge = Edge { geometry: geometry.clone(), axis: side.axis, planes: Vec::new() };
        if side.holds_initial_data() {
            let mut start = [0; 3];
            if side.end == End::High {
                start[side.axis] = geometry.grid().cells()[side.axis] - 1;
            }
            edge.planes = primitive(Block::new(start, edge.cells()))?;
        }
        edges.push(Arc::new(edge));
    }
    Ok(edges)
}

/// The layer of cells along a side, continued outwards.
struct Edge {
    geometry: Geometry,
    axis: usize,
    /// Primitive variables, each indexed `[z][y][x]`.
    planes: Vec<Vec<f64>>,
}

impl Edge {
    fn cells(&self) -> [usize; 3] {
        let mut cells = self.geometry.grid().cells();
        cells[self.axis] = 1;
        cells
    }

    fn nearest_cell(&self, point: [f64; 3]) -> usize {
        let cells = self.cells();
        (0..self.geometry.grid().dimensions()).rev().fold(0, |flat, axis| {
            let index = self.geometry.locate(axis, point[axis]);
            flat * cells[axis] + (index as usize).min(cells[axis] - 1)
        })
    }
}

impl Profile for Edge {
    fn sample(&self, points: &[[f64; 3]], _time: f64, states: &mut [f64]) {
        for (point, state) in points.iter().zip(states.chunks_mut(self.planes.len())) {
            let cell = self.nearest_cell(*point);
            state.iter_mut().zip(&self.planes).for_each(|(value, plane)| *value = plane[cell]);
        }
    }

    fn regularity(&self, region: &Region) -> Regularity {
        if self.nearest_cell(region.low()) == self.nearest_cell(region.high()) {
            Regularity::Constant
        } else {
            Regularity::Rough
        }
    }

    fn varies_along(&self, axis: usize) -> bool {
        axis != self.axis
    }

    fn is_steady(&self) -> bool {
        true
    }
}
