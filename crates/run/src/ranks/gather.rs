//! Streams cells to the first rank.
//!
//! The first rank asks for one stretch of cells at a time and the others serve until dismissed. So
//! it holds no more than that stretch, and may stop at any point, on a full disk say.

use std::io;
use std::ops::Range;

use grp4_case::Formula;
use grp4_io::CellSource;
use grp4_solver::{Block, Diagnostics, Quantity, ReadError, Simulation};

use super::communicator::Communicator;
use crate::error::Error;

/// A quantity over a simulation's whole grid.
#[derive(Clone, Copy)]
pub(crate) enum Field<'a> {
    Held(&'a Simulation, Quantity),
    Derived(&'a Simulation, &'a Diagnostics<'a>, &'a Formula),
}

impl Field<'_> {
    /// Reads this rank's cells, in its own numbering.
    fn read(self, first: usize, values: &mut [f64]) -> Result<(), ReadError> {
        match self {
            Self::Held(simulation, quantity) => simulation.read(quantity, first, values),
            Self::Derived(_, diagnostics, formula) => {
                diagnostics.read(&|cells, values| formula.evaluate(cells, values), first, values)
            }
        }
    }
}

/// The fields of a gather, with cells numbered over the whole grid.
pub(crate) struct Cells<'a>(&'a mut ReadCells<'a>);

type ReadCells<'a> = dyn FnMut(usize, usize, &mut [f64]) -> io::Result<()> + 'a;

impl CellSource for Cells<'_> {
    fn read(&mut self, field: usize, first_cell: usize, values: &mut [f64]) -> io::Result<()> {
        (self.0)(field, first_cell, values)
    }
}

/// A field, the first cell in the server's own numbering, and how many cells.
type Request = [f64; 3];
const DISMISSAL: Request = [0.0; 3];

pub(super) fn alone(
    fields: &[Field],
    work: impl FnOnce(&mut Cells) -> Result<(), Error>,
) -> Result<(), Error> {
    work(&mut Cells(&mut |field, first_cell, values| {
        fields[field].read(first_cell, values).map_err(io::Error::other)
    }))
}

pub(super) fn lead(
    world: &dyn Communicator,
    fields: &[Field],
    work: impl FnOnce(&mut Cells) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut part = Vec::new();
    let result = work(&mut Cells(&mut |field, first_cell, values| {
        let (Field::Held(simulation, _) | Field::Derived(simulation, ..)) = fields[field];
        let size = simulation.grid().cells();
        for rank in 0..world.ranks() {
            let block = simulation.partition().block(rank);
            let own = own_cells(block, size, first_cell..first_cell + values.len());
            if own.is_empty() {
                continue;
            }
            part.resize(own.len(), 0.0);
            if rank == 0 {
                fields[field].read(own.start, &mut part).map_err(io::Error::other)?;
            } else {
                world.send(rank, &[field, own.start, own.len()].map(|number| number as f64));
                world.receive(rank, &mut part);
            }
            place(&part, own.start, block, size, first_cell, values);
        }
        Ok(())
    }));
    for rank in 1..world.ranks() {
        world.send(rank, &DISMISSAL);
    }
    result
}

pub(super) fn serve(world: &dyn Communicator, fields: &[Field]) -> Result<(), Error> {
    let mut part = Vec::new();
    let mut result = Ok(());
    loop {
        let mut request = DISMISSAL;
        world.receive(0, &mut request);
        if request == DISMISSAL {
            return result;
        }
        let [field, first_cell, count] = request.map(|number| number as usize);
        part.resize(count, 0.0);
        result = result.and(fields[field].read(first_cell, &mut part).map_err(Error::failed));
        world.send(0, &part);
    }
}

/// The part of a stretch of the grid that lies in a block, in the block's own numbering. Both
/// numberings run in the same order, so this is one stretch again.
fn own_cells(block: Block, size: [usize; 3], stretch: Range<usize>) -> Range<usize> {
    let own_cells_before = |flat: usize| {
        let cell = [flat % size[0], flat / size[0] % size[1], flat / (size[0] * size[1])];
        let mut before = 0;
        for axis in (0..3).rev() {
            let (start, count) = (block.start()[axis], block.cells()[axis]);
            let layer: usize = block.cells()[..axis].iter().product();
            before += cell[axis].saturating_sub(start).min(count) * layer;
            if !(start..start + count).contains(&cell[axis]) {
                break;
            }
        }
        before
    };
    own_cells_before(stretch.start)..own_cells_before(stretch.end)
}

/// Copies a block's cells from `first_own` on, row by row, into the grid's from `first_cell` on.
fn place(
    part: &[f64],
    first_own: usize,
    block: Block,
    size: [usize; 3],
    first_cell: usize,
    values: &mut [f64],
) {
    let (start, cells) = (block.start(), block.cells());
    let mut done = 0;
    while done < part.len() {
        let own = first_own + done;
        let (x, row) = (own % cells[0], own / cells[0]);
        let (y, z) = (start[1] + row % cells[1], start[2] + row / cells[1]);
        let target = (z * size[1] + y) * size[0] + start[0] + x - first_cell;
        let count = (cells[0] - x).min(part.len() - done);
        values[target..][..count].copy_from_slice(&part[done..][..count]);
        done += count;
    }
}
