//! The extremes of a tile's state: what the step size, the test of smoothness and the history need.

use grp4_lanes::{Lanes, each, symmetric_sum};
use grp4_physics::Law;

use super::frame::turn;
use crate::state::Extremes;
use crate::tile::WrittenCells;
use crate::tile::arithmetic::largest_lane;
use crate::tile::metric::Table;

/// Oblique sound is stable up to c k √(Σ 1/h²) = 1.05, and oblique advection up to k Σ |u|/h = 1.4.
const SOUND_WEIGHT: f64 = 1.4 / 1.05;
/// Flow along one axis counts this much more: a front that moves over 0.6 cells a step smears twice as fast.
const ALIGNED_WEIGHT: f64 = 4.0 / 3.0;

/// Finds the extremes of a tile.
#[inline(always)]
pub(super) fn find<L: Law<N>, V: Lanes, const N: usize, const D: usize>(
    zero: V,
    law: &L,
    cells: &WrittenCells,
    extremes: &mut Extremes,
) {
    let WrittenCells { grid, metric, tile, planes, first, kinds, .. } = *cells;
    let laws: [L; D] = std::array::from_fn(|axis| law.along(axis));
    let nothing = zero.constant(f64::NEG_INFINITY);
    let (mut speeds, mut lows, mut magnitudes) = ([nothing; D], [nothing; N], [nothing; N]);
    let (mut highs, mut transports, mut obliques) = ([nothing; N], nothing, nothing);
    let mut inverse_spacing: [V; D] = each!(axis => zero.constant(1.0 / grid.spacing(axis)));
    let (columns, width) = (tile.cells()[0], tile.cells()[0].next_multiple_of(V::COUNT));
    for (place, [x, y, z]) in cells.rows() {
        let rows: [&[f64]; N] = each!(k => &planes[k][place - first..][..width]);
        for column in (0..width).step_by(V::COUNT) {
            let state: [V; N] = each!(k => zero.load(&rows[k][column..]));
            let primitive = law.to_primitive(state);
            let mut speed: [V; D] =
                each!(axis => laws[axis].signal_speed(turn::<L, V, N>(axis, state)));
            if let Some(metric) = metric {
                let cell = [x + column as isize, y, z];
                inverse_spacing = each!(axis => metric.get(zero, Table::InverseWidth, axis, cell));
            }
            let rates: [V; D] = each!(axis => speed[axis] * inverse_spacing[axis]);
            if metric.is_some() {
                speed = rates;
            }
            let (mut low, mut magnitude): ([V; N], [V; N]) =
                (each!(k => -primitive[k]), each!(k => state[k].abs()));
            let (mut high, mut transport) = (primitive, nothing);
            let mut oblique = if D > 1 { symmetric_sum(rates) } else { nothing };
            if const { D > 1 && L::CONTACT.is_some() && L::MOMENTUM.is_some() } {
                let (momentum, volume) =
                    (&state[L::MOMENTUM.unwrap_or(0)..], law.scale(state).recip());
                let flow: [V; D] =
                    each!(axis => momentum[axis].abs() * volume * inverse_spacing[axis]);
                let sound: [V; D] =
                    each!(axis => (rates[axis] - flow[axis]) * (rates[axis] - flow[axis]));
                oblique = symmetric_sum(sound).sqrt().scale_add(SOUND_WEIGHT, symmetric_sum(flow));
                transport = symmetric_sum(flow)
                    .max(flow[0].max(flow[D / 2]).max(flow[D - 1]) * ALIGNED_WEIGHT);
            }
            if kinds.is_some() || column + V::COUNT > columns {
                let mut fluid = zero.mask((1 << (columns - column).min(V::COUNT)) - 1);
                if let Some(kinds) = kinds {
                    fluid = fluid & zero.load(&kinds[place + column..]).at_most(zero);
                }
                speed = each!(axis => V::select(fluid, speed[axis], nothing));
                [transport, oblique] =
                    each!(k => V::select(fluid, [transport, oblique][k], nothing));
                high = each!(k => V::select(fluid, high[k], nothing));
                low = each!(k => V::select(fluid, low[k], nothing));
                magnitude = each!(k => V::select(fluid, magnitude[k], nothing));
            }
            speeds = each!(axis => speeds[axis].max(speed[axis]));
            (transports, obliques) = (transports.max(transport), obliques.max(oblique));
            highs = each!(k => highs[k].max(high[k]));
            lows = each!(k => lows[k].max(low[k]));
            magnitudes = each!(k => magnitudes[k].max(magnitude[k]));
        }
    }
    extremes.clear();
    for axis in 0..D {
        let width = if metric.is_some() { 1.0 } else { grid.spacing(axis) };
        extremes.include_cfl_rate(largest_lane(speeds[axis]) / width);
    }
    extremes.set_rates_of_all_axes(largest_lane(obliques), largest_lane(transports));
    for k in 0..N {
        extremes.set(k, -largest_lane(lows[k]), largest_lane(magnitudes[k]));
        extremes.set_maximum(k, largest_lane(highs[k]));
    }
}
