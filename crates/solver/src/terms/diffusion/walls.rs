//! Faces whose stencil meets a wall. A quantity that the wall holds is continued by the cubic through
//! that value and three cells, which leaves shear and heat flux of third order. Any other is mirrored.

use std::array::from_fn;

use grp4_reconstruction::GAUSS_OFFSET;

use super::means::{bounds_of, on_face};
use super::model::{Medium, Pass, Room};
use super::numbers::Dual;
use crate::problem::viscosity::NoSlip;
use crate::state::End;
use crate::tile::arithmetic::{gauss_mean, side_of};
use crate::tile::nudge::{limited_rate, nudge};
use crate::tile::{Buffer, Marks, Site, marked_columns};

/// The weights of the wall's value and of the cells for the first and the second ghost, with one, two and three cells at hand.
const GHOST_WEIGHTS: [[[f64; 4]; 2]; 3] = [
    [[2.0, -1.0, 0.0, 0.0], [4.0, -3.0, 0.0, 0.0]],
    [[3.0, -2.5, 0.5, 0.0], [9.0, -10.5, 2.5, 0.0]],
    [[4.0, -13.0 / 3.0, 5.0 / 3.0, -1.0 / 3.0], [16.0, -70.0 / 3.0, 32.0 / 3.0, -7.0 / 3.0]],
];

/// What a wall holds on one face: the velocity, θ and the viscosity at that θ.
#[derive(Clone, Copy)]
struct Held<const K: usize> {
    velocity: Option<[Dual<f64, K>; 3]>,
    thermal: Option<[Dual<f64, K>; 2]>,
}

/// How one quantity goes on beyond a wall.
#[derive(Clone, Copy)]
enum Image<const K: usize> {
    Even,
    Odd,
    Through(Dual<f64, K>),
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

impl<const K: usize> Held<K> {
    fn beside(pass: &Pass, cell: Site, axis: usize, end: End) -> Self {
        let (problem, job) = (&*pass.model.problem, pass.sweep.job);
        let cell = pass.sweep.cell(pass.sweep.span.row(cell.row), cell.column);
        let (Some(wall), Medium::Gas(gas, viscosity)) =
            (no_slip_beside(pass, cell, axis, end), &pass.model.medium)
        else {
            return Self { velocity: None, thermal: None };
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
            .filter(|_| K > 1 && !wall.is_steady())
            .map(|nudge| (nudge, [1.0, 2.0].map(|count| mean_at(job.stage.time + count * nudge))));
        let held = |n: usize| {
            let rate = course.map_or(0.0, |(nudge, [soon, later])| {
                limited_rate([now[n], soon[n], later[n]], nudge)
            });
            Dual(from_fn(|k| [now[n], rate][k]))
        };
        let velocity = from_fn(|k| if k == axis { Dual::steady(0.0) } else { held(k) });
        Self {
            velocity: Some(velocity),
            thermal: wall.temperature.as_ref().map(|_| [held(3), held(4)]),
        }
    }

    fn image(&self, pass: &Pass, axis: usize, quantity: usize) -> Image<K> {
        let held = match quantity {
            _ if !pass.is_gas() => None,
            _ if quantity < pass.dimensions => self.velocity.map(|velocity| velocity[quantity]),
            _ if quantity == pass.dimensions => self.thermal.map(|thermal| thermal[0]),
            _ => self.thermal.filter(|_| quantity == pass.count).map(|thermal| thermal[1]),
        };
        held.map_or(mirror(pass, axis, quantity), Image::Through)
    }
}

fn mirror<const K: usize>(pass: &Pass, axis: usize, quantity: usize) -> Image<K> {
    if pass.is_gas() && quantity == axis { Image::Odd } else { Image::Even }
}

/// The fluid cells around a face, numbered from the one above it, and how a quantity goes on at each end.
struct Line<'a, const K: usize> {
    cell: &'a dyn Fn(isize) -> Dual<f64, K>,
    fluid: [isize; 2],
    images: [Image<K>; 2],
}

impl<const K: usize> Line<'_, K> {
    fn at(&self, number: isize) -> Dual<f64, K> {
        let [low, high] = self.fluid;
        let (end, wall, inward) = if number < low { (0, low, 1) } else { (1, high, -1) };
        let depth = (wall - number) * inward;
        match self.images[end] {
            _ if depth <= 0 => (self.cell)(number),
            Image::Even => self.at(wall + (depth - 1) * inward),
            Image::Odd => self.at(wall + (depth - 1) * inward) * -1.0,
            Image::Through(value) => {
                let count = (high - low + 1).min(3);
                let weights = GHOST_WEIGHTS[count as usize - 1][depth as usize - 1];
                // Relative to the wall's value, so that a gas which has that value keeps it.
                (0..count).fold(value, |sum, k| {
                    sum + ((self.cell)(wall + k * inward) - value) * weights[k as usize + 1]
                })
            }
        }
    }

    /// The value and the slope on the face.
    fn on_face(
        &self,
        inside: impl Fn([Dual<f64, K>; 4], bool) -> [Dual<f64, K>; 2],
    ) -> [Dual<f64, K>; 2] {
        let end = if self.fluid[0] == 0 { Some(0) } else { (self.fluid[1] == -1).then_some(1) };
        let [value, slope] = inside([-2, -1, 0, 1].map(|number| self.at(number)), end.is_some());
        match end.map(|end| self.images[end]) {
            Some(Image::Through(held)) => [held, slope],
            Some(Image::Odd) => [value.zero(), slope],
            Some(Image::Even) => [value, slope.zero()],
            None => [value, slope],
        }
    }
}

/// Redoes the means on the faces near walls, and marks those to which the gas sticks.
pub(super) fn correct<const K: usize>(
    pass: &Pass,
    axis: usize,
    walls: &Marks,
    room: &mut Room,
    sticky: &mut Marks,
) {
    let (span, stride, step) =
        (pass.sweep.span.faces(axis, 2), pass.sweep.span.stride(axis), pass.sweep.job.step);
    sticky.0.fill(0);
    for row in span.rows() {
        let closed = walls.beyond(row.index, stride, -1) & walls.beyond(row.index, stride, 0);
        for column in
            marked_columns(walls.near(row.index, stride, -2..2) & !closed & span.column_bits())
        {
            let site = row.site(column);
            let is_wall = |number: isize| walls.lanes::<f64>(site.step(stride, number)) != 0;
            let own = if is_wall(0) { -1 } else { 0 };
            let fluid = [
                (-3..own).rev().find(|&k| is_wall(k)).map_or(-3, |k| k + 1),
                (own..3).find(|&k| is_wall(k)).map_or(2, |k| k - 1),
            ];
            // Only a wall that the stencil reaches has a say.
            let is_near = [fluid[0] > -2, fluid[1] < 1];
            let held: [Held<K>; 2] = from_fn(|end| match is_near[end] {
                true => Held::beside(pass, site.step(stride, fluid[end]), axis, End::BOTH[end]),
                false => Held { velocity: None, thermal: None },
            });
            if (fluid[0] == 0 && held[0].velocity.is_some())
                || (fluid[1] == -1 && held[1].velocity.is_some())
            {
                sticky.0[row.index as usize] |= Marks::place(column, 1);
            }
            for quantity in 0..pass.primitives() {
                let cell =
                    &|number| Dual::get(0.0, &room.cells, site.step(stride, number), quantity);
                let line =
                    Line { cell, fluid, images: held.map(|held| held.image(pass, axis, quantity)) };
                let means = line.on_face(|cells, is_wall| {
                    on_face(cells, bounds_of(pass, quantity).filter(|_| !is_wall), step)
                });
                for (buffer, mean) in [&mut room.values, &mut room.slopes].into_iter().zip(means) {
                    Dual::store(buffer, site, pass.turned(axis, quantity), [mean]);
                }
            }
            for quantity in (0..pass.count).filter(|_| K > 1) {
                let cells: &Buffer = &room.cell_rates;
                let cell = &|number| Dual([cells.get(0.0, site.step(stride, number), quantity)]);
                let [rate, _] = Line { cell, fluid, images: [mirror(pass, axis, quantity); 2] }
                    .on_face(|cells, _| on_face(cells, None, step));
                room.face_rates.set(site, pass.turned(axis, quantity), rate.value());
            }
        }
    }
}
