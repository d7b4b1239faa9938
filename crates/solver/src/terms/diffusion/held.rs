//! What walls hold, and how each primitive goes on beyond them.

use std::array::from_fn;

use grp4_reconstruction::GAUSS_OFFSET;

use super::model::{Medium, Pass};
use super::numbers::Dual;
use crate::problem::viscosity::NoSlip;
use crate::state::End;
use crate::tile::Site;
use crate::tile::arithmetic::{gauss_mean, side_of};
use crate::tile::nudge::{limited_rate, nudge};

/// What a wall holds on one face: the velocity, θ and the viscosity at that θ.
#[derive(Clone, Copy)]
pub(super) struct Held {
    velocity: Option<[Dual<f64>; 3]>,
    thermal: Option<[Dual<f64>; 2]>,
}

#[derive(Clone, Copy)]
pub(super) enum Image {
    Even,
    Odd,
    Through(Dual<f64>),
}

/// The wall at one `end` of a fluid cell, if the gas sticks to it.
pub(super) fn no_slip_beside<'a>(
    pass: &Pass<'a>,
    cell: [isize; 3],
    axis: usize,
    end: End,
) -> Option<&'a NoSlip> {
    let problem = &*pass.model.problem;
    let is_outside =
        !(0..problem.grid.cells()[axis] as isize).contains(&(cell[axis] + end.sign() as isize));
    if is_outside && !problem.periodic()[axis] {
        let face = problem.face_centre(problem.facing_cell(cell), axis, end);
        problem.boundaries[axis][end as usize].condition_at(face, pass.sweep.job.time)?.no_slip()
    } else {
        problem.solid_wall.as_ref()
    }
}

impl Held {
    pub(super) const NOTHING: Self = Self { velocity: None, thermal: None };

    /// At one `end` of a fluid cell. Only the second pass, which has the cells' rates, gets the wall's.
    pub(super) fn beside(pass: &Pass, cell: Site, axis: usize, end: End) -> Self {
        let (problem, job) = (&*pass.model.problem, pass.sweep.job);
        let cell = pass.sweep.cell(pass.sweep.span.row(cell.row), cell.column);
        let (Some(wall), Medium::Gas(gas, viscosity)) =
            (no_slip_beside(pass, cell, axis, end), &pass.model.medium)
        else {
            return Self::NOTHING;
        };
        let (cell, mut axes) = (problem.wrapped(cell), [0, 1, 2]);
        axes.swap(0, axis);
        let profiles = [&wall.velocity, &wall.temperature].into_iter().flatten();
        let varies = profiles.clone().any(|profile| {
            axes[1..].iter().any(|&axis| axis < pass.dimensions && profile.varies_along(axis))
        });
        let mean_at = |time: f64| -> [f64; 5] {
            gauss_mean(if varies { 1 << (pass.dimensions - 1) } else { 1 }, |point| {
                let mut offsets = [
                    0.5 * end.sign(),
                    side_of(point, 0) * GAUSS_OFFSET,
                    side_of(point, 1) * GAUSS_OFFSET,
                ];
                offsets.swap(0, axis);
                let position = from_fn(|k| {
                    if k < pass.dimensions {
                        job.geometry.position(k, cell[k], offsets[k])
                    } else {
                        0.0
                    }
                });
                let (([u, v, w], temperature), mut mu) =
                    (wall.sample(pass.dimensions, position, time), [0.0]);
                temperature.inspect(|&temperature| viscosity.law.evaluate(&[temperature], &mut mu));
                [u, v, w, temperature.unwrap_or(0.0) * gas.gas_constant, mu[0].max(0.0)]
            })
        };
        let now = mean_at(job.stage.time);
        let course = nudge(job)
            .filter(|_| pass.sweep.inputs.rates.is_some() && !wall.is_steady())
            .map(|nudge| (nudge, [1.0, 2.0].map(|count| mean_at(job.stage.time + count * nudge))));
        let held = |n: usize| {
            let rate = course.map_or(0.0, |(nudge, [soon, later])| {
                limited_rate([now[n], soon[n], later[n]], nudge)
            });
            Dual::new([now[n], rate])
        };
        let velocity = from_fn(|k| if k == axis { Dual::steady(0.0) } else { held(k) });
        Self {
            velocity: Some(velocity),
            thermal: wall.temperature.as_ref().map(|_| [held(3), held(4)]),
        }
    }

    pub(super) fn is_sticky(&self) -> bool {
        self.velocity.is_some()
    }

    pub(super) fn image(&self, pass: &Pass, axis: usize, variable: usize) -> Image {
        let held = match variable {
            0 => self.thermal.map(|thermal| thermal[1]),
            _ if variable <= pass.dimensions => {
                self.velocity.map(|velocity| velocity[variable - 1])
            }
            _ => self.thermal.filter(|_| variable < pass.variables.law).map(|thermal| thermal[0]),
        };
        let mirrored = if pass.is_gas() && variable == 1 + axis { Image::Odd } else { Image::Even };
        held.map_or(mirrored, Image::Through)
    }
}
