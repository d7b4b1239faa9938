//! The force of the hoop stress τ = μ (2e/m − (2/3) div v), to second order and with its time derivative.
//! There are m lateral directions, and e is their whole rate of strain.

use grp4_lanes::{Lanes, each, on_lanes};

use super::cells::{Cells, DENSITY};
use super::output::Output;
use crate::terms::diffusion::model::Pass;
use crate::terms::diffusion::numbers::Dual;
use crate::terms::diffusion::shape::across_cell;
use crate::terms::diffusion::taken::unless_idle;
use crate::tile::metric::{Metric, Place, Table};
use crate::tile::{Scratch, Site, Span};

/// In a span of cells, if the grid is curved.
pub(super) fn find<const D: usize>(
    pass: &Pass,
    span: Span,
    read: (&Scratch, &Cells),
    output: &mut Output<D>,
) {
    if const { D < 3 }
        && let Some(metric) = pass.curved()
    {
        on_lanes!(pass.sweep.job.method.instruction_set, |zero| write(
            zero,
            pass,
            (metric, span),
            read,
            output
        ));
    }
}

#[inline(always)]
fn write<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    (metric, span): (&Metric, Span),
    (scratch, cells): (&Scratch, &Cells),
    output: &mut Output<D>,
) {
    let (sweep, mut values) =
        (pass.sweep, output.values.as_mut().and_then(|values| values.force.as_mut()));
    let (Some(rates), share) =
        (&mut output.rates.force, if values.is_some() { 0.0 } else { output.share })
    else {
        return;
    };
    for row in span.rows() {
        for column in sweep.span.vectors::<V>() {
            let (site, cell) = (row.site(column), sweep.cell(row, column));
            let [inverse_width, spread] =
                each!(k => metric.get(zero, [Table::InverseWidth, Table::Spread][k], D - 1, cell));
            // Twice the velocity through both faces along each axis.
            let faces: [[Dual<V>; 2]; D] = each!(axis => each!(end => {
                let next = site.step(sweep.span.stride(axis), 2 * end as isize - 1);
                let sum = load(zero, cells, site, 1 + axis) + load(zero, cells, next, 1 + axis);
                Dual::select(zero.mask(scratch.walls.lanes::<V>(next)), Dual::steady(zero), sum)
            }));
            let slopes: [Dual<V>; D] = each!(axis => {
                let tables = each!(end => Table::InverseSpacing(Place::POINTS[end]));
                (faces[axis][1] - faces[axis][0]).times(across_cell(zero, metric, tables, axis, cell)[0])
            });
            // Gauss' theorem gives e rightly at radius 0 too.
            let [lower, upper] = faces[D - 1];
            let lateral = (upper - lower).times(inverse_width) + (upper + lower).times(spread)
                - slopes[D - 1];
            let strain = lateral * (2.0 / metric.lateral_directions - 2.0 / 3.0)
                - Dual::sum(slopes) * (2.0 / 3.0);
            let stress = match pass.uniform {
                Some(viscosity) => strain * viscosity,
                None => {
                    let own = load(zero, cells, site, 0);
                    let most =
                        cells.get(zero, site, 0, DENSITY) * sweep.job.limits.viscosity_ceiling();
                    strain * Dual::select(own.value.less(most), own, Dual::steady(most))
                }
            };
            let (force, troubled) = (stress.times(-spread), scratch.troubled.0[row.index as usize]);
            let rate = force.value.scale_add(share, force.rate);
            rates.set(site, 0, unless_idle([rate], troubled, column as usize)[0]);
            if let Some(values) = &mut values {
                values.set(site, 0, unless_idle([force.value], troubled, column as usize)[0]);
            }
        }
    }
}

#[inline(always)]
fn load<V: Lanes>(zero: V, cells: &Cells, site: Site, variable: usize) -> Dual<V> {
    Dual::new(each!(part => cells.get(zero, site, variable, part)))
}
