//! What terms need of the law, a row at a time.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::Law;
use grp4_riemann::upwind;

use super::frame::{Frame, mirror};
use crate::tile::arithmetic::{add, gauss_mean, select, zero_where};
use crate::tile::{Buffer, Faces, Marks, Row, Scratch, Site, Span, Sweep};

/// Gives each variable along a row of a tile.
pub(super) type RowOfStates<'a> = dyn Fn(usize) -> &'a [f64] + 'a;

/// Adds to the time derivatives on a row of faces. Row k of `changes` holds what the state's
/// derivative gains at Gauss point k.
#[inline(always)]
pub(super) fn add_to_faces<L: Law<N>, V: Lanes, const N: usize, const D: usize>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    row: Row,
    changes: &Buffer,
    scratch: &mut Scratch,
) {
    let (law, axis) = (&frame.laws[0], frame.axes[0]);
    for column in sweep.span.faces(axis, 0).vectors::<V>() {
        let site = row.site(column);
        let walls =
            [site.step(frame.strides[0], -1), site].map(|cell| scratch.walls.lanes::<V>(cell));
        let mut gains = [[[zero; N]; 2]; 4];
        for number in 0..Frame::<L, D>::POINTS {
            let state = scratch.points[number].load(zero, site);
            let mut change = changes.load(zero, Site { row: number as isize, column });
            if walls[0] | walls[1] != 0 {
                // Behind a wall the change is mirrored too, so that it pushes nothing through.
                let [left, right] = each!(side => select(zero.mask(walls[side]), mirror::<L, V, N>(0, change), change));
                change = select(
                    zero.mask(walls[0] | walls[1]),
                    upwind(&law.waves(state), left, right),
                    change,
                );
            }
            let void = !law.admits(state);
            gains[number] =
                [zero_where(void, change), zero_where(void, law.flux_change(state, change))];
        }
        let Faces { value_rate, flux_rate, .. } = &mut scratch.faces[axis];
        for (part, buffer) in [value_rate, flux_rate].into_iter().enumerate() {
            let mut gain = gauss_mean(
                Frame::<L, D>::POINTS,
                #[inline(always)]
                |number| gains[number][part],
            );
            if let (1, Some(metric)) = (part, sweep.job.metric) {
                let metric = metric.on_faces(zero, frame.axes, sweep.cell(row, column));
                gain = metric.mean(
                    #[inline(always)]
                    |number| gains[number][1],
                );
            }
            buffer.store(site, add(buffer.load(zero, site), gain));
        }
    }
}

/// Marks the unphysical states in a row.
#[inline(always)]
pub(super) fn unphysical<V: Lanes, const N: usize>(
    zero: V,
    law: &impl Law<N>,
    span: Span,
    row: &RowOfStates,
) -> u128 {
    let (mut marks, width) = (0, span.width::<V>());
    let variables: [&[f64]; N] = each!(k => &row(k)[..width]);
    for at in span.places::<V>() {
        let lanes = (!law.admits(each!(k => zero.load(&variables[k][at..])))).bits();
        if lanes != 0 {
            marks |= Marks::place(at as isize, lanes);
        }
    }
    marks
}
