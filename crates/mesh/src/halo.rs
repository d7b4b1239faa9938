//! [`Transfer`]s for one block a rank.

use crate::{BlockList, Exchange, Field, Partition, Transfer};

/// Fills the ghosts of one block that are cells of other blocks, edges and corners included.
#[derive(Debug)]
pub struct Halo {
    transfer: Transfer,
    linked: [[bool; 2]; 3],
}

impl Halo {
    /// The halo of `rank`. A `periodic` axis links its last block to its first, unless they are one and the same.
    pub fn new(partition: &Partition, rank: usize, periodic: [bool; 3]) -> Self {
        let list = BlockList::new(partition, usize::MAX);
        Self {
            transfer: Transfer::halos(&list, rank, periodic),
            linked: list.links(partition.block(rank), periodic),
        }
    }

    /// For each axis, whether another rank lies below and above.
    pub fn linked(&self) -> [[bool; 2]; 3] {
        self.linked
    }

    /// Fills the ghosts of `field`. While the data travel, `meanwhile` may work on the cells that need none of them.
    pub fn fill(
        &mut self,
        field: &mut Field,
        exchange: &dyn Exchange,
        mut meanwhile: impl FnMut(&Field),
    ) {
        self.transfer.pack([&*field]);
        self.transfer.swap(exchange, &mut || meanwhile(field));
        self.transfer.unpack_remote([field]);
    }
}

/// Moves the cells of `source`, held as `from` shares them out, into `target`, held as `to` does.
pub fn redistribute(
    source: &Field,
    from: &Partition,
    target: &mut Field,
    to: &Partition,
    exchange: &dyn Exchange,
) {
    let [from, to] = [from, to].map(|partition| BlockList::new(partition, usize::MAX));
    let mut transfer = Transfer::between(&from, &to, exchange.rank());
    transfer.pack([source]);
    transfer.swap(exchange, &mut || ());
    transfer.unpack_local([&mut *target]);
    transfer.unpack_remote([target]);
}
