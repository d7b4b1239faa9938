//! The steps from a tile's cells to its diffusive fluxes.

use grp4_lanes::on_lanes;

use super::fluxes;
use super::model::{Medium, Pass, Room, Taken};
use super::stencil::Obstacles;
use super::{hoop, means, primitives, walls};
use crate::tile::{Buffer, Marks, ROW, Scratch, with_bits, with_numbers};

/// Lends a buffer for the faces along each axis.
pub(super) fn with_fluxes<const D: usize>(pass: &Pass, work: impl FnOnce(&mut Taken<D>)) {
    let (rows, count) = (pass.sweep.span.buffer_rows(), pass.sweep.job.variables.count);
    let forces = usize::from(pass.curved().is_some());
    with_numbers((D * count + forces) * rows * ROW, |mut numbers| {
        let fluxes = std::array::from_fn(|_| Buffer::take(&mut numbers, rows, count));
        work(&mut Taken {
            fluxes,
            force: pass.curved().map(|_| Buffer::take(&mut numbers, rows, 1)),
        })
    });
}

/// Leaves in `taken` what diffusion takes from the fluxes (`K` = 1) or from their time derivatives
/// (`K` = 2). After each axis, `inspect` sees the means on its faces and what was taken there. `P` is `D + 1`.
#[inline(never)]
pub(super) fn solve<const K: usize, const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &Scratch,
    Taken { fluxes: taken, force }: &mut Taken<D>,
    inspect: &mut dyn FnMut(usize, &Room, &Buffer),
) {
    let (set, rows) = (pass.sweep.job.method.instruction_set, pass.sweep.span.buffer_rows());
    let (duals, rates) = (K * pass.primitives(), (K - 1) * pass.count);
    let sizes = [K * (pass.count + 1), duals, duals, duals, rates, rates];
    with_numbers(sizes.iter().sum::<usize>() * rows * ROW, |mut numbers| {
        let [raw, cells, values, slopes, cell_rates, face_rates] =
            sizes.map(|size| Buffer::take(&mut numbers, rows, size));
        let room = &mut Room { raw, cells, values, slopes, cell_rates, face_rates };
        primitives::gather::<K>(pass, room);
        if let Medium::Gas(gas, viscosity) = &pass.model.medium {
            primitives::of_gas::<K, D, P>(pass, *gas, &viscosity.law, &scratch.walls, room);
        }
        with_bits(rows, |bits| {
            let sticky = &mut Marks(bits);
            for (axis, taken) in taken.iter_mut().enumerate() {
                across::<K>(pass, axis, room);
                if pass.sweep.near_walls {
                    walls::correct::<K>(pass, axis, &scratch.walls, room, sticky);
                }
                let faces = (
                    axis,
                    Obstacles {
                        walls: &scratch.walls,
                        sticky,
                        troubled: &scratch.troubled,
                        layer: &scratch.layer,
                    },
                );
                match &pass.model.medium {
                    Medium::Gas(gas, viscosity) => {
                        let gas = (*gas, viscosity);
                        if pass.is_plain() {
                            on_lanes!(set, |zero| fluxes::of_gas::<_, K, D, P, true>(
                                zero, pass, gas, faces, room, taken
                            ));
                        }
                        if !pass.is_plain() || pass.sweep.near_walls {
                            on_lanes!(set, |zero| fluxes::of_gas::<_, K, D, P, false>(
                                zero, pass, gas, faces, room, taken
                            ));
                        }
                    }
                    Medium::Scalar(_) => on_lanes!(set, |zero| fluxes::of_scalar::<_, K, D>(
                        zero, pass, faces, room, taken
                    )),
                }
                if const { D < 3 }
                    && let (Some(metric), Some(force)) = (pass.curved(), force.as_mut())
                {
                    on_lanes!(set, |zero| hoop::add::<_, K, D, P>(
                        zero, pass, metric, faces, room, force
                    ));
                }
                inspect(axis, room, taken);
            }
        });
    });
}

#[inline(never)]
fn across<const K: usize>(pass: &Pass, axis: usize, room: &mut Room) {
    on_lanes!(pass.sweep.job.method.instruction_set, |zero| means::across::<_, K>(
        zero, pass, axis, room
    ));
}
