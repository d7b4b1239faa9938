//! The step that diffusion allows: 1/k = 2ν Σ h⁻², with ν the largest diffusivity of momentum, heat or tracers.

use grp4_lanes::{Lanes, Mask, each};

use super::model::{Medium, Model};
use crate::problem::opening::Material;
use crate::problem::viscosity::ViscosityLaw;
use crate::scheme::Scheme;
use crate::state::{End, Extremes, Limits};
use crate::tile::arithmetic::{largest_lane, sum_over_axes};
use crate::tile::{ROW, WrittenCells};

/// The stencil's largest eigenvalue is 16/3, and the fourth-order steps are stable up to 2.78.
const STEP_FACTOR: f64 = 2.0;
/// The eigenvalue is up to 8.32 across a no-slip wall, and less at radius 0. The one-stage step is stable up to 2 only.
const ACROSS_WALLS: f64 = 1.5;
const ONE_STAGE: f64 = 1.4;
/// In a cut cell the eigenvalue is up to 10, and the midpoint rule is stable up to 2.
const IN_LAYER: f64 = 2.5;
/// A face may have this many times the largest kinematic viscosity of any cell.
const FACE_EXCESS: f64 = 1.5;
/// Gas is rarefied where momentum would diffuse across the domain before any wave crosses it, and this
/// many times faster than in the densest gas. Its mean free path then exceeds the domain, so the
/// equations mean nothing, and the step would vanish with the density. Its viscosity is held there.
const RAREFIED: f64 = 100.0;

/// Finds the largest viscosity and kinematic viscosity in a tile, and any viscosity that makes no sense.
#[inline(always)]
pub(super) fn find<V: Lanes>(
    zero: V,
    gas: Material,
    law: &ViscosityLaw,
    cells: &WrittenCells,
    limits: &mut Limits,
) {
    let (dimensions, count) = (cells.grid.dimensions(), cells.tile.cells()[0]);
    let (mut largest, mut temperatures, mut viscosities) = ([zero; 3], [0.0; ROW], [0.0; ROW]);
    for (place, _) in cells.rows() {
        for column in (0..count).step_by(V::COUNT) {
            let volume = cells.get(zero, 0, place + column).recip();
            let velocity: [V; 3] = each!(k => if k < dimensions { cells.get(zero, 1 + k, place + column) * volume } else { zero });
            let kinetic = sum_over_axes(dimensions, each!(k => velocity[k] * velocity[k])) * 0.5;
            let internal = (cells.get(zero, 1 + dimensions, place + column) - gas.p_infinity)
                * volume
                - kinetic;
            (internal * ((gas.gamma - 1.0) / gas.gas_constant)).store(&mut temperatures[column..]);
        }
        law.evaluate(&temperatures[..count], &mut viscosities[..count]);
        for column in (0..count).step_by(V::COUNT) {
            let (fluid, viscosity) =
                (zero.mask(cells.fluid(zero, place, column)), zero.load(&viscosities[column..]));
            let is_sound = zero.at_most(viscosity) & viscosity.finite();
            let found = [viscosity, viscosity / cells.get(zero, 0, place + column)];
            (largest[0], largest[1]) = (
                largest[0].max(V::select(fluid & is_sound, found[0], zero)),
                largest[1].max(V::select(fluid & is_sound, found[1], zero)),
            );
            if (fluid & !is_sound).any() {
                largest[2] = largest[2].max(V::select(
                    fluid & !is_sound,
                    zero.load(&temperatures[column..]),
                    zero,
                ));
            }
        }
    }
    limits.include_viscosities(each!(k => largest_lane(largest[k])));
}

/// Turns the whole grid's findings into a rate.
pub(super) fn settle(model: &Model, extremes: &Extremes, limits: &mut Limits) {
    let (problem, grid) = (&model.problem, &model.problem.grid);
    let axes = 0..grid.dimensions();
    let least_width = |axis: usize| {
        problem.metric.as_ref().map_or(grid.spacing(axis), |metric| metric.finest[axis].recip())
    };
    let diffusivity = match &model.medium {
        Medium::Scalar(diffusivity) => *diffusivity,
        Medium::Gas(gas, viscosity) => {
            let [dynamic, kinematic] = limits.viscosities();
            let speed =
                extremes.cfl_rate() * axes.clone().map(least_width).fold(f64::INFINITY, f64::min);
            let length = axes
                .clone()
                .map(|axis| grid.bounds(axis)[1] - grid.bounds(axis)[0])
                .fold(0.0, f64::max);
            let most = (speed * length).max(RAREFIED * dynamic / extremes.magnitude(0));
            limits.set_viscosity_ceiling(most.min(FACE_EXCESS * kinematic), kinematic > most);
            let of_tracers = viscosity
                .schmidt
                .filter(|_| problem.equations.tracer_count() > 0)
                .map_or(0.0, f64::recip);
            kinematic.min(most) * (gas.gamma / viscosity.prandtl).max(4.0 / 3.0).max(of_tracers)
        }
    };
    let mut weights = [0.0; 3];
    for axis in axes {
        let mut sides = problem.boundaries[axis].iter().flat_map(|boundary| &boundary.stretches);
        let sticks = problem.solid_wall.is_some()
            || sides.any(|stretch| stretch.condition.no_slip().is_some());
        let is_stiffer = sticks || problem.is_centre(axis, End::Low);
        let weight = match (&problem.layer, is_stiffer) {
            (Some(_), _) => IN_LAYER,
            (None, true) => ACROSS_WALLS,
            (None, false) => 1.0,
        };
        weights[axis] = weight / (least_width(axis) * least_width(axis));
    }
    let factor =
        STEP_FACTOR * if problem.method.scheme == Scheme::Grp2Hweno5 { ONE_STAGE } else { 1.0 };
    limits.set_diffusion_rate(factor * diffusivity * sum_over_axes(3, weights));
}
