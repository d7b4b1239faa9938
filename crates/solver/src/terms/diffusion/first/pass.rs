//! The steps from a tile's cells to its diffusive fluxes. `P` is `D + 1`.

use grp4_lanes::on_lanes;

use super::fluxes::Written;
use super::stencil::Room;
use super::{cells, fluxes, hoop, means, update, walls};
use crate::terms::diffusion::model::{Medium, Pass};
use crate::terms::diffusion::taken::Taken;
use crate::tile::{
    Ahead, Buffer, Flux, Marks, ROW, Scratch, Stack, Targets, with_bits, with_numbers,
};

/// After each axis, it sees each primitive's value and slope on the faces, and G there.
type Inspect<'a> = &'a mut dyn FnMut(&Scratch, usize, &Stack<2>, &Buffer);

/// Takes G from the sweep's fluxes, and stores V.
pub(in crate::terms::diffusion) fn run<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &mut Scratch,
    targets: &mut Targets,
) {
    with_room::<D>(pass, |room, taken| {
        let ahead = &Ahead::new(pass.sweep, pass.rate_planes(targets.stretches(&targets.rates)));
        solve::<D, P>(pass, scratch, room, (taken, ahead), None);
        taken.show(pass, targets, Flux::Passage, -pass.sweep.job.shift());
        update::join_fluxes::<D, P>(pass, taken, scratch, targets);
    });
}

/// Only finds G.
pub(in crate::terms::diffusion) fn inspect<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &mut Scratch,
    inspect: Inspect,
) {
    with_room::<D>(pass, |room, taken| {
        solve::<D, P>(pass, scratch, room, (taken, &Ahead::default()), Some(inspect))
    });
}

fn with_room<const D: usize>(pass: &Pass, work: impl FnOnce(&mut Room, &mut Taken<D>)) {
    let (span, count) = (pass.sweep.span, pass.variables.count);
    with_numbers(
        (4 * count + Taken::<D>::variables(pass)) * span.buffer_rows() * ROW,
        |mut numbers| {
            let [raw, cells] = [(); 2].map(|()| Stack::take(&mut numbers, span, count));
            let (means, taken) = (
                Stack::take(&mut numbers, span, count),
                &mut Taken::take(&mut numbers, pass, false),
            );
            with_bits(span.buffer_rows(), |bits| {
                work(&mut Room { raw, cells, means, sticky: Marks(bits) }, taken)
            });
        },
    );
}

#[inline(never)]
fn solve<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &mut Scratch,
    room: &mut Room,
    (taken, ahead): (&mut Taken<D>, &Ahead),
    mut inspect: Option<Inspect>,
) {
    let (span, is_read_again) = (pass.sweep.span, inspect.is_some() || pass.curved().is_some());
    let takes = inspect.is_none() && pass.takes_at_once();
    cells::fill::<D, P>(pass, &scratch.walls, &mut room.raw, &mut room.cells);
    for axis in 0..D {
        let ahead = if axis == D - 1 { ahead } else { &Ahead::default() };
        let solve_faces = match axis {
            1 if const { D > 1 } => solve_faces::<D, P, 1>,
            2 if const { D > 2 } => solve_faces::<D, P, 2>,
            _ => solve_faces::<D, P, 0>,
        };
        // A layer of faces across y or z reads no other. Those across x read two on each side along z.
        let (along, lag) = if axis > 0 { (axis, 0) } else { (2, 2 * isize::from(D == 3)) };
        for (layer, faces) in span.faces(axis, 2).layers(along) {
            if along < D && !is_read_again {
                room.means.recycle(span, (along, layer), 1 + 2 * lag);
            }
            means::across::<D, P>(pass, (axis, faces), &room.cells, &mut room.means);
            if pass.sweep.near_walls {
                walls::correct(pass, (axis, faces), &scratch.walls, room);
            }
            if let Some(faces) = span.faces(axis, 0).layer(along, layer - lag) {
                let fluxes = takes.then_some(&mut scratch.faces[axis].flux);
                let written = &mut Written { span: faces, taken: &mut taken.fluxes[axis], fluxes };
                solve_faces(pass, &scratch.walls, room, written, ahead);
            }
        }
        taken.clear_idle_faces(pass, scratch, (axis, span.faces(axis, 0)));
        if const { D < 3 }
            && let (Some(metric), Some(force)) = (pass.curved(), &mut taken.force)
        {
            let (set, read) = (pass.sweep.job.method.instruction_set, (&*room, &*scratch));
            match axis {
                1 if const { D > 1 } => {
                    on_lanes!(set, |zero| hoop::add::<_, D, P, 1>(zero, pass, metric, read, force))
                }
                _ => {
                    on_lanes!(set, |zero| hoop::add::<_, D, P, 0>(zero, pass, metric, read, force))
                }
            }
        }
        inspect.iter_mut().for_each(|see| see(scratch, axis, &room.means, &taken.fluxes[axis]));
    }
}

#[inline(never)]
fn solve_faces<const D: usize, const P: usize, const AXIS: usize>(
    pass: &Pass,
    walls: &Marks,
    room: &Room,
    written: &mut Written,
    ahead: &Ahead,
) {
    let set = pass.sweep.job.method.instruction_set;
    if let Medium::Gas(gas, viscosity) = &pass.model.medium {
        let gas = (*gas, viscosity);
        if pass.is_plain() {
            on_lanes!(set, |zero| fluxes::of_gas::<_, D, P, AXIS, true>(
                zero,
                pass,
                gas,
                (room, walls),
                written,
                ahead
            ));
        }
        if !pass.is_plain() || pass.sweep.near_walls {
            on_lanes!(set, |zero| fluxes::of_gas::<_, D, P, AXIS, false>(
                zero,
                pass,
                gas,
                (room, walls),
                written,
                ahead
            ));
        }
    }
    for (variable, factor) in pass.passive() {
        on_lanes!(set, |zero| fluxes::of_passive::<_, D, AXIS>(
            zero,
            pass,
            (variable, factor),
            (room, walls),
            written
        ));
    }
}
