//! The steps from a tile's cells to its diffusive fluxes. `P` is `D + 1`.

use grp4_lanes::on_lanes;

use super::stencil::Room;
use super::{cells, fluxes, hoop, means, update, walls};
use crate::terms::diffusion::model::{Medium, Pass};
use crate::terms::diffusion::taken::{Taken, clear_idle_faces};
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
        solve::<D, P>(pass, scratch, room, (taken, ahead), &mut |_, _, _, _| ());
        taken.show(pass, targets, Flux::Passage, -pass.shift());
        update::join_fluxes::<D, P>(pass, taken, scratch, targets);
    });
}

/// Only finds G.
pub(in crate::terms::diffusion) fn inspect<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &Scratch,
    inspect: Inspect,
) {
    with_room::<D>(pass, |room, taken| {
        solve::<D, P>(pass, scratch, room, (taken, &Ahead::default()), inspect)
    });
}

fn with_room<const D: usize>(pass: &Pass, work: impl FnOnce(&mut Room, &mut Taken<D>)) {
    let (span, count) = (pass.sweep.span, pass.variables.count);
    with_numbers(
        (4 * count + Taken::<D>::variables(pass)) * span.buffer_rows() * ROW,
        |mut numbers| {
            let [raw, cells] = [(); 2].map(|()| Stack::take(&mut numbers, span, count));
            let (means, taken) =
                (Stack::take(&mut numbers, span, count), &mut Taken::take(&mut numbers, pass));
            with_bits(span.buffer_rows(), |bits| {
                work(&mut Room { raw, cells, means, sticky: Marks(bits) }, taken)
            });
        },
    );
}

#[inline(never)]
fn solve<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &Scratch,
    room: &mut Room,
    (taken, ahead): (&mut Taken<D>, &Ahead),
    inspect: Inspect,
) {
    cells::fill::<D, P>(pass, &scratch.walls, &mut room.raw, &mut room.cells);
    for axis in 0..D {
        means::across::<D, P>(pass, axis, &room.cells, &mut room.means);
        if pass.sweep.near_walls {
            walls::correct(pass, axis, &scratch.walls, room);
        }
        let ahead = if axis == D - 1 { ahead } else { &Ahead::default() };
        match axis {
            1 if const { D > 1 } => solve_faces::<D, P, 1>(pass, scratch, room, taken, ahead),
            2 if const { D > 2 } => solve_faces::<D, P, 2>(pass, scratch, room, taken, ahead),
            _ => solve_faces::<D, P, 0>(pass, scratch, room, taken, ahead),
        }
        clear_idle_faces(
            pass,
            scratch,
            (axis, pass.sweep.span.faces(axis, 0)),
            &mut taken.fluxes[axis],
        );
        inspect(scratch, axis, &room.means, &taken.fluxes[axis]);
    }
}

#[inline(never)]
fn solve_faces<const D: usize, const P: usize, const AXIS: usize>(
    pass: &Pass,
    scratch: &Scratch,
    room: &Room,
    Taken { fluxes, force }: &mut Taken<D>,
    ahead: &Ahead,
) {
    let (set, taken, walls) =
        (pass.sweep.job.method.instruction_set, &mut fluxes[AXIS], &scratch.walls);
    if let Medium::Gas(gas, viscosity) = &pass.model.medium {
        let gas = (*gas, viscosity);
        if pass.is_plain() {
            on_lanes!(set, |zero| fluxes::of_gas::<_, D, P, AXIS, true>(
                zero,
                pass,
                gas,
                (room, walls),
                taken,
                ahead
            ));
        }
        if !pass.is_plain() || pass.sweep.near_walls {
            on_lanes!(set, |zero| fluxes::of_gas::<_, D, P, AXIS, false>(
                zero,
                pass,
                gas,
                (room, walls),
                taken,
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
            taken
        ));
    }
    if const { D < 3 }
        && let (Some(metric), Some(force)) = (pass.curved(), force)
    {
        on_lanes!(set, |zero| hoop::add::<_, D, P, AXIS>(
            zero,
            pass,
            metric,
            (room, scratch),
            force
        ));
    }
}
