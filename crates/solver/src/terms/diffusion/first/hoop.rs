//! The viscous stress across a curved axis, and its force −∫ τ dA / V.
//!
//! With m lateral directions, and e = (A′/A) v their whole rate of strain, τ = μ (2e/m − (2/3) div v).

use grp4_lanes::{Lanes, each};

use super::fluxes::Viscosities;
use super::stencil::{Room, Stencil};
use crate::terms::diffusion::model::Pass;
use crate::terms::diffusion::numbers::OnFace;
use crate::terms::diffusion::shape::across_cell;
use crate::terms::diffusion::taken::unless_idle;
use crate::tile::metric::{Metric, Place, Table};
use crate::tile::{Buffer, Scratch};

/// Adds the part that the faces along one axis know of to the `force`. `P` is `D + 1`: a quantity in
/// a cell has its mean, and its rises along the normal and the tangent.
#[inline(always)]
pub(super) fn add<V: Lanes, const D: usize, const P: usize, const AXIS: usize>(
    zero: V,
    pass: &Pass,
    metric: &Metric,
    (room, Scratch { walls, troubled, .. }): (&Room, &Scratch),
    force: &mut Buffer,
) {
    let (sweep, axis, curved) = (pass.sweep, AXIS, D - 1);
    for row in sweep.span.rows() {
        let ends = [0, 1].map(|end| row.site(0).step(sweep.span.stride(axis), end));
        let foreign = ends.map(|first| {
            sweep.near_walls.then(|| room.foreign(pass, walls, axis, first)).flatten()
        });
        let means: [_; 2] = each!(end => room.around::<D>(axis, ends[end], 1 + axis));
        let varying: [_; 2] =
            each!(end => Viscosities::new::<D>(pass, (room, walls), axis, ends[end]));
        for at in sweep.span.places::<V>() {
            let (site, cell) = (row.site(at as isize), sweep.cell(row, at as isize));
            let stencils: [_; 2] =
                each!(end => Stencil::<V, D, AXIS>::new(zero, at, &foreign[end]));
            let velocities: [_; 2] = each!(end => stencils[end].value(&means[end]));
            let [lower, upper] = each!(end => stencils[end].normal_slope(&means[end]).mean());
            let rise = velocities[1] - velocities[0];
            let slope: OnFace<_, P> =
                OnFace(each!(k => [rise.0[0], upper - lower, rise.0[D - 1]][k % 3]));
            let [scale, curvature]: [OnFace<V, P>; 2] = each!(which => {
                let places = each!(k => [Table::InverseSpacing(Place::POINTS[k]), Table::Curvature(Place::POINTS[k])][which]);
                let [mean, rise] = across_cell(zero, metric, places, axis, cell);
                OnFace(each!(k => [mean, rise, zero][k % 3]))
            });
            let mut strain = slope * scale * (-2.0 / 3.0);
            if axis == curved {
                let velocity = inside(room.cells.get(zero, site, D, 0), velocities);
                let share = 2.0 / metric.lateral_directions - 2.0 / 3.0;
                strain = strain + velocity * curvature * share;
            }
            let stress = match &varying {
                [Some(lower), Some(upper)] => {
                    let most =
                        room.raw.get(zero, site, 0, 0) * sweep.job.limits.viscosity_ceiling();
                    let ends = [lower.at(&stencils[0], at), upper.at(&stencils[1], at)];
                    strain * inside(room.cells.get(zero, site, 0, 0).min(most), ends)
                }
                _ => strain * pass.uniform.unwrap_or(0.0),
            };
            let spread = metric.get(zero, Table::Spread, curved, cell) * 2.0;
            let mut sum = stress.mean() * spread;
            for direction in 0..D {
                let lever = match [axis, 1 - axis][direction] {
                    along if along == curved => metric.get(zero, Table::AreaTilt, along, cell),
                    along => metric.get(zero, Table::Tilt, along, cell) * spread,
                };
                sum = stress.0[1 + direction].mul_add(lever, sum);
            }
            let before = if axis == 0 { zero } else { force.get(zero, site, 0) };
            force.set(site, 0, unless_idle([before - sum], troubled.0[row.index as usize], at)[0]);
        }
    }
}

/// A quantity in a cell, from its mean and its values on both faces.
#[inline(always)]
fn inside<V: Lanes, const D: usize, const P: usize>(
    mean: V,
    [lower, upper]: [OnFace<V, D>; 2],
) -> OnFace<V, P> {
    let rises = [mean, upper.0[0] - lower.0[0], (upper.0[D - 1] + lower.0[D - 1]) * 0.5];
    OnFace(each!(k => rises[k % 3]))
}
