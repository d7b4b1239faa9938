//! Sharing a round's tiles among the threads.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::block::{MeshBlock, Round};
use super::workers::{Homed, Workers, help_until};
use crate::boundary::GivenGhosts;
use crate::tile::{Inputs, SharedTargets, Tile};

/// A smaller tile is done before another thread could take it.
const LEAST_CELLS_TO_OFFER: usize = 256;

thread_local! {
    /// Empty between rounds. It is kept so that a step allocates nothing.
    static SPARE_LIST: Cell<Vec<Homed<Slab<'static>>>> = const { Cell::new(Vec::new()) };
}

/// One thread's job in a round.
struct Slab<'a> {
    inputs: Inputs<'a>,
    tiles: &'a mut [Tile],
    targets: SharedTargets<'a>,
    /// Only a block's first slab has them.
    given: Option<&'a mut GivenGhosts>,
}

impl Workers {
    /// Runs `work` on all tiles of all blocks, some of one slab at a time, with the fields of one round.
    ///
    /// Each thread takes the same slabs in every round, as far as their costs allow, and then helps with those
    /// of the others. The one that takes a block's first slab also does `aside`.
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
        let count: usize = blocks.iter().map(|block| block.tiling.slab_count()).sum();
        // The thin slabs are left to whichever threads finish first.
        let homed = count - blocks.last().map_or(0, |block| block.tiling.tapering);
        let home = |number: usize| (number < homed).then(|| (number as f64 + 0.5) / homed as f64);
        let mut jobs = emptied(SPARE_LIST.take());
        for block in blocks {
            let (slabs, given) = block.slabs(round);
            let mut given = Some(given);
            for (inputs, tiles, targets) in slabs {
                let slab = Slab { inputs, tiles, targets, given: given.take() };
                jobs.push(Homed::new(home(jobs.len()), slab));
            }
        }
        self.for_each_at_home(&jobs, &|Slab { inputs, tiles, targets, given }| {
            given.take().into_iter().for_each(aside);
            match round {
                Round::First(_) => offer(tiles, &|tiles| work(*inputs, tiles, targets)),
                // These write all the time, so helpers would only wait.
                _ => work(*inputs, tiles, targets),
            }
        });
        SPARE_LIST.set(emptied(jobs));
    }
}

/// The same memory, for slabs that borrow for another time. `collect` reuses it.
fn emptied<'a>(list: Vec<Homed<Slab<'_>>>) -> Vec<Homed<Slab<'a>>> {
    list.into_iter().map_while(|_| None).collect()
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
