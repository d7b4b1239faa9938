//! Streams cells to the first rank.
//!
//! The first rank asks for one stretch of cells at a time and the others serve until dismissed. So
//! it holds no more than that stretch, and may stop at any point, on a full disk say.

use std::io;
use std::ops::Range;

use grp4_case::Formula;
use grp4_io::CellSource;
use grp4_solver::{Block, CellRow, Diagnostics, Quantity, ReadError, Simulation};

use super::communicator::Communicator;
use super::mosaic::{Mosaic, Order};
use crate::error::Error;

#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Held(Quantity),
    Derived(&'a Diagnostics<'a>, &'a Formula),
    /// That of the leaf which a cell comes from, or of the array if that is less.
    Level,
}

/// A number for each cell of a simulation.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) simulation: &'a Simulation,
    pub(crate) values: Values<'a>,
    /// It counts only on a refined mesh.
    pub(crate) order: Order,
}

impl<'a> Field<'a> {
    /// Over the simulation's grid.
    pub(crate) fn held(simulation: &'a Simulation, quantity: Quantity) -> Self {
        Self { simulation, values: Values::Held(quantity), order: Order::Level(0) }
    }

    /// Reads a stretch of this rank's cells in its own numbering or, on a refined mesh, a box.
    fn read(
        self,
        [_, first, x, y, z, cells @ ..]: Request,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        let (simulation, (level, block)) = (self.simulation, (first, Block::new([x, y, z], cells)));
        let evaluate = |formula: &'a Formula| {
            move |cells: &CellRow, values: &mut [f64]| formula.evaluate(cells, values)
        };
        match (self.values, simulation.levels()) {
            (Values::Held(quantity), 0) => simulation.read(quantity, first, values),
            (Values::Held(quantity), _) => simulation.read_box(quantity, level, block, values),
            (Values::Derived(diagnostics, formula), 0) => {
                diagnostics.read(&evaluate(formula), first, values)
            }
            (Values::Derived(diagnostics, formula), _) => {
                diagnostics.read_box(&evaluate(formula), level, block, values)
            }
            (Values::Level, _) => Ok(()),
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

/// A field, the first cell of a stretch or the level of a box, and then the start and the size of either.
type Request = [usize; 8];
const DISMISSAL: Request = [0; 8];

/// Lets `work` read cells. Without a `world` they are all this rank's.
pub(super) fn lead(
    world: Option<&dyn Communicator>,
    fields: &[Field],
    work: impl FnOnce(&mut Cells) -> Result<(), Error>,
) -> Result<(), Error> {
    let fetch = |rank: usize, request: Request, values: &mut [f64]| match world.filter(|_| rank > 0)
    {
        Some(world) => {
            world.send(rank, &request.map(|number| number as f64));
            world.receive(rank, values);
            Ok(())
        }
        None => fields[request[0]].read(request, values).map_err(io::Error::other),
    };
    let (mut part, mut mosaics) = (Vec::new(), fields.iter().map(|_| None).collect::<Vec<_>>());
    let result = work(&mut Cells(&mut |field, first_cell, values| {
        let Field { simulation, order, .. } = fields[field];
        if simulation.levels() > 0 {
            let mosaic = mosaics[field].get_or_insert_with(|| Mosaic::new(simulation, order));
            let is_done = mosaic.read(first_cell, values, &mut |leaf, level, block, values| {
                if matches!(fields[field].values, Values::Level) {
                    values.fill(leaf.level() as f64);
                    return Ok(());
                }
                let ([x, y, z], [columns, rows, layers]) = (block.start(), block.cells());
                fetch(leaf.rank(), [field, level, x, y, z, columns, rows, layers], values)
            })?;
            mosaics[field].take_if(|_| is_done);
            return Ok(());
        }
        let (size, partition) = (simulation.grid().cells(), simulation.partition());
        if partition.ranks() == 1 {
            return fetch(0, [field, first_cell, 0, 0, 0, values.len(), 1, 1], values);
        }
        for rank in 0..partition.ranks() {
            let block = partition.block(rank);
            let own = own_cells(block, size, first_cell..first_cell + values.len());
            if !own.is_empty() {
                part.resize(own.len(), 0.0);
                fetch(rank, [field, own.start, 0, 0, 0, own.len(), 1, 1], &mut part)?;
                place(&part, own.start, block, size, first_cell, values);
            }
        }
        Ok(())
    }));
    for (world, rank) in
        world.iter().flat_map(|world| (1..world.ranks()).map(move |rank| (world, rank)))
    {
        world.send(rank, &DISMISSAL.map(|number| number as f64));
    }
    result
}

pub(super) fn serve(world: &dyn Communicator, fields: &[Field]) -> Result<(), Error> {
    let mut part = Vec::new();
    let mut result = Ok(());
    loop {
        let mut numbers = [0.0; 8];
        world.receive(0, &mut numbers);
        let request = numbers.map(|number| number as usize);
        if request == DISMISSAL {
            return result;
        }
        part.resize(request[5..].iter().product(), 0.0);
        result = result.and(fields[request[0]].read(request, &mut part).map_err(Error::failed));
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
