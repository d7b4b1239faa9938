//! What diffusion takes from the flux on each face: G in the first pass, and G_t − f′(u) V in the second.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::viscous_flux;

use super::model::{Pass, Room};
use super::numbers::{Dual, OnFace, dot};
use super::shape::Shape;
use super::stencil::{Faces, Obstacles, Stencil};
use crate::problem::opening::Material;
use crate::problem::viscosity::Viscosity;
use crate::tile::{Buffer, Marks, Site, lanes_of};

#[inline(always)]
fn store<V: Lanes>(taken: &mut Buffer, site: Site, quantity: usize, value: V, idle: u128) {
    let value = if idle == 0 {
        value
    } else {
        V::select(value.mask(lanes_of::<V>(idle, site.column)), value.zero(), value)
    };
    taken.set(site, quantity, value);
}

/// The viscosity on a face. At a jump the thinner side must not get the other's, which the step does not allow for.
#[inline(always)]
pub(super) fn face_viscosity<V: Lanes, const K: usize, const D: usize>(
    pass: &Pass,
    stencil: &Stencil<V, D>,
    walls: &Marks,
    room: &Room,
) -> OnFace<Dual<V, K>, D> {
    let (zero, cells) = (stencil.zero, [stencil.site.step(stencil.strides[0], -1), stencil.site]);
    let [viscosity] = stencil.on_face::<K, 1>(&room.values, pass.count);
    let [lower, upper]: [V; 2] = each!(side => {
        let density = room.raw.get(zero, cells[side], K * pass.count);
        if pass.sweep.near_walls { V::select(zero.mask(walls.lanes::<V>(cells[side])), zero.constant(f64::MAX), density) } else { density }
    });
    let (own, most) =
        (viscosity.mean().value(), lower.min(upper) * pass.sweep.job.limits.viscosity_ceiling());
    let fits = own.above_zero() & own.less(most);
    if !(!fits).any() {
        return viscosity;
    }
    let limited = Dual::steady(own.min(most).max(zero));
    OnFace(
        each!(k => Dual::select(fits, viscosity.0[k], if k == 0 { limited } else { limited.zero() })),
    )
}

/// `P` is `D + 1`. If the pass [is plain](Pass::is_plain), the `PLAIN` version takes all faces as if
/// there were no walls, and the other then mends those beside walls.
#[inline(always)]
pub(super) fn of_gas<
    V: Lanes,
    const K: usize,
    const D: usize,
    const P: usize,
    const PLAIN: bool,
>(
    zero: V,
    pass: &Pass,
    (gas, viscosity): (Material, &Viscosity),
    (axis, obstacles): (usize, Obstacles),
    room: &Room,
    taken: &mut Buffer,
) {
    let (faces, span) = (Faces::<D>::new(pass, axis, obstacles), pass.sweep.span.faces(axis, 0));
    let heat_capacity = gas.gamma / (gas.gamma - 1.0);
    let (conduction, schmidt) = (heat_capacity / viscosity.prandtl, viscosity.schmidt);
    let (only_mends, even) = (!PLAIN && pass.is_plain(), Shape::uniform(zero, pass, faces.axes));
    for row in span.rows() {
        let foreign = if PLAIN { ([[0; 4]; D], 0, 0) } else { faces.foreign_rows(row.site(0)) };
        let idle = faces.idle(row);
        for column in span.vectors::<V>() {
            if only_mends && lanes_of::<V>(foreign.2, column) == 0 {
                continue;
            }
            let stencil = faces.stencil(zero, row.site(column), column, &foreign);
            let shape = if PLAIN { even } else { Shape::new(zero, pass, faces.axes, row, column) };
            let (scales, normal) = (shape.scales, shape.scales[0][0]);
            let (values, slopes) = (
                stencil.on_face::<K, P>(&room.values, 0),
                stencil.on_face::<K, P>(&room.slopes, 0),
            );
            let mut along_tangents = [[values[0]; 2]; D];
            if const { D > 1 } {
                along_tangents[D - 1] = each!(k => shape.times(stencil.slope(&room.values, k * (D - 1), D - 1), D - 1, scales[D - 1]));
            }
            if const { D > 2 } {
                along_tangents[D / 2] = each!(k => shape.times(stencil.slope(&room.values, k * (D / 2), D / 2), D / 2, scales[D / 2]));
            }
            let (mut stress, mut energy) = viscous_flux(
                each!(k => values[k]),
                each!(k => shape.times(slopes[k], 0, scales[0])),
                along_tangents,
                shape.times(slopes[D], 0, [normal * conduction, zero]),
            );
            if const { D < 3 }
                && let Some((curved, curvature)) = shape.curvature
            {
                // The part of div v that is due to the cross-section.
                let spreading = match curved {
                    0 => shape.times(values[0], 0, curvature),
                    _ => shape.times(values[D - 1], D - 1, curvature),
                } * (2.0 / 3.0);
                (stress[0], energy) = (stress[0] - spreading, energy - values[0] * spreading);
            }
            let unit: [_; P] = each!(k => if k < D { stress[k] } else { energy });
            let (mut fluxes, mut viscosity): ([V; P], _) =
                (each!(k => shape.mean(unit[k]) * pass.uniform.unwrap_or(0.0)), None);
            if !PLAIN && pass.uniform.is_none() {
                let varying = face_viscosity(pass, &stencil, obstacles.walls, room);
                (fluxes, viscosity) = (each!(k => shape.mean(varying * unit[k])), Some(varying));
            }

            // f′(u) V, with V = (0, force, power).
            let (state, rates): ([_; P], [OnFace<Dual<V, 1>, D>; P]) = (
                each!(k => values[k].map(#[inline(always)] |dual| Dual([dual.value()]))),
                if const { K > 1 } {
                    stencil.on_face(&room.face_rates, 0)
                } else {
                    [OnFace([Dual([zero]); D]); P]
                },
            );
            if const { K > 1 } {
                let pressure =
                    (rates[D] - dot::<_, D>(each!(k => state[k] * rates[k]))) * (gas.gamma - 1.0);
                let enthalpy =
                    state[D] * heat_capacity + dot::<_, D>(each!(k => state[k] * state[k])) * 0.5;
                fluxes = each!(k => fluxes[k] - shape.mean(match k {
                    0 => state[0] * rates[0] * 2.0 + pressure,
                    _ if k < D => state[k] * rates[0] + state[0] * rates[k],
                    _ => enthalpy * rates[0] + state[0] * (rates[D] + pressure),
                }));
            }
            store(taken, stencil.site, 0, -shape.mean(rates[0]), idle);
            let _: [(); P] = each!(k => store(taken, stencil.site, 1 + k, fluxes[k], idle));

            for tracer in pass.tracers() {
                let diffusion = if let Some(schmidt) = schmidt { normal / schmidt } else { zero };
                let slope = shape.times(
                    stencil.on_face::<K, 1>(&room.slopes, tracer)[0],
                    0,
                    [diffusion, zero],
                );
                let mut flux = match viscosity {
                    Some(varying) => shape.mean(varying * slope),
                    None => shape.mean(slope) * pass.uniform.unwrap_or(0.0),
                };
                if const { K > 1 } {
                    let fraction = stencil.on_face::<1, 1>(&room.values, K * tracer)[0];
                    flux = flux
                        - shape.mean(
                            fraction * rates[0]
                                + state[0] * stencil.on_face::<1, 1>(&room.face_rates, tracer)[0],
                        );
                }
                store(taken, stencil.site, 1 + tracer, flux, idle);
            }
        }
    }
}

#[inline(always)]
pub(super) fn of_scalar<V: Lanes, const K: usize, const D: usize>(
    zero: V,
    pass: &Pass,
    (axis, obstacles): (usize, Obstacles),
    room: &Room,
    taken: &mut Buffer,
) {
    let (faces, span) = (Faces::<D>::new(pass, axis, obstacles), pass.sweep.span.faces(axis, 0));
    // Both scalar laws have a wave speed that is linear in u.
    let [drift, steepening] = pass.model.problem.equations.scalar_speed(axis).unwrap_or_default();
    for row in span.rows() {
        let (foreign, idle) = (faces.foreign_rows(row.site(0)), faces.idle(row));
        for column in span.vectors::<V>() {
            let stencil = faces.stencil(zero, row.site(column), column, &foreign);
            let shape = Shape::new(zero, pass, faces.axes, row, column);
            let mut flux = shape.mean(stencil.on_face::<K, 1>(&room.slopes, 0)[0])
                * (shape.scales[0][0] * pass.uniform.unwrap_or(0.0));
            if const { K > 1 } {
                let ([value], [rate]) = (
                    stencil.on_face::<1, 1>(&room.values, 0),
                    stencil.on_face::<1, 1>(&room.face_rates, 0),
                );
                flux = flux - shape.mean(rate * drift + value * rate * steepening);
            }
            store(taken, stencil.site, 0, flux, idle);
        }
    }
}
