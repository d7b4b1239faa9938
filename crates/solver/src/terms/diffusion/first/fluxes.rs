//! G on the faces across one axis.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::viscous_flux;

use super::stencil::{Room, Stencil};
use crate::problem::opening::Material;
use crate::problem::viscosity::Viscosity;
use crate::terms::diffusion::model::{Pass, turn};
use crate::terms::diffusion::numbers::OnFace;
use crate::terms::diffusion::shape::Shape;
use crate::tile::arithmetic::subtract;
use crate::tile::{Ahead, Buffer, Marks, Site, Span, Strip, Window, lanes_of};

/// Where G goes on a span of faces.
pub(super) struct Written<'a, 'b, 'c> {
    pub(super) span: Span,
    pub(super) taken: &'a mut Buffer<'b>,
    /// The sweep's, if the pass [takes G at once](Pass::takes_at_once).
    pub(super) fluxes: Option<&'a mut Buffer<'c>>,
}

/// The viscosity on a row of faces.
#[derive(Clone, Copy)]
pub(super) struct Viscosities<'a> {
    means: Window<'a, 2>,
    /// On both sides.
    densities: [Strip<'a, 1>; 2],
    walls: [u128; 2],
    ceiling: f64,
}

impl<'a> Viscosities<'a> {
    /// There are none if it is uniform.
    #[inline(always)]
    pub(super) fn new<const D: usize>(
        pass: &Pass,
        (room, walls): (&'a Room, &Marks),
        axis: usize,
        first: Site,
    ) -> Option<Self> {
        if pass.uniform.is_some() {
            return None;
        }
        let cells = [first.step(pass.sweep.span.stride(axis), -1), first];
        Some(Self {
            means: room.around::<D>(axis, first, 0),
            densities: each!(side => room.raw.strip(cells[side], 0)),
            walls: each!(side => walls.row_from(cells[side])),
            ceiling: pass.sweep.job.limits.viscosity_ceiling(),
        })
    }

    /// At a jump the thinner side must not get the other's, which the step does not allow for.
    #[inline(always)]
    pub(super) fn at<V: Lanes, const D: usize, const AXIS: usize>(
        &self,
        stencil: &Stencil<V, D, AXIS>,
        at: usize,
    ) -> OnFace<V, D> {
        let (zero, viscosity) = (stencil.zero, stencil.value(&self.means));
        let [lower, upper]: [V; 2] = each!(side => match (self.densities[side].get(zero, at, 0), self.walls[side]) {
            (density, 0) => density,
            (density, walls) => V::select(zero.mask(lanes_of::<V>(walls, at as isize)), zero.constant(f64::MAX), density),
        });
        let (own, most) = (viscosity.mean(), lower.min(upper) * self.ceiling);
        let fits = own.above_zero() & own.less(most);
        if !(!fits).any() {
            return viscosity;
        }
        OnFace(
            each!(k => V::select(fits, viscosity.0[k], if k == 0 { own.min(most).max(zero) } else { zero })),
        )
    }
}

/// `P` is `D + 1`. If the pass [is plain](Pass::is_plain), the `PLAIN` version takes all faces as if
/// there were no walls, and the other then mends those beside walls.
#[inline(always)]
pub(super) fn of_gas<
    V: Lanes,
    const D: usize,
    const P: usize,
    const AXIS: usize,
    const PLAIN: bool,
>(
    zero: V,
    pass: &Pass,
    (gas, viscosity): (Material, &Viscosity),
    (room, walls): (&Room, &Marks),
    Written { span, taken, fluxes }: &mut Written,
    ahead: &Ahead,
) {
    let axes = each!(k => turn(AXIS, [0, 1, 2])[k]);
    let conduction = gas.gamma / ((gas.gamma - 1.0) * viscosity.prandtl);
    let (only_mends, varies) = (!PLAIN && pass.is_plain(), Shape::<V, D>::varies_along_x(pass));
    let (uniform, mut shape) = (pass.uniform.unwrap_or(1.0), Shape::uniform(zero, pass, axes));
    for row in span.rows() {
        let first = row.site(0);
        let foreign = if !PLAIN && pass.sweep.near_walls {
            room.foreign(pass, walls, AXIS, first)
        } else {
            None
        };
        if only_mends && foreign.is_none() {
            continue;
        }
        let means: [_; P] =
            each!(k => room.around::<D>(AXIS, first, 1 + if k < D { axes[k] } else { D }));
        let varying =
            if PLAIN { None } else { Viscosities::new::<D>(pass, (room, walls), AXIS, first) };
        let (mut taken, ahead) = (taken.band_mut(first).front(1 + P), ahead.row(pass.sweep, row));
        let mut fluxes = match fluxes {
            Some(fluxes) if PLAIN => Some(fluxes.band_mut(first).front(1 + P)),
            _ => None,
        };
        for at in span.places::<V>() {
            let stencil = Stencil::<V, D, AXIS>::new(zero, at, &foreign);
            if only_mends && !stencil.meets_walls() {
                continue;
            }
            ahead.fetch(zero, at);
            if !PLAIN && (at == 0 || varies) {
                shape = Shape::new(zero, pass, axes, row, at as isize);
            }
            let scales: [[V; 2]; D] = each!(k => each!(n => shape.scales[k][n] * uniform));
            let velocity: [_; D] = each!(k => stencil.value(&means[k]));
            let (mut stress, mut energy) = viscous_flux(
                velocity,
                each!(k => shape.times(stencil.normal_slope(&means[k]), 0, scales[0])),
                each!(t => each!(k => if t == 0 { velocity[0] } else { shape.times(stencil.slope(&means[k * t], t), t, scales[t]) })),
                shape.times(stencil.normal_slope(&means[D]), 0, [scales[0][0] * conduction, zero]),
            );
            if const { D < 3 }
                && let Some(curvature) = shape.curvature
            {
                // The part of div v that is due to the cross-section.
                let spreading = shape.times(velocity[D - 1 - AXIS], D - 1 - AXIS, curvature)
                    * (uniform * 2.0 / 3.0);
                (stress[0], energy) = (stress[0] - spreading, energy - velocity[0] * spreading);
            }
            if let Some(varying) = &varying {
                let viscosity = varying.at(&stencil, at);
                (stress, energy) = (each!(k => viscosity * stress[k]), viscosity * energy);
            }
            let found: [V; P] = each!(k => shape.mean(if k < D { stress[k] } else { energy }));
            taken.strip_mut(1).store(at, found);
            if let Some(fluxes) = &mut fluxes {
                let mut fluxes = fluxes.strip_mut(1);
                fluxes.store(at, subtract(fluxes.load(zero, at), found));
            }
        }
    }
}

/// For one of the [passive](Pass::passive) variables.
#[inline(always)]
pub(super) fn of_passive<V: Lanes, const D: usize, const AXIS: usize>(
    zero: V,
    pass: &Pass,
    (variable, factor): (usize, f64),
    (room, walls): (&Room, &Marks),
    Written { span, taken, .. }: &mut Written,
) {
    let axes = each!(k => turn(AXIS, [0, 1, 2])[k]);
    for row in span.rows() {
        let first = row.site(0);
        let foreign =
            if pass.sweep.near_walls { room.foreign(pass, walls, AXIS, first) } else { None };
        let (means, varying) = (
            room.around::<D>(AXIS, first, variable),
            Viscosities::new::<D>(pass, (room, walls), AXIS, first),
        );
        let (mut taken, mut shape) =
            (taken.band_mut(first), Shape::<V, D>::new(zero, pass, axes, row, 0));
        let mut taken = taken.strip_mut::<1>(variable);
        for at in span.places::<V>() {
            if Shape::<V, D>::varies_along_x(pass) {
                shape = Shape::new(zero, pass, axes, row, at as isize);
            }
            let stencil = Stencil::<V, D, AXIS>::new(zero, at, &foreign);
            let mut slope = stencil.normal_slope(&means);
            if let Some(varying) = &varying {
                slope = varying.at(&stencil, at) * slope;
            }
            taken.set(at, 0, shape.mean(slope) * (shape.scales[0][0] * factor));
        }
    }
}
