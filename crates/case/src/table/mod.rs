//! Initial data as a table of values along one axis.

mod layout;
mod numbers;

use grp4_solver::{Grid, Profile, Region, Regularity};

use self::layout::Layout;
use crate::columns::{Columns, meaning};
use crate::error::{CaseError, Origin, Result};
use crate::names::{AXES, short};
use crate::settings::Physics;

/// Primitive variables, linear between rows and constant beyond the first and the last.
pub(crate) struct Table {
    axis: usize,
    /// In increasing order. One that is repeated marks a jump.
    positions: Vec<f64>,
    states: Vec<Vec<f64>>,
}

impl Table {
    pub(crate) fn read(file: &Origin, physics: &Physics, grid: &Grid) -> Result<Self> {
        let variables = physics.variables();
        let layout = Layout::read(file, &variables)?;
        let header = |column: Option<usize>| {
            file.slice(column.map_or(layout.header, |i| layout.headings[i]))
        };
        let names = layout.names();
        let columns =
            Columns::find(&names, physics, "column").map_err(|(i, error)| error.at(&header(i)))?;
        let (axis, coordinate) =
            find_axis(&names, &variables, grid).map_err(|error| error.at(&header(None)))?;
        let wanted: Vec<_> =
            [Some(coordinate)].into_iter().chain(columns.indices.clone()).collect();

        let mut table = Self { axis, positions: Vec::new(), states: Vec::new() };
        for (row, mut state) in layout.rows.iter().zip(numbers::read(file, &layout, &wanted)?) {
            table.positions.push(state.remove(0));
            if columns.are_conserved {
                physics.equations.to_primitive(&mut state);
            }
            if let Some((variable, error)) = physics.fault(&state) {
                return Err(
                    error.at(&file.slice(row[columns.indices[variable].unwrap_or(coordinate)]))
                );
            }
            table.states.push(state);
        }
        let place = |row: usize| file.slice(layout.rows[row][coordinate]);
        table.sort().map_err(|(row, error)| error.at(&place(row)))?;
        table.spread_over_cells(grid);
        table.check_range(grid)?;
        Ok(table)
    }

    /// Makes the positions increase. Rows in no order are refused: a jump's sides would be lost.
    fn sort(&mut self) -> Result<(), (usize, CaseError)> {
        let (x, name) = (&self.positions, AXES[self.axis]);
        let falls = x[x.len() - 1] < x[0];
        for row in 1..x.len() {
            let (message, help) = if x[row] != x[row - 1] && (x[row] < x[row - 1]) != falls {
                ("is out of order", "sort the rows")
            } else if row > 1 && x[row] == x[row - 2] {
                ("comes a third time", "give it twice for a jump: the value before it, then after")
            } else {
                continue;
            };
            return Err((
                row,
                CaseError::new(format!("{name} = {} {message}", x[row])).with_help(help),
            ));
        }
        if falls {
            self.positions.reverse();
            self.states.reverse();
        }
        Ok(())
    }

    /// Takes one row at each cell's centre as that cell's value, which interpolation would smear.
    fn spread_over_cells(&mut self, grid: &Grid) {
        let spacing = grid.spacing(self.axis);
        let is_centre =
            |(cell, x): (usize, &f64)| (x - grid.centre(self.axis, cell)).abs() < 0.01 * spacing;
        let cells = self.positions.len();
        if cells == grid.cells()[self.axis] && self.positions.iter().enumerate().all(is_centre) {
            let face = |index: usize| grid.bounds(self.axis)[0] + index as f64 * spacing;
            self.positions = (0..cells).flat_map(|cell| [face(cell), face(cell + 1)]).collect();
            self.states = self.states.drain(..).flat_map(|state| [state.clone(), state]).collect();
        }
    }

    /// The rows may stop short of an end by half their spacing, as another grid's centres do.
    fn check_range(&self, grid: &Grid) -> Result<()> {
        let (x, [low, high]) = (&self.positions, grid.bounds(self.axis));
        let last = x.len() - 1;
        let reach = |end: usize, inner: usize| x[end] + 0.51 * (x[end] - x[inner.min(last)]);
        let rounding = 1e-6 * (high - low);
        if reach(0, 1) <= low + rounding && reach(last, last.saturating_sub(1)) >= high - rounding {
            return Ok(());
        }
        let [first, last, low, high] = [x[0], x[last], low, high].map(short);
        let name = AXES[self.axis];
        Err(CaseError::new(format!(
            "the table covers {name} from {first} to {last}, but the domain runs from {low} to {high}"
        ))
        .with_help("add rows up to both ends, or change the domain; check the units"))
    }

    /// The rows on either side of a position. Beyond an end, both are the end row.
    fn segment(&self, point: [f64; 3]) -> (usize, usize) {
        let next = self.positions.partition_point(|&x| x <= point[self.axis]);
        (next.saturating_sub(1), next.min(self.positions.len() - 1))
    }
}

/// The axis that the table runs along, and its column.
fn find_axis(names: &[String], variables: &[&str], grid: &Grid) -> Result<(usize, usize)> {
    let column = |axis: usize| names.iter().position(|name| meaning(name, variables) == AXES[axis]);
    let mut found = (0..grid.dimensions()).filter_map(|axis| Some((axis, column(axis)?)));
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(CaseError::new("no column holds the position").with_help("name it `x`")),
        _ => Err(CaseError::new("a table can vary along one axis only")
            .with_help("keep one column of positions, or give cell values in an NPZ file")),
    }
}

impl Profile for Table {
    fn sample(&self, points: &[[f64; 3]], _time: f64, states: &mut [f64]) {
        for (point, state) in points.iter().zip(states.chunks_mut(self.states[0].len())) {
            let (before, after) = self.segment(*point);
            let (start, end) = (self.positions[before], self.positions[after]);
            let share =
                if before == after { 0.0 } else { (point[self.axis] - start) / (end - start) };
            for (variable, value) in state.iter_mut().enumerate() {
                let (a, b) = (self.states[before][variable], self.states[after][variable]);
                *value = a + share * (b - a);
            }
        }
    }

    fn regularity(&self, region: &Region) -> Regularity {
        let (low, high) = (self.segment(region.low()), self.segment(region.high()));
        let states = &self.states[low.0..=high.1];
        if states.iter().all(|state| *state == states[0]) {
            Regularity::Constant
        } else if low == high {
            Regularity::Smooth
        } else {
            Regularity::Rough
        }
    }

    fn varies_along(&self, axis: usize) -> bool {
        axis == self.axis
    }

    fn is_steady(&self) -> bool {
        true
    }
}
