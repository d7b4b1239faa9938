//! Artificial viscosity in shocks that are slow on the grid.
//!
//! A sharp shock's profile changes as it crosses a cell. If that takes many steps, it sheds waves
//! too long for the scheme to damp. A slightly wider profile hardly changes.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::Law;

use super::frame::{Frame, mirror, turn};
use crate::tile::arithmetic::select;
use crate::tile::{Buffer, Marks, Scratch, Site, Sweep, marked_vectors};

/// The viscosity over the cell width, as a share of the fall in velocity across the face.
const ACROSS: f64 = 0.7;
/// The same for the fall across a cell's two neighbours along the face. Without it, rows that cross a shock side by side drift apart.
const ALONG: f64 = 0.15;
/// A lesser ratio of densities across two cells is no shock, which saves most of the work.
const LEAST_COMPRESSION: f64 = 1.03;

/// Adds the viscous flux to the rough faces along one axis.
#[inline(always)]
pub(super) fn add_viscosity<L: Law<N>, V: Lanes, const N: usize, const D: usize>(
    zero: V,
    sweep: &Sweep,
    frame: &Frame<L, D>,
    scratch: &mut Scratch,
) {
    let Some(momentum) = L::MOMENTUM else { return };
    let Scratch { cells, faces, walls, rough, .. } = scratch;
    let cells = &cells.fixed::<N>();
    for row in sweep.span.faces(frame.axes[0], 0).rows() {
        let rough = rough.0[row.index as usize];
        let by_walls = sweep.in_reach(walls, row, rough);
        for (column, lanes) in marked_vectors::<V>(rough) {
            let walls = by_walls.meets::<V>(column).then_some(&*walls);
            let sites = [row.site(column).step(frame.strides[0], -1), row.site(column)];
            let (mut across, mut along) = (zero, zero);
            for site in sites {
                let open = zero.mask(lanes & !walls.map_or(0, |walls| walls.lanes::<V>(site)));
                let _: [(); D] = each!(direction => {
                    let (law, stride) = (&frame.laws[direction], frame.strides[direction]);
                    let ends = [site.step(stride, -1), site.step(stride, 1)];
                    let [lower, upper] = each!(k => seen_from::<L, V, N>(zero, cells, walls, direction, site, ends[k])[0]);
                    let compressed = open & (lower.min(upper) * LEAST_COMPRESSION).less(lower.max(upper));
                    if !compressed.any() {
                        return;
                    }
                    let ends: [[V; N]; 2] = each!(k => turn::<L, V, N>(direction, seen_from::<L, V, N>(zero, cells, walls, direction, site, ends[k])));
                    let weight =
                        V::select(compressed, law.slow_shock_between(ends[0], ends[1]), zero);
                    if direction == 0 {
                        across = across.max(weight);
                    } else if weight.above_zero().any() {
                        along = along.max(V::select(
                            compressed,
                            weight * convergence(momentum, ends),
                            zero,
                        ));
                    }
                });
            }
            if (across + along).above_zero().any() {
                let cells: [[V; N]; 2] =
                    each!(k => seen_from::<L, V, N>(zero, cells, walls, 0, sites[1 - k], sites[k]));
                let viscosity = (across * convergence(momentum, cells) * ACROSS).max(along * ALONG);
                let fluxes = &mut faces[frame.axes[0]].flux;
                let flux: [V; N] = fluxes.load(zero, sites[1]);
                fluxes.store_where::<V, N>(
                    zero.mask(lanes) & viscosity.above_zero(),
                    sites[1],
                    each!(k => viscosity.mul_add(cells[0][k] - cells[1][k], flux[k])),
                );
            }
        }
    }
}

/// The state of `cell`, or the image of its neighbour `viewer` where a wall lies between them.
#[inline(always)]
fn seen_from<L: Law<N>, V: Lanes, const N: usize>(
    zero: V,
    cells: &Buffer,
    walls: Option<&Marks>,
    direction: usize,
    viewer: Site,
    cell: Site,
) -> [V; N] {
    let state = cells.load(zero, cell);
    let Some(walls) = walls else { return state };
    let image = mirror::<L, V, N>(direction, cells.load(zero, viewer));
    select(zero.mask(walls.lanes::<V>(cell)), image, state)
}

/// The fall in velocity from the lower state to the upper.
#[inline(always)]
fn convergence<V: Lanes, const N: usize>(momentum: usize, [lower, upper]: [[V; N]; 2]) -> V {
    lower[momentum] * lower[0].recip() - upper[momentum] * upper[0].recip()
}
