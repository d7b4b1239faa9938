//! Which of a side's boundaries holds on a face.

use std::cell::Cell;

use grp4_mesh::{Block, GHOSTS};

use crate::problem::Problem;
use crate::state::End;

/// The faces along each axis of a side whose answers are kept at a time.
const KEPT: usize = 8;

/// A face by its cell, axis and end, with its stretch.
type Answer = (([isize; 3], usize, End), Option<usize>);

/// It keeps the last answers, since neighbouring ghosts ask about the same faces.
pub(super) struct Stretches<'a> {
    problem: &'a Problem,
    time: f64,
    known: [Cell<Option<Answer>>; KEPT * KEPT],
}

impl<'a> Stretches<'a> {
    pub(super) fn new(problem: &'a Problem, time: f64) -> Self {
        Self { problem, time, known: [const { Cell::new(None) }; KEPT * KEPT] }
    }

    /// The number of the stretch that covers the face of a `cell` on one side.
    pub(super) fn at(&self, mut cell: [isize; 3], axis: usize, end: End) -> Option<usize> {
        let Self { problem, time, .. } = *self;
        let centre = move || problem.face_centre(cell, axis, end);
        cell[axis] = 0;
        let [first, second] = [1, 2].map(|turn| cell[(axis + turn) % 3] as usize % KEPT);
        let (face, known) = ((cell, axis, end), &self.known[first + KEPT * second]);
        if let Some((_, stretch)) = known.get().filter(|known| known.0 == face) {
            return stretch;
        }
        let stretch = problem.boundaries[axis][end as usize].stretch_at(centre, time);
        known.set(Some((face, stretch)));
        stretch
    }

    /// Whether a side is a wall as far as the stencils of one of its faces reach. Then its ghosts there are
    /// a true mirror image, and nothing passes.
    pub(super) fn is_mirror_all_around(&self, cell: [isize; 3], axis: usize, end: End) -> bool {
        let problem = self.problem;
        let boundary = &problem.boundaries[axis][end as usize];
        let reach = [0, 1, 2].map(|other| {
            if other != axis && other < problem.grid.dimensions() { GHOSTS } else { 0 }
        });
        let around = Block::new([0; 3], reach.map(|reach| 2 * reach + 1));
        // Viscous stencils reach further, and treat any wall that is marked as one.
        boundary.uniform().is_some()
            || !problem.diffuses()
                && (0..around.cell_count()).map(|number| around.unflatten(number)).all(|offset| {
                    let cell = problem.facing_cell(
                        [0, 1, 2].map(|k| cell[k] + offset[k] as isize - reach[k] as isize),
                    );
                    let stretch = self.at(cell, axis, end);
                    stretch.is_some_and(|stretch| boundary.stretches[stretch].condition.is_mirror())
                })
    }
}
