//! Faces whose stencil meets a wall. A quantity that the wall holds is continued by the cubic through
//! that value and three cells, which leaves shear and heat flux of third order. Any other is mirrored.

use std::array::from_fn;

use super::means::{bounds_of, on_face};
use super::stencil::Room;
use crate::state::End;
use crate::terms::diffusion::held::{Held, Image};
use crate::terms::diffusion::model::Pass;
use crate::terms::tracers::Bounds;
use crate::tile::{Marks, Span, marked_columns};

/// The weights of the wall's value and of the cells for the first and the second ghost, with one, two and three cells at hand.
const GHOST_WEIGHTS: [[[f64; 4]; 2]; 3] = [
    [[2.0, -1.0, 0.0, 0.0], [4.0, -3.0, 0.0, 0.0]],
    [[3.0, -2.5, 0.5, 0.0], [9.0, -10.5, 2.5, 0.0]],
    [[4.0, -13.0 / 3.0, 5.0 / 3.0, -1.0 / 3.0], [16.0, -70.0 / 3.0, 32.0 / 3.0, -7.0 / 3.0]],
];

/// The cells around a face, from the third below it on.
struct Line {
    cells: [f64; 6],
    /// The first and the last that are fluid, numbered from the one above the face.
    fluid: [isize; 2],
    /// How the quantity goes on at each end.
    images: [Image; 2],
}

impl Line {
    fn at(&self, number: isize) -> f64 {
        let [low, high] = self.fluid;
        let (end, wall, inward) = if number < low { (0, low, 1) } else { (1, high, -1) };
        let (depth, cell) =
            ((wall - number) * inward, |number: isize| self.cells[(number + 3) as usize]);
        match self.images[end] {
            _ if depth <= 0 => cell(number),
            Image::Even => self.at(wall + (depth - 1) * inward),
            Image::Odd => -self.at(wall + (depth - 1) * inward),
            Image::Through(held) => {
                let count = (high - low + 1).min(3);
                let weights = GHOST_WEIGHTS[count as usize - 1][depth as usize - 1];
                // Relative to the wall's value, so that a gas which has that value keeps it.
                (0..count).fold(held.value, |sum, k| {
                    sum + (cell(wall + k * inward) - held.value) * weights[k as usize + 1]
                })
            }
        }
    }

    /// The value and the slope on the face.
    fn on_face(&self, bounds: Option<Bounds>) -> [f64; 2] {
        let end = if self.fluid[0] == 0 { Some(0) } else { (self.fluid[1] == -1).then_some(1) };
        let line = [-2, -1, 0, 1].map(|number| self.at(number));
        let [value, slope] = on_face(line, bounds.filter(|_| end.is_none()));
        match end.map(|end| self.images[end]) {
            Some(Image::Through(held)) => [held.value, slope],
            Some(Image::Odd) => [0.0, slope],
            Some(Image::Even) => [value, 0.0],
            None => [value, slope],
        }
    }
}

/// Redoes the means on the faces near walls, and marks those to which the gas sticks.
pub(super) fn correct(
    pass: &Pass,
    (axis, span): (usize, Span),
    walls: &Marks,
    Room { cells, means, sticky, .. }: &mut Room,
) {
    let stride = span.stride(axis);
    for row in span.rows() {
        sticky.0[row.index as usize] = 0;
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
            let held: [Held; 2] = from_fn(|end| match is_near[end] {
                true => Held::beside(pass, site.step(stride, fluid[end]), axis, End::BOTH[end]),
                false => Held::NOTHING,
            });
            if (fluid[0] == 0 && held[0].is_sticky()) || (fluid[1] == -1 && held[1].is_sticky()) {
                sticky.0[row.index as usize] |= Marks::place(column, 1);
            }
            for variable in pass.primitives() {
                let line = Line {
                    cells: from_fn(|k| {
                        cells.get(0.0, site.step(stride, k as isize - 3), variable, 0)
                    }),
                    fluid,
                    images: held.each_ref().map(|held| held.image(pass, axis, variable)),
                };
                means.strip_mut(row.site(span.columns().start), variable).store(
                    (column - span.columns().start) as usize,
                    line.on_face(bounds_of(pass, variable)),
                );
            }
        }
    }
}
