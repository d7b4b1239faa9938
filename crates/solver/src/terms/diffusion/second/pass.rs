//! The steps from the cells' rates to the corrected states. `P` is `D + 1`.
//!
//! They take a tile a layer at a time, so that the cells of the next can be fetched while faces are solved.

use grp4_mesh::Field;

use super::cells::{self, Cells, PARTS, is_wide};
use super::formulas::Constants;
use super::output::Output;
use super::{faces, hoop, update};
use crate::terms::diffusion::model::Pass;
use crate::tile::{Ahead, Flux, ROW, Scratch, Stack, Targets, with_numbers};

pub(in crate::terms::diffusion) fn run<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let (span, count) = (pass.sweep.span, pass.variables.count);
    let variables = PARTS * count + Output::<D>::variables(pass);
    with_numbers(variables * span.buffer_rows() * ROW, |mut numbers| {
        let cells: &mut Cells = &mut Stack::take(&mut numbers, span, count);
        let output = &mut Output::<D>::take(&mut numbers, pass, targets.tap.is_some());
        let (reach, last) = (1 + isize::from(is_wide(pass)), (D - 1).max(1));
        let [written, read, nothing] =
            &[written(pass, targets), read(pass, last, reach), Ahead::default()];
        let constants: [_; D] = std::array::from_fn(|axis| Constants::new(pass, axis));
        for layer in -2 * reach..pass.sweep.tile.cells()[last] as isize {
            if let Some(own) = span.grown(reach).layer(last, layer + reach) {
                if D == 3 {
                    cells.recycle(span, (last, layer + reach), 2 + reach);
                }
                cells::fill::<D, P>(pass, own, cells);
            }
            for axis in (0..D).rev() {
                let faces = span.faces(axis, 0).layer(last, layer + isize::from(axis == last));
                let ahead = match axis {
                    0 => written,
                    _ if axis == last => read,
                    _ => nothing,
                };
                faces.inspect(|&faces| {
                    faces::solve::<D, P>(
                        pass,
                        (axis, faces, constants[axis]),
                        (scratch, cells),
                        output,
                        ahead,
                    )
                });
            }
            if let Some(own) = span.layer(last, layer) {
                hoop::find(pass, own, (scratch, cells), output);
                update::correct::<D, P>(pass, own, (scratch, output), targets);
            }
        }
        output.rates.show(pass, targets, Flux::Rate, -1.0);
        output
            .values
            .iter_mut()
            .for_each(|values| values.show(pass, targets, Flux::Passage, pass.sweep.job.shift()));
    });
}

/// What the cells so many `layers` further along an axis are made from.
fn read(pass: &Pass, axis: usize, layers: isize) -> Ahead {
    let inputs = pass.sweep.inputs;
    let rates = pass.rate_planes(inputs.rates.into_iter().flat_map(Field::planes));
    let distance = layers as usize * inputs.input.layout().strides()[axis];
    let planes = inputs.input.planes().take(pass.variables.count).chain(rates);
    Ahead::new(pass.sweep, planes.map(|plane| (plane, distance.wrapping_neg())))
}

/// What the update changes: the probe's averages too, or else the rises.
fn written(pass: &Pass, targets: &Targets) -> Ahead {
    let count = pass.variables.count;
    let others = match pass.sweep.job.stage.probe {
        Some(_) => &targets.probe[..count],
        None => &targets.result[count..],
    };
    Ahead::new(
        pass.sweep,
        targets.stretches(&targets.result[..count]).chain(targets.stretches(others)),
    )
}
