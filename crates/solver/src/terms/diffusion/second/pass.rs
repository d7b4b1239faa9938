//! The steps from the cells' rates to the corrected states. `P` is `D + 1`.
//!
//! They take a tile a layer at a time, so that the cells of the next can be fetched while faces are solved.

use super::cells::{self, Cells, PARTS, is_wide};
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
        let output = &mut Output::<D>::take(&mut numbers, pass);
        let (reach, last) = (1 + isize::from(is_wide(pass)), (D - 1).max(1));
        for layer in -2 * reach..pass.sweep.tile.cells()[last] as isize {
            if let Some(own) = span.grown(reach).layer(last, layer + reach) {
                cells::fill::<D, P>(pass, own, cells);
            }
            for axis in (0..D).rev() {
                let faces = span.faces(axis, 0).layer(last, layer + isize::from(axis == last));
                let ahead = match axis {
                    0 => written(pass, targets),
                    _ if axis == last => read(pass, last, reach),
                    _ => Ahead::default(),
                };
                faces.inspect(|&faces| {
                    faces::solve::<D, P>(pass, (axis, faces), (scratch, cells), output, ahead)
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
            .for_each(|values| values.show(pass, targets, Flux::Passage, pass.shift()));
    });
}

/// What the cells so many `layers` further along an axis are made from.
fn read<'a>(pass: &Pass<'a>, axis: usize, layers: isize) -> Ahead<'a> {
    let (inputs, count, first) = (pass.sweep.inputs, pass.variables.count, pass.diffusing().start);
    let rates = inputs.rates.unwrap_or(inputs.input);
    let runs = [
        (inputs.input.plane(0), count),
        (rates.plane(0), count),
        (rates.plane(count + first), count - first),
    ];
    let distance = layers as usize * rates.layout().strides()[axis];
    Ahead::new(pass.sweep, runs.map(|(plane, count)| (plane, distance.wrapping_neg(), count)))
}

/// What the update changes, and what the check then reads.
fn written<'a>(pass: &Pass<'a>, targets: &'a Targets) -> Ahead<'a> {
    let (count, planes) = (pass.variables.count, pass.variables.planes());
    let runs = match pass.sweep.job.stage.probe {
        Some(_) => [
            targets.run(&targets.result, 0..count),
            targets.run(&targets.probe, 0..count),
            Default::default(),
        ],
        None => [
            targets.run(&targets.result, 0..planes),
            (pass.sweep.inputs.start.plane(0), 0, count),
            Default::default(),
        ],
    };
    Ahead::new(pass.sweep, runs)
}
