//! Initial data as cell values in an NPZ file, which is streamed and never held whole.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use grp4_io::NpzReader;
use grp4_solver::{End, Equations, Grid, Profile, Region, Regularity};

use crate::boundary::Side;
use crate::columns::Columns;
use crate::error::{CaseError, Result};
use crate::names::{AXES, fold, short};
use crate::settings::Physics;
use crate::stored::{self, Attachment};

pub(crate) struct CellFile {
    path: PathBuf,
    /// The outermost cells of each side. Empty where the side does not hold the initial data.
    edges: Vec<Arc<Edge>>,
}

impl CellFile {
    pub(crate) fn open(
        path: PathBuf,
        physics: &Physics,
        grid: &Grid,
        sides: &[Side],
    ) -> Result<Self> {
        let mut arrays = Arrays::open(&path, physics, grid)?;
        let mut edges = Vec::new();
        for side in sides {
            let mut edge = Edge { grid: *grid, axis: side.axis, planes: Vec::new() };
            if side.holds_initial_data() {
                let mut start = [0; 3];
                if side.end == End::High {
                    start[side.axis] = grid.cells()[side.axis] - 1;
                }
                edge.planes = arrays.read(start, edge.cells())?;
                if arrays.columns.are_conserved {
                    convert(&mut edge.planes, &physics.equations, Equations::to_primitive);
                }
            }
            edges.push(Arc::new(edge));
        }
        Ok(Self { path, edges })
    }

    pub(crate) fn restore(
        path: PathBuf,
        attachment: &Attachment,
        physics: &Physics,
        grid: &Grid,
        sides: &[Side],
    ) -> Result<Self> {
        let Attachment::Edges(values) = attachment else { return Err(stored::damaged()) };
        let mut rest = values.as_slice();
        let mut edges = Vec::new();
        for side in sides {
            let mut edge = Edge { grid: *grid, axis: side.axis, planes: Vec::new() };
            let variables = if side.holds_initial_data() { physics.variables().len() } else { 0 };
            for _ in 0..variables {
                let plane = rest.split_off(..edge.cells().iter().product::<usize>());
                edge.planes.push(plane.ok_or_else(stored::damaged)?.to_vec());
            }
            edges.push(Arc::new(edge));
        }
        Ok(Self { path, edges })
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
        start: [usize; 3],
        cells: [usize; 3],
        physics: &Physics,
        grid: &Grid,
    ) -> Result<Vec<Vec<f64>>> {
        let mut arrays = Arrays::open(&self.path, physics, grid)?;
        let mut planes = arrays.read(start, cells)?;
        if !arrays.columns.are_conserved {
            convert(&mut planes, &physics.equations, Equations::to_conserved);
        }
        Ok(planes)
    }
}

fn convert(planes: &mut [Vec<f64>], equations: &Equations, change: fn(&Equations, &mut [f64])) {
    let mut state = vec![0.0; planes.len()];
    for cell in 0..planes[0].len() {
        state.iter_mut().zip(&*planes).for_each(|(value, plane)| *value = plane[cell]);
        change(equations, &mut state);
        planes.iter_mut().zip(&state).for_each(|(plane, value)| plane[cell] = *value);
    }
}

/// An open file whose arrays are known to fit the grid.
struct Arrays {
    reader: NpzReader,
    names: Vec<String>,
    columns: Columns,
    grid: Grid,
}

impl Arrays {
    fn open(path: &Path, physics: &Physics, grid: &Grid) -> Result<Self> {
        let mut reader = NpzReader::open(path).map_err(unreadable)?;
        let mut names = reader.names();
        // A lone number, such as a note of gamma, cannot be a misnamed field.
        names.retain(|name| !reader.shape(name).is_ok_and(|shape| shape.is_empty()));
        let columns = Columns::find(&names, physics, "array").map_err(|(_, error)| error)?;
        let mut arrays = Self { reader, names, columns, grid: *grid };
        for index in arrays.columns.indices.clone().into_iter().flatten() {
            arrays.check_shape(index)?;
        }
        (0..grid.dimensions()).try_for_each(|axis| arrays.check_centres(axis))?;
        Ok(arrays)
    }

    fn check_shape(&mut self, index: usize) -> Result<()> {
        let name = &self.names[index];
        let shape = self.reader.shape(name).map_err(unreadable)?;
        let mut expected = self.grid.cells()[..self.grid.dimensions()].to_vec();
        expected.reverse();
        let significant =
            |shape: &[usize]| shape.iter().skip_while(|&&n| n == 1).copied().collect::<Vec<_>>();
        if significant(&shape) == significant(&expected) {
            return Ok(());
        }
        let help = if shape.iter().rev().eq(&expected) {
            "arrays are indexed [z, y, x]: transpose it"
        } else {
            "arrays are indexed [z, y, x] and are not resampled: make `cells` match"
        };
        let message =
            format!("the array `{name}` has shape {shape:?}, but the grid needs {expected:?}");
        Err(CaseError::new(message).with_help(help))
    }

    /// Coordinates are optional, but those that are there must not contradict the grid.
    fn check_centres(&mut self, axis: usize) -> Result<()> {
        let Some(name) = self.names.iter().find(|name| fold(name) == AXES[axis]) else {
            return Ok(());
        };
        if self.reader.shape(name).map_err(unreadable)? != [self.grid.cells()[axis]] {
            return Ok(());
        }
        let grid = self.grid;
        let mut stray = None;
        let check = |[cell, ..]: [usize; 3], value: f64| {
            let centre = grid.centre(axis, cell);
            let tolerance = grid.spacing(axis) + f64::from(f32::EPSILON) * centre.abs();
            if !((value - centre).abs() <= tolerance) {
                stray.get_or_insert((cell, short(value), short(centre)));
            }
        };
        self.reader.visit(name, check).map_err(unreadable)?;
        let Some((cell, value, centre)) = stray else { return Ok(()) };
        Err(CaseError::new(format!(
            "the file has {name}[{cell}] = {value}, but that cell lies at {centre}"
        ))
        .with_help(format!("make [domain] match the file, or remove the array `{name}`")))
    }

    fn read(&mut self, start: [usize; 3], cells: [usize; 3]) -> Result<Vec<Vec<f64>>> {
        let plane = |index: &Option<usize>| match *index {
            Some(index) => {
                self.reader.read_block(&self.names[index], start, cells).map_err(unreadable)
            }
            None => Ok(vec![0.0; cells.iter().product()]),
        };
        self.columns.indices.iter().map(plane).collect()
    }
}

fn unreadable(error: grp4_io::Error) -> CaseError {
    CaseError::new(error.to_string()).with_help("save arrays of numbers with numpy.savez")
}

/// The layer of cells along a side, continued outwards.
struct Edge {
    grid: Grid,
    axis: usize,
    /// Primitive variables, each indexed `[z][y][x]`.
    planes: Vec<Vec<f64>>,
}

impl Edge {
    fn cells(&self) -> [usize; 3] {
        let mut cells = self.grid.cells();
        cells[self.axis] = 1;
        cells
    }

    fn nearest_cell(&self, point: [f64; 3]) -> usize {
        let cells = self.cells();
        (0..self.grid.dimensions()).rev().fold(0, |flat, axis| {
            let index = (point[axis] - self.grid.bounds(axis)[0]) / self.grid.spacing(axis);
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
