//! The loops over a span of faces across one axis. `P` is `D + 1`.

use grp4_lanes::{Lanes, each, on_lanes};

use super::cells::{Cells, is_wide};
use super::formulas::{Constants, Face};
use super::neighbours::{Open, Surroundings};
use super::output::Output;
use crate::terms::diffusion::model::{Pass, reach, turn};
use crate::terms::diffusion::shape::Shape;
use crate::tile::{Ahead, Scratch, Span, marked_columns};

pub(super) fn solve<const D: usize, const P: usize>(
    pass: &Pass,
    (axis, span, constants): (usize, Span, Constants),
    (scratch, cells): (&Scratch, &Cells),
    output: &mut Output<D>,
    ahead: &Ahead,
) {
    let open = match (axis, is_wide(pass)) {
        (1, false) if const { D > 1 } => in_the_open::<D, P, 1, false>,
        (1, true) if const { D > 1 } => in_the_open::<D, P, 1, true>,
        (2, false) if const { D > 2 } => in_the_open::<D, P, 2, false>,
        (2, true) if const { D > 2 } => in_the_open::<D, P, 2, true>,
        (_, false) => in_the_open::<D, P, 0, false>,
        (_, true) => in_the_open::<D, P, 0, true>,
    };
    open(pass, (span, constants), cells, output, ahead);
    if pass.sweep.near_walls {
        beside_walls::<D, P>(pass, (axis, span, constants), (scratch, cells), output);
    }
    output.clear_idle_faces(pass, scratch, (axis, span));
}

/// The grid's axes along the normal and the tangents, and the variables of the velocity along them and of θ.
#[inline(always)]
fn frame<const D: usize, const P: usize>(axis: usize) -> ([usize; D], [usize; P]) {
    let axes = turn(axis, [0, 1, 2]);
    (each!(k => axes[k]), each!(k => 1 + if k < D { axes[k] } else { D }))
}

fn in_the_open<const D: usize, const P: usize, const AXIS: usize, const WIDE: bool>(
    pass: &Pass,
    faces: (Span, Constants),
    cells: &Cells,
    output: &mut Output<D>,
    ahead: &Ahead,
) {
    let set = pass.sweep.job.method.instruction_set;
    if const { D > 1 } && pass.is_gas() && pass.is_plain() {
        on_lanes!(set, |zero| of_gas::<_, D, P, AXIS, WIDE, true>(
            zero, pass, faces, cells, output, ahead
        ));
    } else if pass.is_gas() {
        on_lanes!(set, |zero| of_gas::<_, D, P, AXIS, WIDE, false>(
            zero, pass, faces, cells, output, ahead
        ));
    }
    for passive in pass.passive() {
        on_lanes!(set, |zero| of_passive::<_, D, P, AXIS, WIDE>(
            zero, pass, faces, cells, output, passive
        ));
    }
}

/// The `PLAIN` version is for a pass that [is so](Pass::is_plain).
#[inline(always)]
fn of_gas<
    V: Lanes,
    const D: usize,
    const P: usize,
    const AXIS: usize,
    const WIDE: bool,
    const PLAIN: bool,
>(
    zero: V,
    pass: &Pass,
    (span, constants): (Span, Constants),
    cells: &Cells,
    output: &mut Output<D>,
    ahead: &Ahead,
) {
    let ((axes, variables), reach) =
        (frame::<D, P>(AXIS), reach::<D>(AXIS, 1 + usize::from(WIDE), 1));
    let varies = !PLAIN && Shape::<V, D>::varies_along_x(pass);
    let constants = if PLAIN { constants.with_uniform_viscosity() } else { constants };
    for row in span.rows() {
        let gas = cells.window(row.site(0), 0, reach);
        let others: [_; P] = each!(k => cells.window(row.site(0), variables[k], reach));
        let (mut output, ahead) = (output.row(AXIS, row, 1 + P), ahead.row(pass.sweep, row));
        let shape = if PLAIN {
            Shape::uniform(zero, pass, axes)
        } else {
            Shape::new(zero, pass, axes, row, 0)
        };
        let mut face = Face::<V, D, WIDE> { constants, shape };
        for at in span.places::<V>() {
            if varies {
                face.shape = Shape::new(zero, pass, axes, row, at as isize);
            }
            ahead.fetch(zero, at);
            let others: [_; P] = each!(k => Open::<V, AXIS> { zero, cells: others[k], at });
            let (mass, found) = face.of_gas(&Open { zero, cells: gas, at }, &others);
            output.put_mass(at, mass);
            let _: [(); P] = each!(k => output.put::<V, WIDE>(at, 1 + k, found[k]));
        }
    }
}

#[inline(always)]
fn of_passive<V: Lanes, const D: usize, const P: usize, const AXIS: usize, const WIDE: bool>(
    zero: V,
    pass: &Pass,
    (span, constants): (Span, Constants),
    cells: &Cells,
    output: &mut Output<D>,
    (variable, factor): (usize, f64),
) {
    let ((axes, _), reach) = (frame::<D, P>(AXIS), reach::<D>(AXIS, 1 + usize::from(WIDE), 1));
    let (varies, is_gas) = (Shape::<V, D>::varies_along_x(pass), pass.is_gas());
    for row in span.rows() {
        let variables = [variable, 0, if is_gas { 1 + AXIS } else { 0 }];
        let windows: [_; 3] = each!(k => cells.window(row.site(0), variables[k], reach));
        let mut output = output.row(AXIS, row, 1 + variable);
        let mut face =
            Face::<V, D, WIDE> { constants, shape: Shape::new(zero, pass, axes, row, 0) };
        for at in span.places::<V>() {
            if varies {
                face.shape = Shape::new(zero, pass, axes, row, at as isize);
            }
            let [own, gas, normal] = &each!(k => Open::<V, AXIS> { zero, cells: windows[k], at });
            let gas = if is_gas { Some([gas, normal]) } else { None };
            output.put::<V, WIDE>(at, variable, face.of_passive(own, factor, gas));
        }
    }
}

/// Redoes the faces whose stencils meet a wall, at second order.
fn beside_walls<const D: usize, const P: usize>(
    pass: &Pass,
    (axis, span, constants): (usize, Span, Constants),
    (Scratch { walls, .. }, cells): (&Scratch, &Cells),
    output: &mut Output<D>,
) {
    let ((axes, variables), reach) = (frame::<D, P>(axis), 1 + isize::from(is_wide(pass)));
    let normal = span.stride(axis);
    for row in span.rows() {
        let mut near = walls.near(row.index, normal, -reach..reach);
        for (&tangent, count) in axes[1..].iter().flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let above = row.site(0).step(span.stride(tangent), count);
            near |= walls.row_from(above) | walls.row_from(above.step(normal, -1));
        }
        for column in marked_columns(near & !walls.between(row.index, normal) & span.column_bits())
        {
            let around = Surroundings::new(pass, axis, walls, row.site(column));
            let (of, at) = (|variable| around.of(pass, cells, variable), column as usize);
            let face = Face::<f64, D, false> {
                constants,
                shape: Shape::new(0.0, pass, axes, row, column),
            };
            let gas = pass.is_gas().then(|| (of(0), variables.map(of)));
            let mut output = output.row(axis, row, pass.variables.count);
            if let Some((gas, others)) = &gas {
                let (mass, found) = face.of_gas(gas, others);
                output.put_mass(at, mass);
                (1..)
                    .zip(found)
                    .for_each(|(variable, found)| output.put::<_, false>(at, variable, found));
            }
            for (variable, factor) in pass.passive() {
                let gas = gas.as_ref().map(|(gas, others)| [gas, &others[0]]);
                output.put::<_, false>(at, variable, face.of_passive(&of(variable), factor, gas));
            }
        }
    }
}
