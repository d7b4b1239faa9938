//! Faces near a front: weighted stencils on the cells' own fractions, limited so that none leaves its bounds.

use grp4_lanes::{Lanes, each};
use grp4_reconstruction::{FaceStencil, Weighting};

use super::carrier;
use super::face::{Cell, DENSITY, FIRST, FRACTIONS, MOMENTUM, OFFSETS, Pass, upwind};
use crate::kernel::{lenient, steepened};
use crate::scheme::Contacts;
use crate::tile::metric::Table;
use crate::tile::{Buffer, Marks, Row, Scratch, Site, marked_vectors};

/// A face lies at most this many times as far from its cell's fraction as the bound on the other
/// side does. Unless the gas thins, at least the second share may be used.
const STEEPEST: [f64; 2] = [2.0, 0.2];
/// A cell's outflow is only estimated, from its neighbours' momenta.
const MARGIN: f64 = 1.5;

#[inline(always)]
pub(super) fn solve<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    scratch: &mut Scratch,
    (row, rough): (Row, u128),
    fractions: &mut Buffer,
) {
    // What follows from a copy stays out of the loop.
    let (pass, job) = (&pass.clone(), pass.sweep.job);
    let weighting = Weighting::new(job.method.weights, zero.constant(pass.bounds.range));
    let by_solids = pass.sweep.in_reach(&scratch.solids, row, rough);
    for (column, lanes) in marked_vectors::<V>(rough) {
        let solids = by_solids.meets::<V>(column).then_some(&scratch.solids);
        let site = row.site(column);
        let cells: [Cell; 6] = each!(k => pass.step(pass.cell(row, column), 0, k as isize - 3));
        let ratios = scratch.ratios.trail_of(pass.tracer(), cells[0].site, pass.strides[0]);
        let mut line: [V; 6] = each!(k => ratios.load::<V, 1>(zero, k)[0]);
        if let Some(solids) = solids {
            // Beyond a solid the last fluid cell's fraction goes on.
            let solid: [u64; 6] = each!(k => solids.lanes::<V>(cells[k].site));
            let pairs = [
                (2, 3, solid[2]),
                (3, 2, solid[3]),
                (1, 2, solid[1] | solid[2]),
                (4, 3, solid[4] | solid[3]),
            ];
            let outer = [(0, 1, solid[0] | pairs[2].2), (5, 4, solid[5] | pairs[3].2)];
            for (cell, nearer, hidden) in pairs.into_iter().chain(outer) {
                line[cell] = V::select(zero.mask(hidden), line[nearer], line[cell]);
            }
        }
        let (steps, range) = (each!(k => line[k + 1] - line[k]), zero.constant(pass.bounds.range));
        let face = match job.method.contacts {
            Contacts::Plain => FaceStencil::weno5(steps).weighted(&weighting),
            Contacts::Sharp => zero.isolate(
                #[inline(always)]
                move || {
                    let weighting = lenient(weighting);
                    let face = FaceStencil::weno5(steps).weighted(&weighting);
                    steepened(face, steps, || None, weighting, range)
                },
            ),
        };

        let faces = &scratch.faces[pass.axis];
        // The density and the momentum. The second of two stages does not keep them with the faces' values.
        let gas: [V; 4] = each!(k => match (k > D, job.needs_values) {
            (true, _) => zero,
            (false, true) => faces.value.get(zero, site, k),
            (false, false) => carrier::mean::<V, D>(zero, scratch, site, k),
        });
        let mass_flux = if job.needs_values { faces.flux.get(zero, site, 0) } else { gas[1] };
        let volume = gas[0].max(zero.constant(f64::MIN_POSITIVE)).recip();
        let inverse_spacing =
            pass.sweep.face_metric::<V, D>(zero, each!(k => pass.axes[k]), row, column).at(0);
        // In cells a unit time, along the normal and the tangents.
        let speeds: [V; 3] =
            each!(k => if k < D { gas[1 + k] * volume * inverse_spacing[k % D] } else { zero });

        let [left, right]: [[V; 2]; 2] = each!(side => {
            let (own, cell) = (line[2 + side], cells[2 + side]);
            let along: [V; 2] = each!(t => if t + 1 < D { speeds[t + 1] * limited_slope(pass, &scratch.ratios, solids, own, cell, t + 1) } else { zero });
            let rate = -speeds[0].mul_add([face.left_slope, face.right_slope][side], along[0] + along[1]);
            // The offsets at the start and in the middle of the step.
            let ([below, above], steepest) = (pass.bounds.room(own), steepest::<V, D>(pass, solids, cell, mass_flux, outlets(zero, pass, row, column, side)));
            let (least, most) = (-below.min(above * steepest), above.min(below * steepest));
            let offset = [face.left, face.right][side].max(least).min(most);
            let later = rate.scale_add(0.5 * job.step, offset).max(least).min(most);
            [own + offset, (later - offset) * (2.0 / job.step)]
        });
        // Each part of the mass flux takes its own upwind side, or a flow that turns would carry a fraction out of a cell that has none.
        let flow_rate = if job.has_rates() { faces.flux_rate.get(zero, site, 0) } else { zero };
        let [mean, rate] = each!(k => upwind(mass_flux, left[k], right[k]));
        let excess_rate =
            mass_flux.mul_add(rate, flow_rate * (upwind(flow_rate, left[0], right[0]) - mean));
        let (faces, lanes) = (&mut scratch.faces[pass.axis], zero.mask(lanes));
        let fluxes = [
            (&mut faces.flux, mass_flux * mean),
            (&mut faces.flux_rate, flow_rate.mul_add(mean, excess_rate)),
        ];
        for (buffer, flux) in fluxes {
            let smooth = buffer.get(zero, site, pass.variable);
            buffer.set(site, pass.variable, V::select(lanes, flux, smooth));
        }
        if job.has_sources {
            let found = each!(k => if k < OFFSETS { [mean, rate][k] } else { zero });
            fractions.store_where::<V, FRACTIONS>(lanes, Site { column, ..FIRST }, found);
        }
    }
}

/// The area of the larger face over the volume, along each direction, of the cells on one side of a vector of faces.
#[inline(always)]
fn outlets<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    row: Row,
    column: isize,
    side: usize,
) -> [V; D] {
    let Some(metric) = pass.sweep.job.metric else {
        return each!(k => zero.constant(pass.sweep.job.inverse_spacing[pass.axes[k]]));
    };
    let mut cell = pass.sweep.cell(row, column);
    cell[pass.axis] += side as isize - 1;
    each!(k => metric.get(zero, Table::InverseWidth, pass.axes[k], cell) + metric.get(zero, Table::Spread, pass.axes[k], cell).abs())
}

/// How many times as far from a cell's fraction as its bound a face may lie, given the share of its mass that the cell loses in a step.
#[inline(always)]
fn steepest<V: Lanes, const D: usize>(
    pass: &Pass,
    solids: Option<&Marks>,
    cell: Cell,
    mass_flux: V,
    outlets: [V; D],
) -> V {
    let zero = mass_flux.zero();
    let flows: [[V; 2]; 3] = each!(k => if k < D {
        let own = pass.get(zero, cell, MOMENTUM + k);
        let [lower, upper]: [V; 2] = each!(end => {
            let next = pass.step(cell, k, 2 * end as isize - 1);
            let flow = (own + pass.get(zero, next, MOMENTUM + k)) * (end as f64 - 0.5);
            if let Some(solids) = solids { V::select(zero.mask(solids.lanes::<V>(next.site)), zero, flow) } else { flow }
        });
        let out = (lower.max(zero) + upper.max(zero)).max(if k == 0 { mass_flux.abs() } else { own.abs() });
        [out * outlets[k % D], (lower + upper) * outlets[k % D]]
    } else {
        [zero; 2]
    });
    let share = pass.get(zero, cell, DENSITY).recip() * (MARGIN * pass.sweep.job.step);
    let [out, net]: [V; 2] = each!(n => (flows[0][n] + (flows[1][n] + flows[2][n])) * share);
    let least = (net.max(zero) * -4.0 + 1.0).max(zero) * STEEPEST[1];
    (out.max(zero.constant(0.1)).recip() - 1.0).min(zero.constant(STEEPEST[0])).max(least)
}

/// Van Leer's monotonised central slope along a tangent.
#[inline(always)]
fn limited_slope<V: Lanes>(
    pass: &Pass,
    ratios: &Buffer,
    solids: Option<&Marks>,
    own: V,
    cell: Cell,
    direction: usize,
) -> V {
    let zero = own.zero();
    let first = pass.step(cell, direction, -1).site;
    let line = ratios.trail_of(pass.tracer(), first, pass.strides[direction]);
    let [below, above]: [V; 2] = each!(end => {
        let next = pass.step(cell, direction, 2 * end as isize - 1);
        let [fraction] = line.load(zero, 2 * end);
        if let Some(solids) = solids { V::select(zero.mask(solids.lanes::<V>(next.site)), own, fraction) } else { fraction }
    });
    let (behind, ahead) = (own - below, above - own);
    ((behind + ahead) * 0.5)
        .max(behind.max(ahead).min(zero) * 2.0)
        .min(behind.min(ahead).max(zero) * 2.0)
}
