//! From cell averages to the means of a quantity and its normal slope on the faces along one axis.

use grp4_lanes::{Lanes, Real, each};

use super::model::{Pass, Room};
use super::numbers::Dual;
use crate::terms::tracers::Bounds;
use crate::tile::{ROW, Site};

/// Beside a jump, the fourth-order part of a slope would drain a cell that has nothing to give. It is
/// held to these shares of the two-point slope and of what the poorer cell has.
const GREATEST_CORRECTION: [f64; 2] = [0.5, 0.2];

/// The value and the slope per cell width, from four averages. The latter is limited if there are `bounds`.
#[inline(always)]
pub(super) fn on_face<V: Real, const K: usize>(
    line: [Dual<V, K>; 4],
    bounds: Option<Bounds>,
    step: f64,
) -> [Dual<V, K>; 2] {
    let (inner, outer) = (line[1] + line[2], line[0] + line[3]);
    let compact = line[2] - line[1];
    let mut correction = compact * 0.25 - (line[3] - line[0]) * (1.0 / 12.0);
    if let Some(bounds) = bounds {
        let (low, high) =
            (line[1].value().min(line[2].value()), line[1].value().max(line[2].value()));
        let room = bounds.room(low)[0].min(bounds.room(high)[1]) * GREATEST_CORRECTION[1];
        correction = Dual(each!(k => {
            let most = compact.0[k].abs().scale_add(GREATEST_CORRECTION[0], if k == 0 { room } else { room * (1.0 / step) });
            correction.0[k].max(-most).min(most)
        }));
    }
    [inner * (7.0 / 12.0) - outer * (1.0 / 12.0), compact + correction]
}

/// What a quantity must stay within.
#[inline(always)]
pub(super) fn bounds_of(pass: &Pass, quantity: usize) -> Option<Bounds> {
    if pass.tracers().contains(&quantity) {
        Some(Bounds::new(pass.sweep.job, 1 + quantity))
    } else {
        (pass.is_gas() && quantity == pass.dimensions).then_some(Bounds::POSITIVE)
    }
}

/// Fills `room.values`, `room.slopes` and `room.face_rates`, two faces beyond the tile along the tangents.
#[inline(always)]
pub(super) fn across<V: Lanes, const K: usize>(zero: V, pass: &Pass, axis: usize, room: &mut Room) {
    let span = pass.sweep.span.faces(axis, 2);
    let (stride, first, width) =
        (span.stride(axis), span.columns().start, span.columns().len().next_multiple_of(V::COUNT));
    for row in span.rows() {
        let sites: [Site; 4] = each!(k => row.site(first).step(stride, k as isize - 2));
        for quantity in 0..pass.primitives() {
            let (bounds, turned) = (bounds_of(pass, quantity), pass.turned(axis, quantity));
            let line: [[&[f64]; K]; 4] = each!(n => each!(k => &room.cells.window(sites[n], K * quantity + k..K * quantity + k + 1, width)[..width]));
            let values = room.values.window_mut(sites[2], K * turned..K * (turned + 1), width);
            let slopes = room.slopes.window_mut(sites[2], K * turned..K * (turned + 1), width);
            for at in (0..width).step_by(V::COUNT) {
                let cells = each!(n => Dual::<V, K>(each!(k => zero.load(&line[n][k][at..]))));
                let [value, slope] = on_face(cells, bounds, pass.sweep.job.step);
                let _: [(); K] = each!(k => {
                    value.0[k].store(&mut values[k * ROW..][..width][at..]);
                    slope.0[k].store(&mut slopes[k * ROW..][..width][at..]);
                });
            }
        }
    }
    for row in pass.sweep.span.faces(axis, 1).rows().take_while(|_| K > 1) {
        let sites: [Site; 4] = each!(k => row.site(first).step(stride, k as isize - 2));
        for quantity in 0..pass.count {
            let turned = pass.turned(axis, quantity);
            let line: [&[f64]; 4] = each!(n => &room.cell_rates.window(sites[n], quantity..quantity + 1, width)[..width]);
            let rates = room.face_rates.window_mut(row.site(first), turned..turned + 1, width);
            for at in (0..width).step_by(V::COUNT) {
                on_face::<V, 1>(each!(n => Dual([zero.load(&line[n][at..])])), None, 1.0)[0]
                    .value()
                    .store(&mut rates[at..]);
            }
        }
    }
}
