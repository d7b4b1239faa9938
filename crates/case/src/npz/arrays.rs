//! The arrays of an NPZ file that hold the variables.

use std::path::Path;

use grp4_io::NpzReader;
use grp4_solver::Grid;

use super::coordinates::{self, Order, STANDARD, unreadable};
use crate::columns::{Columns, meaning};
use crate::error::{CaseError, Result};
use crate::names;
use crate::settings::Physics;

/// An open file whose arrays are known to fit the grid.
pub(super) struct Arrays {
    reader: NpzReader,
    names: Vec<String>,
    pub(super) columns: Columns,
    order: Order,
}

impl Arrays {
    pub(super) fn open(path: &Path, physics: &Physics, grid: &Grid) -> Result<Self> {
        let mut reader = NpzReader::open(path).map_err(unreadable)?;
        let names = field_names(&mut reader, physics);
        let columns = Columns::find(&names, physics, "array").map_err(|(_, error)| error)?;
        let order = coordinates::order(&mut reader, grid)?;
        let mut arrays = Self { reader, names, columns, order };
        for index in arrays.columns.indices.clone().into_iter().flatten() {
            arrays.check_shape(index, grid)?;
        }
        coordinates::check(&mut arrays.reader, grid)?;
        Ok(arrays)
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
            format!("{indexed} and are not resampled: make `cells` match")
        };
        let message =
            format!("the array `{name}` has shape {shape:?}, but the grid needs {expected:?}");
        Err(CaseError::new(message).with_help(help))
    }

    /// Each variable over a block of cells, with x fastest.
    pub(super) fn read(&mut self, start: [usize; 3], cells: [usize; 3]) -> Result<Vec<Vec<f64>>> {
        let indices = self.columns.indices.clone();
        let plane = |index: Option<usize>| match index {
            Some(index) => self.read_array(index, start, cells).map_err(unreadable),
            None => Ok(vec![0.0; cells.iter().product()]),
        };
        indices.into_iter().map(plane).collect()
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

/// The names of the arrays, and of those single numbers that may stand for a variable. The others
/// are notes, such as `gamma`, or a reference value beside a whole array.
fn field_names(reader: &mut NpzReader, physics: &Physics) -> Vec<String> {
    let primitive = physics.variables();
    let variables = [&primitive[..], &physics.conserved_variables()].concat();
    let (numbers, mut fields): (Vec<_>, Vec<_>) = (reader.names().into_iter())
        .partition(|name| reader.shape(name).is_ok_and(|shape| shape.is_empty()));
    let taken: Vec<String> = fields.iter().map(|name| meaning(name, &primitive)).collect();
    fields.extend(numbers.into_iter().filter(|name| {
        let variable = names::nearest(name, &variables);
        variable.is_some_and(|variable| taken.iter().all(|name| name != variable))
    }));
    fields
}
