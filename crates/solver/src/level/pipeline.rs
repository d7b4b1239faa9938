//! The one way in which ghost cells are filled, at set-up and in every stage.

use super::block::{MeshBlock, Slot};
use super::blocks::Level;
use super::workers::Workers;
use crate::problem::Problem;
use crate::timings::{Clock, Phase};

/// Fills the ghosts of one field in every block. While data travel between ranks, `meanwhile` may
/// work on the tiles that are not at a seam.
pub(crate) fn fill_ghosts(
    problem: &Problem,
    level: &mut Level,
    slot: Slot,
    clock: &mut Clock,
    meanwhile: &mut dyn FnMut(&mut [MeshBlock], &Workers),
) {
    let Level { blocks, halos, workers, .. } = level;
    let has_seams = problem.exchange.ranks() > 1;
    let apply_boundaries = |blocks: &mut [MeshBlock], repeat: bool| {
        for block in blocks {
            block.apply_boundaries(problem, slot, repeat, Some(workers));
        }
    };
    halos.pack(blocks.iter().map(|block| block.field(slot)));
    halos.unpack_local(blocks.iter_mut().map(|block| block.field_mut(slot)));
    has_seams.then(|| clock.lap(Phase::Ghosts));
    halos.swap(&*problem.exchange, &mut || {
        has_seams.then(|| clock.lap(Phase::Exchange));
        apply_boundaries(blocks, false);
        clock.lap(Phase::Ghosts);
        meanwhile(blocks, workers);
        clock.lap(Phase::Tiles);
    });
    if has_seams {
        halos.unpack_remote(blocks.iter_mut().map(|block| block.field_mut(slot)));
        clock.lap(Phase::Exchange);
        // The corners between a side and a seam copy what has just come.
        apply_boundaries(blocks, true);
        clock.lap(Phase::Ghosts);
    }
}
