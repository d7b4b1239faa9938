//! The arrays of an NPZ file that hold the variables.

use std::path::Path;

use grp4_io::NpzReader;
use grp4_solver::{Block, Geometry, Grid};

use super::coordinates::{self, Order, OwnGrid, STANDARD, unreadable};
use super::resample::Resampling;
use crate::columns::{Columns, meaning};
use crate::error::{CaseError, Result};
use crate::names::{self, fold};
use crate::settings::Physics;

/// An open file whose arrays are known to fit the grid, or to cover it.
pub(super) struct Arrays {
    reader: NpzReader,
    names: Vec<String>,
    columns: Columns,
    order: Order,
    geometry: Geometry,
    /// The file's own grid, if its cells are resampled.
    pub(super) source: Option<OwnGrid>,
}

impl Arrays {
    pub(super) fn open(
        path: &Path,
        resample: bool,
        physics: &Physics,
        geometry: &Geometry,
    ) -> Result<Self> {
        let grid = geometry.grid();
        let mut reader = NpzReader::open(path).map_err(unreadable)?;
        let names = field_names(&mut reader, physics);
        let columns = Columns::find(&names, physics, "array").map_err(|(_, error)| error)?;
        let order = coordinates::order(&mut reader, grid)?;
        let mut arrays =
            Self { reader, names, columns, order, geometry: geometry.clone(), source: None };
        if resample {
            let cells = arrays.own_cells()?;
            arrays.source = Some(coordinates::own_grid(&mut arrays.reader, cells, grid)?);
        }
        let own = arrays.source.as_ref().map_or(*grid, |own| own.grid);
        for index in arrays.columns.indices.clone().into_iter().flatten() {
            arrays.check_shape(index, &own)?;
        }
        if !resample {
            coordinates::check(&mut arrays.reader, geometry)?;
        }
        Ok(arrays)
    }

    /// The cells along each axis of the variable that has the most indices.
    fn own_cells(&mut self) -> Result<[usize; 3]> {
        let mut shape = Vec::new();
        for &index in self.columns.indices.iter().flatten() {
            let other = self.reader.shape(&self.names[index]).map_err(unreadable)?;
            shape = std::cmp::max_by_key(shape, other, Vec::len);
        }
        Ok(self.order.map(|place| shape.iter().rev().nth(place).copied().unwrap_or(1)))
    }

    fn check_shape(&mut self, index: usize, grid: &Grid) -> Result<()> {
        let mut expected = self.in_file_order(grid.cells())[..grid.dimensions()].to_vec();
        expected.reverse();
        let name = &self.names[index];
        let shape = self.reader.shape(name).map_err(unreadable)?;
        let significant =
            |shape: &[usize]| shape.iter().skip_while(|&&n| n == 1).copied().collect::<Vec<_>>();
        if significant(&shape).is_empty() || significant(&shape) == significant(&expected) {
            return Ok(());
        }
        let indexed = match self.order {
            STANDARD => "arrays are indexed [z, y, x]",
            _ => "arrays are indexed as the file's coordinates are",
        };
        let help = if shape.iter().rev().eq(&expected) {
            format!("{indexed}: transpose it")
        } else {
            format!("{indexed} and are not resampled: make `cells` match, or set resample = true")
        };
        let message =
            format!("the array `{name}` has shape {shape:?}, but the grid needs {expected:?}");
        Err(CaseError::new(message).with_help(help))
    }

    /// The conserved variables over a block of the case's grid, with x fastest.
    pub(super) fn conserved(&mut self, block: Block, physics: &Physics) -> Result<Vec<Vec<f64>>> {
        let resampling =
            self.source.as_ref().map(|old| Resampling::new(old, &self.geometry, block));
        let own = resampling.as_ref().map_or(block, |resampling| resampling.source);
        let mut planes = self.read(own, physics)?;
        if !self.columns.are_conserved {
            convert(&mut planes, |state| physics.equations.to_conserved(state));
        }
        let Some(resampling) = resampling else { return Ok(planes) };
        let solid = self.names.iter().position(|name| name == "solid");
        let solid = solid.map(|index| self.read_array(index, own.start(), own.cells()));
        Ok(resampling.apply(
            planes,
            solid.transpose().map_err(unreadable)?.as_deref(),
            &physics.equations,
        ))
    }

    /// The primitive ones.
    pub(super) fn primitive(&mut self, block: Block, physics: &Physics) -> Result<Vec<Vec<f64>>> {
        if self.source.is_none() && !self.columns.are_conserved {
            return self.read(block, physics);
        }
        let mut planes = self.conserved(block, physics)?;
        convert(&mut planes, |state| physics.equations.to_primitive(state));
        Ok(planes)
    }

    /// Each of the file's variables over a block of its own cells.
    fn read(&mut self, block: Block, physics: &Physics) -> Result<Vec<Vec<f64>>> {
        let (start, cells) = (block.start(), block.cells());
        let indices = self.columns.indices.clone();
        let plane = |index: Option<usize>| match index {
            Some(index) => self.read_array(index, start, cells).map_err(unreadable),
            None => Ok(vec![0.0; cells.iter().product()]),
        };
        let mut planes = indices.into_iter().map(plane).collect::<Result<Vec<_>>>()?;
        convert(&mut planes, |values| self.columns.complete(values, physics));
        Ok(planes)
    }

    fn read_array(
        &mut self,
        index: usize,
        start: [usize; 3],
        cells: [usize; 3],
    ) -> Result<Vec<f64>, grp4_io::Error> {
        let (name, count) = (&self.names[index], cells.iter().product());
        if self.reader.shape(name)?.iter().all(|&length| length == 1) {
            return Ok(self.reader.read(name)?.repeat(count));
        }
        let (start, size) = (self.in_file_order(start), self.in_file_order(cells));
        let block = self.reader.read_block(name, start, size)?;
        if self.order == STANDARD {
            return Ok(block);
        }
        let [x, y, z] = self.order.map(|place| size[..place].iter().product::<usize>());
        let [nx, ny, _] = cells;
        Ok((0..count).map(|i| block[i % nx * x + i / nx % ny * y + i / (nx * ny) * z]).collect())
    }

    fn in_file_order(&self, along_axes: [usize; 3]) -> [usize; 3] {
        let mut in_file = along_axes;
        (0..3).for_each(|axis| in_file[self.order[axis]] = along_axes[axis]);
        in_file
    }
}

pub(super) fn convert(planes: &mut [Vec<f64>], change: impl Fn(&mut [f64])) {
    let mut state = vec![0.0; planes.len()];
    for cell in 0..planes[0].len() {
        state.iter_mut().zip(&*planes).for_each(|(value, plane)| *value = plane[cell]);
        change(&mut state);
        planes.iter_mut().zip(&state).for_each(|(plane, value)| plane[cell] = *value);
    }
}

/// The names of the arrays, and of those single numbers that may stand for a variable. The others
/// are notes, such as `gamma`, or a reference value beside a whole array.
fn field_names(reader: &mut NpzReader, physics: &Physics) -> Vec<String> {
    let primitive = physics.variables();
    let variables = [physics.state_keys(), physics.conserved_variables()].concat();
    let (numbers, mut fields): (Vec<_>, Vec<_>) = (reader.names().into_iter())
        .partition(|name| reader.shape(name).is_ok_and(|shape| shape.is_empty()));
    // A run's own output may have a field such as `p` beside the `pressure`.
    let spelt: Vec<String> = fields.iter().map(|name| fold(name)).collect();
    fields.retain(|name| {
        let variable = fold(&meaning(name, &primitive));
        variable == fold(name) || !spelt.contains(&variable)
    });
    let taken: Vec<String> = fields.iter().map(|name| meaning(name, &primitive)).collect();
    fields.extend(numbers.into_iter().filter(|name| {
        let variable = names::nearest(name, &variables);
        variable.is_some_and(|variable| taken.iter().all(|name| name != variable))
    }));
    fields
}
