use std::ops::Range;

use grp4_mesh::{Block, BlockList, Field, Partition, Transfer};

use super::block::{MeshBlock, Round};
use super::workers::Workers;
use crate::problem::Problem;
use crate::problem::error::SetupError;
use crate::problem::fault::Fault;
use crate::tile::{Inputs, SharedTargets, Tile};

/// The blocks of one cell size that this rank holds. Together they fill its part of the partition.
pub(crate) struct Level {
    pub(crate) partition: Partition,
    /// This rank's part.
    pub(crate) extent: Block,
    pub(super) list: BlockList,
    pub(crate) blocks: Vec<MeshBlock>,
    pub(super) halos: Transfer,
    pub(crate) workers: Workers,
}

/// Neighbours along x within one block.
#[derive(Clone)]
pub(crate) struct Run {
    pub(crate) block: usize,
    pub(crate) places: Range<usize>,
    /// The first one's indices in the whole grid.
    pub(crate) cell: [isize; 3],
}

impl Level {
    /// With a state of zeros, and no plan for the ghosts yet.
    pub(crate) fn new(problem: &Problem, partition: Partition) -> Self {
        let mut level = Self::bare(problem, partition);
        level.blocks.iter_mut().for_each(|block| block.shape_fields(problem));
        level
    }

    /// Without the fields that change.
    pub(super) fn bare(problem: &Problem, partition: Partition) -> Self {
        let (rank, periodic) = (problem.exchange.rank(), problem.periodic());
        let (list, extent) =
            (BlockList::new(&partition, problem.widest_block), partition.block(rank));
        let (workers, rank_links) =
            (Workers::new(extent.cell_count()), list.links(extent, periodic));
        let ends =
            |block: Block, axis: usize| [0, block.cells()[axis]].map(|n| block.start()[axis] + n);
        let block = |block: Block| {
            let remote = [0, 1, 2].map(|axis| {
                [0, 1].map(|end| {
                    rank_links[axis][end] && ends(block, axis)[end] == ends(extent, axis)[end]
                })
            });
            MeshBlock::new(problem, block, list.links(block, periodic), remote, workers.count())
        };
        let blocks = list.of_rank(rank).map(block).collect();
        Self {
            halos: Transfer::halos(&list, rank, periodic),
            partition,
            extent,
            list,
            blocks,
            workers,
        }
    }

    pub(crate) fn tiles(&mut self) -> impl Iterator<Item = &mut Tile> {
        self.blocks.iter_mut().flat_map(|block| &mut block.tiling.tiles)
    }

    /// Each block with the state that a stage evaluates, and its plane of troubled cells.
    pub(crate) fn inputs(&self, stage: usize) -> impl Iterator<Item = (Block, &Field, &[f64])> {
        self.blocks
            .iter()
            .map(move |block| (block.extent, &block.states[stage], block.troubled.plane(0)))
    }

    /// The indices in the whole grid of this rank's fluid cells.
    pub(crate) fn fluid_cells(&self) -> impl Iterator<Item = [isize; 3]> {
        self.blocks.iter().flat_map(MeshBlock::fluid_cells)
    }

    /// Settles which boundary holds where at the start. All ranks must call it.
    pub(crate) fn plan_boundaries(&mut self, problem: &Problem) -> Result<(), SetupError> {
        let fault = self.try_each(|block| block.plan_boundaries(problem, problem.start));
        Fault::agree(fault, problem).map_or(Ok(()), |fault| Err(fault.at_setup(problem)))
    }

    /// Runs `work` on every tile, with the state itself as the result to write.
    pub(crate) fn with_state_as_result(
        &mut self,
        work: &(dyn Fn(Inputs, &mut Tile, &SharedTargets) + Sync),
    ) {
        self.blocks.iter_mut().for_each(MeshBlock::forget_calm);
        self.blocks.iter_mut().for_each(MeshBlock::swap_result);
        let slab = |inputs: Inputs, tiles: &mut [Tile], targets: &SharedTargets| {
            tiles.iter_mut().for_each(|tile| work(inputs, tile, targets));
        };
        self.workers.for_all_tiles(&mut self.blocks, Round::First(0), &|_| (), &slab);
        self.blocks.iter_mut().for_each(MeshBlock::swap_result);
    }

    /// Does `work` on every block, and gives the first fault.
    pub(crate) fn try_each(
        &mut self,
        work: impl FnMut(&mut MeshBlock) -> Result<(), Fault>,
    ) -> Option<Fault> {
        self.blocks.iter_mut().map(work).fold(None, |first, outcome| first.or(outcome.err()))
    }

    /// Where this rank's cells with these numbers lie, x running fastest across all blocks.
    pub(crate) fn runs(&self, mut numbers: Range<usize>) -> impl Iterator<Item = Run> + use<'_> {
        let (blocks, extent, mut last) = (&self.blocks, self.extent, 0);
        std::iter::from_fn(move || {
            let within = (!numbers.is_empty()).then(|| extent.unflatten(numbers.start))?;
            let cell = [0, 1, 2].map(|axis| extent.start()[axis] + within[axis]);
            let local =
                |block: Block| [0, 1, 2].map(|axis| cell[axis].wrapping_sub(block.start()[axis]));
            let holds = |block: Block| (0..3).all(|axis| local(block)[axis] < block.cells()[axis]);
            // The next run most often lies in the same block, or in one soon after.
            last =
                (last..blocks.len()).chain(0..last).find(|&block| holds(blocks[block].extent))?;
            let (block, local) = (&blocks[last], local(blocks[last].extent));
            let place = block.layout().index(local.map(|index| index as isize));
            let count = numbers.len().min(block.extent.cells()[0] - local[0]);
            numbers.start += count;
            Some(Run {
                block: last,
                places: place..place + count,
                cell: cell.map(|index| index as isize),
            })
        })
    }
}
