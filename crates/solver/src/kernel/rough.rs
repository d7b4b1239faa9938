//! The nonlinear scheme, for the faces marked rough: weighted stencils in characteristic fields.

use grp4_lanes::on_lanes;
use grp4_reconstruction::Weights;
use grp4_riemann::Grp;

use super::frame::Frame;
use super::{centres, gauss_points, sides, slow_shocks};
use crate::tile::{Scratch, Sweep};

/// Settles which faces are rough, marks those that they read, and tells whether there are any.
pub(super) fn mark<L, const D: usize>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
    all: bool,
) -> bool {
    let (span, normal) = (sweep.span.faces(frame.axes[0], 0), frame.strides[0]);
    let Scratch { rough, needed, jumps, walls, layer, .. } = scratch;
    needed.0.fill(0);
    if all {
        jumps.0.fill(u128::MAX);
    }
    let mut any = false;
    for row in span.rows() {
        let mut faces = if all { span.column_bits() } else { rough.0[row.index as usize] };
        if sweep.near_walls {
            faces &= !walls.between(row.index, normal);
        }
        if faces != 0 {
            faces &= !layer.between(row.index, normal);
        }
        rough.0[row.index as usize] = faces;
        if faces == 0 {
            continue;
        }
        any = true;
        let site = row.site(0);
        needed.include(site, faces);
        for direction in 1..D {
            for count in [-2, -1, 1, 2] {
                needed.include(site.step(frame.strides[direction], count), faces);
            }
        }
        for corner in (0..4).filter(|_| D == 3) {
            let [i, j] = [corner % 2 * 2 - 1, corner / 2 * 2 - 1];
            needed.include(site.step(frame.strides[D / 2], i).step(frame.strides[D - 1], j), faces);
        }
    }
    any
}

/// Solves the marked faces along one axis.
#[inline(never)]
pub(super) fn solve_faces<L: Grp<N>, const N: usize, const D: usize>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let (job, set) = (sweep.job, sweep.job.method.instruction_set);
    sides::reconstruct(sweep, frame, scratch);
    scratch.unsolved.0.copy_from_slice(scratch.rough.0);
    if const { D > 1 } && job.method.weights == Weights::Z {
        centres::solve_faces(sweep, frame, scratch);
    }
    gauss_points::solve_faces(sweep, frame, scratch);
    if const { L::CONTACT.is_some() } && job.needs_values {
        on_lanes!(set, |zero| slow_shocks::add_viscosity(zero, sweep, frame, scratch));
    }
}
