//! Sharing a round's tiles among the threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::block::{MeshBlock, Round};
use super::workers::{Workers, help_until};
use crate::boundary::GivenGhosts;
use crate::tile::{Inputs, SharedTargets, Tile};

/// A smaller tile is done before another thread could take it.
const LEAST_CELLS_TO_OFFER: usize = 256;

impl Workers {
    /// Runs `work` on all tiles of all blocks, some of one slab at a time, with the fields of one round.
    ///
    /// Each thread takes one slab after another, and then helps with those of the others. The one that
    /// takes a block's first slab also does `aside`.
    pub(crate) fn for_all_tiles(
        &self,
        blocks: &mut [MeshBlock],
        round: Round,
        aside: &(dyn Fn(&mut GivenGhosts) + Sync),
        work: &(dyn Fn(Inputs, &mut [Tile], &SharedTargets) + Sync),
    ) {
        if self.count() == 1 {
            // Passing slabs through the queue would show in the time of a small grid.
            return self.for_each(blocks.len(), blocks.iter_mut(), &|block| {
                let (mut slabs, given) = block.slabs(round);
                aside(given);
                while let Some((inputs, tiles, targets)) = &mut slabs.next() {
                    work(*inputs, tiles, targets);
                }
            });
        }
        let count = blocks.iter().map(|block| block.tiling.slab_count()).sum();
        let slabs = blocks.iter_mut().flat_map(|block| {
            let (slabs, given) = block.slabs(round);
            let mut given = Some(given);
            slabs.map(move |slab| (slab, given.take()))
        });
        self.for_each(count, slabs, &|((inputs, tiles, targets), given)| {
            given.into_iter().for_each(aside);
            match round {
                Round::First(_) => offer(tiles, &|tiles| work(inputs, tiles, &targets)),
                // These write all the time, so helpers would only wait.
                _ => work(inputs, tiles, &targets),
            }
        });
    }
}

/// Works on tiles in their order, unless idle threads take the later ones.
fn offer(tiles: &mut [Tile], work: &(dyn Fn(&mut [Tile]) + Sync)) {
    if tiles.len() < 2 || tiles[0].block.cell_count() < LEAST_CELLS_TO_OFFER {
        return work(tiles);
    }
    let (earlier, later) = tiles.split_at_mut(tiles.len() / 2);
    let later_are_done = AtomicBool::new(false);
    rayon::join(
        || {
            offer(earlier, work);
            help_until(|| later_are_done.load(Relaxed));
        },
        || {
            offer(later, work);
            later_are_done.store(true, Relaxed);
        },
    );
}
