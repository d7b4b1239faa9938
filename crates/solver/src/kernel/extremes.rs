//! The extremes of a tile's state: what the step size, the test of smoothness and the history need.

use grp4_lanes::{Lanes, each};
use grp4_physics::Law;

use super::frame::turn;
use super::monotone::transport_rate;
use crate::state::Extremes;
use crate::tile::WrittenCells;
use crate::tile::arithmetic::largest_lane;
use crate::tile::metric::Table;

/// What the sum over the axes of |u|/h counts for in the CFL number, by dimensions. At the default
/// CFL numbers a step then carries at most 0.8 of a cell's gas out of it. Nearer to 1, two stages
/// leave no room for a slope that keeps the density within its bounds.
const TRANSPORT_WEIGHTS: [f64; 3] = [0.0, 0.625, 0.5];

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
    let (mut highs, mut transports) = ([nothing; N], nothing);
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
                speed = each!(axis => speed[axis] * inverse_spacing[axis]);
            }
            let (mut low, mut magnitude): ([V; N], [V; N]) =
                (each!(k => -primitive[k]), each!(k => state[k].abs()));
            let (mut high, mut transport) = (primitive, nothing);
            if const { D > 1 && L::CONTACT.is_some() } {
                transport = transport_rate(law, state, inverse_spacing);
            }
            if kinds.is_some() || column + V::COUNT > columns {
                let mut fluid = zero.mask((1 << (columns - column).min(V::COUNT)) - 1);
                if let Some(kinds) = kinds {
                    fluid = fluid & zero.load(&kinds[place + column..]).at_most(zero);
                }
                speed = each!(axis => V::select(fluid, speed[axis], nothing));
                transport = V::select(fluid, transport, nothing);
                high = each!(k => V::select(fluid, high[k], nothing));
                low = each!(k => V::select(fluid, low[k], nothing));
                magnitude = each!(k => V::select(fluid, magnitude[k], nothing));
            }
            speeds = each!(axis => speeds[axis].max(speed[axis]));
            transports = transports.max(transport);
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
    extremes.include_transport_rate(largest_lane(transports).max(0.0) * TRANSPORT_WEIGHTS[D - 1]);
    for k in 0..N {
        extremes.set(k, -largest_lane(lows[k]), largest_lane(magnitudes[k]));
        extremes.set_maximum(k, largest_lane(highs[k]));
    }
}
