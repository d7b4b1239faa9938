//! The viscous stress across a curved axis, and its force −∫ τ dA / V.
//!
//! With m lateral directions, and e = (A′/A) v their whole rate of strain, τ = μ (2e/m − (2/3) div v).

use grp4_lanes::{Lanes, each};

use super::fluxes::face_viscosity;
use super::model::{Pass, Room};
use super::numbers::{Dual, OnFace};
use super::shape::across_cell;
use super::stencil::{Faces, Obstacles};
use crate::tile::metric::{Metric, Place, Table};
use crate::tile::{Buffer, lanes_of};

/// Adds the part that the faces along one axis know of to the `force`, or to its time derivative
/// if `K` is 2. `P` is `D + 1`: a quantity in a cell has its mean, and its rises along the normal and the tangent.
#[inline(always)]
pub(super) fn add<V: Lanes, const K: usize, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    metric: &Metric,
    (axis, obstacles): (usize, Obstacles),
    room: &Room,
    force: &mut Buffer,
) {
    let (sweep, faces) = (pass.sweep, Faces::<D>::new(pass, axis, obstacles));
    let (normal, curved) = (sweep.span.stride(axis), D - 1);
    for row in sweep.span.rows() {
        let above = row.site(0).step(normal, 1);
        let foreign = [row.site(0), above].map(|first| faces.foreign_rows(first));
        for column in sweep.span.vectors::<V>() {
            let (site, cell) = (row.site(column), sweep.cell(row, column));
            let stencils: [_; 2] = each!(end => faces.stencil(zero, site.step(normal, end as isize), column, &foreign[end]));
            let velocities: [_; 2] =
                each!(end => stencils[end].on_face::<K, 1>(&room.values, 0)[0]);
            let [lower, upper] =
                each!(end => Dual::<V, K>::get(zero, &room.slopes, stencils[end].site, 0));
            let rise = velocities[1] - velocities[0];
            let slope: OnFace<_, P> =
                OnFace(each!(k => [rise.0[0], upper - lower, rise.0[D - 1]][k % 3]));
            let [scale, curvature]: [OnFace<Dual<V, K>, P>; 2] = each!(which => {
                let places = each!(k => [Table::InverseSpacing(Place::POINTS[k]), Table::Curvature(Place::POINTS[k])][which]);
                let [mean, rise] = across_cell(zero, metric, places, axis, cell);
                OnFace(each!(k => Dual::steady([mean, rise, zero][k % 3])))
            });
            let mut strain = slope * scale * (-2.0 / 3.0);
            if axis == curved {
                let velocity = inside(Dual::get(zero, &room.cells, site, curved), velocities);
                let share = 2.0 / metric.lateral_directions - 2.0 / 3.0;
                strain = strain + velocity * curvature * share;
            }
            let stress = match pass.uniform {
                Some(viscosity) => strain * viscosity,
                None => {
                    let ends =
                        each!(end => face_viscosity(pass, &stencils[end], obstacles.walls, room));
                    let own = Dual::<V, K>::get(zero, &room.cells, site, pass.count);
                    let density = room.raw.get(zero, site, K * pass.count);
                    let most = density * sweep.job.limits.viscosity_ceiling();
                    let mean = Dual::select(own.value().less(most), own, Dual::steady(most));
                    strain * inside(mean, ends)
                }
            };
            let spread = metric.get(zero, Table::Spread, curved, cell) * 2.0;
            let mut sum = stress.0[0].0[K - 1] * spread;
            for direction in 0..D {
                let lever = match [axis, 1 - axis][direction] {
                    along if along == curved => metric.get(zero, Table::AreaTilt, along, cell),
                    along => metric.get(zero, Table::Tilt, along, cell) * spread,
                };
                sum = stress.0[1 + direction].0[K - 1].mul_add(lever, sum);
            }
            let is_idle =
                zero.mask(lanes_of::<V>(obstacles.troubled.0[row.index as usize], column));
            let before = if axis == 0 { zero } else { force.get(zero, site, 0) };
            force.set(site, 0, V::select(is_idle, zero, before - sum));
        }
    }
}

/// A quantity in a cell, from its mean and its values on both faces.
#[inline(always)]
fn inside<V: Lanes, const K: usize, const D: usize, const P: usize>(
    mean: Dual<V, K>,
    [lower, upper]: [OnFace<Dual<V, K>, D>; 2],
) -> OnFace<Dual<V, K>, P> {
    let rises = [mean, upper.0[0] - lower.0[0], (upper.0[D - 1] + lower.0[D - 1]) * 0.5];
    OnFace(each!(k => rises[k % 3]))
}
