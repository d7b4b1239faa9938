//! The retreat to first order.
//!
//! A cell that a stage leaves unphysical is marked as troubled, and the step is taken again with
//! first-order fluxes on its faces. Both neighbours of a face use the same flux, so this conserves.
//! Only the tiles that a troubled cell can influence are computed again.

use grp4_mesh::GHOSTS;
use grp4_time::Stage;

use crate::level::{Level, MeshBlock, Slot, fill_ghosts};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::timings::Clock;

/// After this many rounds of marking, a smaller step is the better cure.
pub(super) const MOST_ROUNDS: usize = 12;

/// The troubled cells of one attempt at a step.
#[derive(Default)]
pub(super) struct Trouble {
    rounds: usize,
    cells: usize,
}

impl Trouble {
    /// Marks the cells that the stage left unphysical. Tells whether there were any, and names one
    /// that marking cannot help.
    pub(super) fn mark_failures(
        &mut self,
        problem: &Problem,
        level: &mut Level,
        stage: &Stage,
    ) -> (bool, Option<Fault>) {
        let (cells_before, mut stuck) = (self.cells, None);
        for MeshBlock { extent, tiling, troubled, states, .. } in &mut level.blocks {
            let (layout, written) = (*troubled.layout(), &states[stage.index + 1]);
            for tile in &mut tiling.tiles {
                tile.take_failures(|cell| {
                    let place = layout.index(cell);
                    let was_marked =
                        std::mem::replace(&mut troubled.plane_mut(0)[place], 1.0) == 1.0;
                    if stuck.is_none() && (was_marked || self.rounds >= MOST_ROUNDS) {
                        let averages = written
                            .planes()
                            .take(problem.variables().count)
                            .map(|plane| plane[place]);
                        let cell = [0, 1, 2].map(|axis| extent.start()[axis] as isize + cell[axis]);
                        stuck = Some(Fault::in_cell(problem, cell, averages));
                    }
                    self.cells += 1;
                });
            }
        }
        (self.cells > cells_before, stuck)
    }

    /// Tells the ghosts and the tiles about the newly troubled cells.
    pub(super) fn announce(&mut self, problem: &Problem, level: &mut Level, clock: &mut Clock) {
        self.rounds += 1;
        fill_ghosts(problem, level, Slot::Troubled, clock, &mut |_, _| ());

        // A changed face alters the next cell, and each later stage reads three cells further.
        // Plain averages, if there are any, read two more.
        let stencil = GHOSTS + if problem.metric.is_some() { 2 } else { 0 };
        let reach = 1 + stencil * problem.method.scheme.integrator().stage_count();
        let periodic = problem.periodic();
        for MeshBlock { extent, linked, tiling, .. } in &mut level.blocks {
            let tiles = &mut tiling.tiles;
            for source in 0..tiles.len() {
                if std::mem::take(&mut tiles[source].has_trouble) {
                    let origin = tiles[source].block;
                    tiles
                        .iter_mut()
                        .for_each(|tile| tile.near_trouble |= tile.is_within(origin, reach));
                }
            }
            // Trouble beyond the halo is not known here, and may reach in.
            let open = [0, 1, 2].map(|axis| linked[axis].map(|linked| linked || periodic[axis]));
            tiles.iter_mut().for_each(|tile| {
                tile.near_trouble |= tile.is_near_ends(extent.cells(), open, reach)
            });
        }
    }

    /// Removes the marks, and counts those of all ranks.
    pub(super) fn clear(self, problem: &Problem, level: &mut Level, has_failed: bool) -> u64 {
        let mut cells = [self.cells as f64];
        if self.rounds > 0 || has_failed {
            problem.exchange.sum(&mut cells);
            level.blocks.iter_mut().for_each(|block| block.troubled.plane_mut(0).fill(0.0));
            level.tiles().for_each(|tile| (tile.near_trouble, tile.has_trouble) = (false, false));
        }
        cells[0] as u64
    }
}
