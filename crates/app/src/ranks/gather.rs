//! Streams cells to the first rank.
//!
//! The first rank asks for one stretch of cells at a time and the others serve until dismissed. So
//! it holds no more than that stretch, and may stop at any point, on a full disk say.

use std::io;
use std::ops::Range;

use grp4_solver::Block;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use super::{Cells, Field};
use crate::failure::Failure;

/// The largest tag that every MPI allows, far above the halos' tags.
const TAG: i32 = 32767;

/// A field, the first cell in the server's own numbering, and how many cells.
type Request = [usize; 3];
const DISMISSAL: Request = [0; 3];

pub(super) fn lead(
    fields: &[Field],
    work: impl FnOnce(&mut Cells) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let world = SimpleCommunicator::world();
    let mut part = Vec::new();
    let result = work(&mut Cells(&mut |field, first_cell, values| {
        let (simulation, quantity) = fields[field];
        let size = simulation.grid().cells();
        for rank in 0..world.size() {
            let block = simulation.partition().block(rank as usize);
            let own = own_cells(block, size, first_cell..first_cell + values.len());
            if own.is_empty() {
                continue;
            }
            part.resize(own.len(), 0.0);
            if rank == 0 {
                simulation.read(quantity, own.start, &mut part).map_err(io::Error::other)?;
            } else {
                let server = world.process_at_rank(rank);
                server.send_with_tag(&[field, own.start, own.len()][..], TAG);
                server.receive_into_with_tag(&mut part[..], TAG);
            }
            place(&part, own.start, block, size, first_cell, values);
        }
        Ok(())
    }));
    for rank in 1..world.size() {
        world.process_at_rank(rank).send_with_tag(&DISMISSAL[..], TAG);
    }
    result
}

pub(super) fn serve(fields: &[Field]) -> Result<(), Failure> {
    let world = SimpleCommunicator::world();
    let leader = world.process_at_rank(0);
    let mut part = Vec::new();
    let mut result = Ok(());
    loop {
        let mut request = DISMISSAL;
        leader.receive_into_with_tag(&mut request[..], TAG);
        if request == DISMISSAL {
            return result;
        }
        let [field, first_cell, count] = request;
        let (simulation, quantity) = fields[field];
        part.resize(count, 0.0);
        result =
            result.and(simulation.read(quantity, first_cell, &mut part).map_err(Failure::failed));
        leader.send_with_tag(&part[..], TAG);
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
