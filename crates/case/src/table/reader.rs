//! From a table's text to its numbers, a piece of the file at a time.

use grp4_solver::{Geometry, Grid};

use super::layout::Layout;
use super::numbers::{self, DecimalMarks};
use super::rows::Table;
use crate::columns::{Columns, meaning};
use crate::error::{CaseError, Origin, Result};
use crate::names::{AXES, short};
use crate::settings::Physics;

/// Reads the file `name` from `pieces` of whole lines. The first must hold the header and a row.
pub(crate) fn read(
    name: &str,
    mut pieces: impl Iterator<Item = Result<String>>,
    physics: &Physics,
    geometry: &Geometry,
) -> Result<Table> {
    let (variables, grid) = (physics.variables(), geometry.grid());
    let head = Origin::piece(name, pieces.next().transpose()?.unwrap_or_default(), 0);
    let (layout, body) = Layout::read(&head, &variables)?;
    let header =
        |column: Option<usize>| head.slice(column.map_or(layout.header, |i| layout.headings[i]));
    let names = layout.names();
    let columns =
        Columns::find(&names, physics, "column").map_err(|(i, error)| error.at(&header(i)))?;
    let (axis, coordinate) =
        find_axis(&names, &variables, grid).map_err(|error| error.at(&header(None)))?;

    let mut table =
        Table { axis, variables: variables.len(), positions: Vec::new(), states: Vec::new() };
    let (mut marks, mut state) = (DecimalMarks::default(), vec![0.0; variables.len()]);
    // Numbers that make no sense may only have been misread, so the marks are judged first.
    let mut first_fault = None;
    let mut read_rows = |body: &Origin| {
        for row in layout.rows(body) {
            let row = row?;
            let mut number = |column: usize| {
                marks.note(body, row[column]);
                numbers::read(body, row[column], layout.headings[column])
            };
            table.positions.push(number(coordinate)?);
            for (value, column) in state.iter_mut().zip(&columns.indices) {
                *value = column.map_or(Ok(0.0), &mut number)?;
            }
            columns.complete(&mut state, physics);
            if columns.are_conserved {
                physics.equations.to_primitive(&mut state);
            }
            table.states.extend(&state);
            if first_fault.is_none() {
                let fault = match columns.has_temperature {
                    true => physics.fault_at_temperature(&state),
                    false => physics.fault(&state),
                };
                let unphysical = fault.map(|(variable, error)| {
                    error.at(&body.slice(row[columns.indices[variable].unwrap_or(coordinate)]))
                });
                first_fault =
                    unphysical.or_else(|| Some(disorder(&table)?.at(&body.slice(row[coordinate]))));
            }
        }
        Ok::<_, CaseError>(())
    };
    read_rows(&body)?;
    let mut lines = head.text().lines().count();
    for piece in pieces {
        let piece = Origin::piece(name, piece?, lines);
        read_rows(&piece)?;
        lines += piece.text().lines().count();
    }
    marks.check(layout.separator)?;
    first_fault.map_or(Ok(()), Err)?;

    if table.positions.last() < table.positions.first() {
        table.positions.reverse();
        table.states.reverse();
        table.states.chunks_mut(table.variables).for_each(<[f64]>::reverse);
    }
    widen_centres_to_cells(&mut table, geometry);
    check_range(&table, grid)?;
    Ok(table)
}

/// What is wrong with the place of the latest row. Rows in no order are refused, and not sorted: a
/// jump's sides would be lost.
fn disorder(table: &Table) -> Option<CaseError> {
    let [.., earlier, previous, latest] = table.positions[..] else { return None };
    let first = table.positions[0];
    let (message, help) =
        if latest != previous && previous != first && (latest < previous) != (previous < first) {
            ("is out of order", "sort the rows")
        } else if latest == earlier {
            ("comes a third time", "give it twice for a jump: the value before it, then after")
        } else {
            return None;
        };
    Some(CaseError::new(format!("{} = {latest} {message}", AXES[table.axis])).with_help(help))
}

/// Takes one row at each cell's centre as that cell's value, which interpolation would smear.
fn widen_centres_to_cells(table: &mut Table, geometry: &Geometry) {
    let (axis, cells) = (table.axis, table.positions.len());
    let is_centre = |(cell, x): (usize, &f64)| {
        (x - geometry.centre(axis, cell)).abs() < 0.01 * geometry.width(axis, cell as isize)
    };
    if cells == geometry.grid().cells()[axis] && table.positions.iter().enumerate().all(is_centre) {
        let face = |index: usize| geometry.face(axis, index);
        table.positions = (0..cells).flat_map(|cell| [face(cell), face(cell + 1)]).collect();
        let states = table.states.chunks(table.variables);
        table.states = states.flat_map(|state| [state, state]).flatten().copied().collect();
    }
}

/// The rows may stop short of an end by half their spacing, as another grid's centres do.
fn check_range(table: &Table, grid: &Grid) -> Result<()> {
    let (x, [low, high]) = (&table.positions, grid.bounds(table.axis));
    let last = x.len() - 1;
    let reach = |end: usize, inner: usize| x[end] + 0.51 * (x[end] - x[inner.min(last)]);
    let rounding = 1e-6 * (high - low);
    if reach(0, 1) <= low + rounding && reach(last, last.saturating_sub(1)) >= high - rounding {
        return Ok(());
    }
    let [first, last, low, high] = [x[0], x[last], low, high].map(short);
    let name = AXES[table.axis];
    Err(CaseError::new(format!(
        "the table covers {name} from {first} to {last}, but the domain runs from {low} to {high}"
    ))
    .with_help("add rows up to both ends, or change the domain; check the units"))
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
