use crate::{Block, GHOSTS, Partition};

/// Blocks that cover a grid, each held by one rank. Every rank knows the whole list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockList {
    pub(crate) grid_cells: [usize; 3],
    /// Each block with its rank.
    pub(crate) blocks: Vec<(Block, usize)>,
}

impl BlockList {
    /// Cuts each rank's part evenly into blocks of at most `widest` cells along an axis, but of no
    /// fewer than [`GHOSTS`].
    pub fn new(partition: &Partition, widest: usize) -> Self {
        let mut blocks = Vec::new();
        for rank in 0..partition.ranks() {
            let part = partition.block(rank);
            let shape = part.cells().map(|n| n.div_ceil(widest.max(1)).min(n / GHOSTS).max(1));
            let places = Block::new([0; 3], shape);
            for place in (0..places.cell_count()).map(|number| places.unflatten(number)) {
                let cut = |axis: usize, piece: usize| piece * part.cells()[axis] / shape[axis];
                let start = [0, 1, 2].map(|axis| part.start()[axis] + cut(axis, place[axis]));
                let cells =
                    [0, 1, 2].map(|axis| cut(axis, place[axis] + 1) - cut(axis, place[axis]));
                blocks.push((Block::new(start, cells), rank));
            }
        }
        Self { grid_cells: partition.cells(), blocks }
    }

    /// The blocks of one rank. A [`Transfer`](crate::Transfer) numbers them in this order.
    pub fn of_rank(&self, rank: usize) -> impl Iterator<Item = Block> {
        self.blocks.iter().filter(move |block| block.1 == rank).map(|block| block.0)
    }

    /// For each axis, whether cells outside `block` lie below and above it. A `periodic` axis
    /// links its ends, unless the block reaches from one to the other.
    pub fn links(&self, block: Block, periodic: [bool; 3]) -> [[bool; 2]; 3] {
        [0, 1, 2].map(|axis| {
            let (start, cells, all) =
                (block.start()[axis], block.cells()[axis], self.grid_cells[axis]);
            let wraps = periodic[axis] && cells < all;
            [wraps || start > 0, wraps || start + cells < all]
        })
    }
}
