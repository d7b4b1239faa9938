//! The compact flux g with its time derivative, and f′(u) V, on one vector of faces. `P` is `D + 1`.
//!
//! The first stage takes f′(u) V to second order. It counts half as much as the last, which makes up
//! for it by taking the terms of order h² one and a half times.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::viscous_flux;

use super::cells::{DENSITY, GAIN, RATE, VALUE};
use super::neighbours::Neighbours;
use super::output::Found;
use crate::terms::diffusion::model::{Medium, Pass};
use crate::terms::diffusion::numbers::{Dual, Number, OnFace, dot, sum_around};
use crate::terms::diffusion::primitives;
use crate::terms::diffusion::shape::Shape;
use crate::tile::arithmetic::zero_where;

/// The weight of those terms. Many are products of two rises, so each rise is scaled by its root.
const EXCESS: f64 = 1.5;
const ROOT_OF_EXCESS: f64 = 1.224_744_871_391_589;

/// The numbers that all faces across an axis share.
#[derive(Clone, Copy, Default)]
pub(super) struct Constants {
    axis: usize,
    gamma: f64,
    heat_capacity: f64,
    conduction: f64,
    /// The viscosity if it is uniform. Else it is 1, and there is a most that μ/ρ may be.
    uniform: f64,
    ceiling: Option<f64>,
    /// Both scalar laws have a wave speed that is linear in u.
    speed: [f64; 2],
}

impl Constants {
    pub(super) fn new(pass: &Pass, axis: usize) -> Self {
        let speed = pass.model.problem.equations.scalar_speed(axis).unwrap_or_default();
        let mut constants =
            Self { axis, speed, uniform: pass.uniform.unwrap_or(1.0), ..Self::default() };
        if let Medium::Gas(gas, viscosity) = &pass.model.medium {
            (constants.gamma, constants.heat_capacity) = (gas.gamma, gas.gamma / (gas.gamma - 1.0));
            constants.conduction = constants.heat_capacity / viscosity.prandtl;
            constants.ceiling =
                pass.uniform.is_none().then(|| pass.sweep.job.limits.viscosity_ceiling());
        }
        constants
    }

    #[inline(always)]
    pub(super) fn with_uniform_viscosity(self) -> Self {
        Self { ceiling: None, ..self }
    }
}

/// A vector of faces. If it is `WIDE`, it takes the terms of order h².
pub(super) struct Face<V, const D: usize, const WIDE: bool> {
    pub(super) constants: Constants,
    pub(super) shape: Shape<V, D>,
}

#[inline(always)]
fn mean<V: Lanes>(cells: &impl Neighbours<V>, part: usize) -> V {
    let [lower, upper] = cells.pair(part);
    (lower + upper) * 0.5
}

/// The rise along the normal or a tangent.
#[inline(always)]
fn rise<V: Lanes>(cells: &impl Neighbours<V>, part: usize, direction: usize) -> V {
    let [lower, upper] = cells.pair(part);
    if direction == 0 { upper - lower } else { cells.spread(part, direction) * 0.25 }
}

/// Twelve times what the mean lacks of fourth order.
#[inline(always)]
fn bend<V: Lanes>(cells: &impl Neighbours<V>, part: usize) -> V {
    let [lower, upper] = cells.pair(part);
    (lower + upper) - cells.outer(part)
}

impl<V: Lanes, const D: usize, const WIDE: bool> Face<V, D, WIDE> {
    /// The slope along a direction, times a `factor`.
    #[inline(always)]
    fn slope(&self, cells: &impl Neighbours<V>, direction: usize, factor: f64) -> Dual<V> {
        let scale = self.shape.scales[direction][0];
        match direction {
            0 => Dual::new(each!(part => rise(cells, part, 0))).times(scale * factor),
            _ => Dual::new(each!(part => cells.spread(part, direction)))
                .times(scale * (0.25 * factor)),
        }
    }

    /// A factor of f′(u) V, less any [bias](primitives::bias).
    #[inline(always)]
    fn factor(&self, cells: &impl Neighbours<V>, part: usize, bias: Option<V>) -> OnFace<V, D> {
        let bend = if let Some(bias) = bias { bend(cells, part) - bias } else { bend(cells, part) };
        OnFace(each!(k => match k {
            0 => bend.scale_add(EXCESS / 12.0, mean(cells, part)),
            _ => cells.spread(part, k) * (0.25 * ROOT_OF_EXCESS),
        }))
    }

    /// The mean of a product of those over the face's area.
    #[inline(always)]
    fn over_area(&self, OnFace(parts): OnFace<V, D>) -> V {
        self.shape
            .mean(OnFace(each!(k => if k == 0 { parts[0] } else { parts[k] * ROOT_OF_EXCESS })))
    }

    #[inline(always)]
    fn gain(&self, cells: &impl Neighbours<V>) -> V {
        if const { WIDE } {
            bend(cells, GAIN).scale_add(1.0 / 12.0, mean(cells, GAIN))
        } else {
            mean(cells, GAIN)
        }
    }

    /// The viscosity, unless it is uniform. At a jump the thinner side must not get the other's, which the step does not allow for.
    #[inline(always)]
    fn viscosity(&self, gas: &impl Neighbours<V>) -> Option<Dual<V>> {
        let ceiling = self.constants.ceiling?;
        let (own, [lower, upper]) =
            (Dual::new([mean(gas, VALUE), mean(gas, RATE)]), gas.pair(DENSITY));
        let most = lower.min(upper) * ceiling;
        Some(Dual::select(own.value.less(most), own, Dual::steady(most)))
    }

    /// Δρ/ρ along each direction.
    #[inline(always)]
    fn steepness(gas: &impl Neighbours<V>) -> [V; D] {
        let volume = mean(gas, DENSITY).recip();
        each!(direction => rise(gas, DENSITY, direction) * volume)
    }

    /// From the cells' first variable, and their velocity along the normal and the tangents, and θ.
    /// Gives the mass's part of f′(u) V, and what the momentum and the energy have.
    #[inline(always)]
    pub(super) fn of_gas<N: Neighbours<V>, const P: usize>(
        &self,
        gas: &N,
        cells: &[N; P],
    ) -> (V, [Found<V>; P]) {
        let Constants { axis, gamma, conduction, uniform, .. } = self.constants;
        let velocity: [_; D] = each!(k => Dual::new(each!(part => mean(&cells[k], part))));
        let (mut stress, mut energy) = viscous_flux(
            velocity,
            each!(k => self.slope(&cells[k], 0, uniform)),
            each!(t => each!(k => self.slope(&cells[k * t], t, uniform))),
            self.slope(&cells[D], 0, uniform * conduction),
        );
        if const { D < 3 }
            && let Some([curvature, _]) = self.shape.curvature
        {
            let radial = if axis == D - 1 { velocity[0] } else { velocity[D - 1] };
            let spreading = radial.times(curvature * (uniform * 2.0 / 3.0));
            (stress[0], energy) = (stress[0] - spreading, energy - velocity[0] * spreading);
        }
        if let Some(viscosity) = self.viscosity(gas) {
            (stress, energy) = (each!(k => viscosity * stress[k]), viscosity * energy);
        }

        let (mass, carried): (V, [V; P]) = if const { WIDE } {
            let rises = each!(direction => each!(k => rise(&cells[k], VALUE, direction)));
            let (mut bias, is_gentle) = primitives::bias::<V, D, P>(
                gamma,
                mean(&cells[D], VALUE),
                Self::steepness(gas),
                rises,
            );
            if (!is_gentle).any() {
                bias = zero_where(!is_gentle, bias);
            }
            let gains: [_; P] = each!(k => self.factor(&cells[k], GAIN, None));
            let carried =
                self.flux_change(each!(k => self.factor(&cells[k], VALUE, Some(bias[k]))), gains);
            (self.over_area(gains[0]), each!(k => self.over_area(carried[k])))
        } else {
            let [state, gains]: [[V; P]; 2] =
                each!(n => each!(k => mean(&cells[k], [VALUE, GAIN][n])));
            (gains[0], self.flux_change(state, gains))
        };
        let found = each!(k => Found {
            diffused: if k < D { stress[k] } else { energy },
            carried: carried[k],
            gain: self.gain(&cells[k]),
        });
        (mass, found)
    }

    /// The change of the flux of momentum and energy, from the velocity and θ, as those two grow by their `gains`.
    #[inline(always)]
    fn flux_change<T: Number, const P: usize>(&self, state: [T; P], gains: [T; P]) -> [T; P] {
        let pressure = (gains[D] - dot::<T, D>(&state, &gains)) * (self.constants.gamma - 1.0);
        let enthalpy = state[D] * self.constants.heat_capacity + dot::<T, D>(&state, &state) * 0.5;
        each!(k => match k {
            0 => state[0] * gains[0] * 2.0 + pressure,
            _ if k < D => state[k].times_plus(gains[0], state[0] * gains[k]),
            _ => enthalpy.times_plus(gains[0], state[0] * (gains[D] + pressure)),
        })
    }

    /// For one of the [passive](Pass::passive) variables. A tracer also has the cells' first variable, and their normal velocity.
    #[inline(always)]
    pub(super) fn of_passive<N: Neighbours<V>>(
        &self,
        cells: &N,
        factor: f64,
        gas: Option<[&N; 2]>,
    ) -> Found<V> {
        let (mut diffused, [drift, steepening]) =
            (self.slope(cells, 0, factor), self.constants.speed);
        let carried = match gas {
            None if const { WIDE } => {
                let [value, gain] = each!(k => self.factor(cells, [VALUE, GAIN][k], None));
                self.over_area(gain * drift + value * gain * steepening)
            }
            None => (mean(cells, VALUE) * steepening + drift) * mean(cells, GAIN),
            Some([gas, normal]) if const { WIDE } => {
                let steepness = Self::steepness(gas);
                let [fraction, speed]: [_; 2] = each!(n => {
                    let own = [cells, normal][n];
                    let bias = sum_around::<V, D>(0, each!(k => steepness[k] * rise(own, VALUE, k)));
                    self.factor(own, VALUE, Some(V::select(primitives::is_gentle(steepness), bias, bias.zero())))
                });
                self.over_area(
                    fraction * self.factor(normal, GAIN, None)
                        + speed * self.factor(cells, GAIN, None),
                )
            }
            Some([_, normal]) => {
                mean(cells, VALUE) * mean(normal, GAIN) + mean(normal, VALUE) * mean(cells, GAIN)
            }
        };
        if let Some([gas, _]) = gas
            && let Some(viscosity) = self.viscosity(gas)
        {
            diffused = viscosity * diffused;
        }
        Found { diffused, carried, gain: self.gain(cells) }
    }
}
