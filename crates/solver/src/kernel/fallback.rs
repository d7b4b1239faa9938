//! First-order fluxes around cells that the high-order step would leave unphysical.

use grp4_lanes::Lanes;
use grp4_riemann::{Grp, Solution, rusanov};

use super::frame::{Frame, mirror};
use crate::tile::arithmetic::{mean, select};
use crate::tile::{FaceSolution, Scratch, Sheets, Sweep, gather, marked_vectors};

/// Gives every face of a troubled cell Rusanov's flux of the start state: with the same flux
/// in every stage, the cell's whole step is the first-order one.
#[inline(always)]
pub(super) fn solve<L: Grp<N>, V: Lanes, const N: usize, const D: usize>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let start = Sheets::turned(sweep, sweep.inputs.start, 0, frame.axes[0]);
    gather::planes::<V, N>(zero, sweep, start, &mut scratch.cells);
    let (stride, span) = (frame.strides[0], sweep.span.faces(frame.axes[0], 0));
    for row in span.rows() {
        let faces = scratch.troubled.near(row.index, stride, -1..1) & span.column_bits();
        for (column, lanes) in marked_vectors::<V>(faces) {
            let (below, site) = (row.site(column).step(stride, -1), row.site(column));
            let (left, right) = (scratch.cells.load(zero, below), scratch.cells.load(zero, site));
            let (left, right) = (
                select(
                    zero.mask(scratch.walls.lanes::<V>(below)),
                    mirror::<L, V, N>(0, right),
                    left,
                ),
                select(
                    zero.mask(scratch.walls.lanes::<V>(site)),
                    mirror::<L, V, N>(0, left),
                    right,
                ),
            );
            let face = FaceSolution {
                state: Solution::new(mean(left, right), [zero; N]),
                flux: Solution::new(rusanov(&frame.laws[0], left, right), [zero; N]),
            };
            scratch.faces[frame.axes[0]].keep::<V, N, true>(true, zero.mask(lanes), site, face);
        }
    }
}
