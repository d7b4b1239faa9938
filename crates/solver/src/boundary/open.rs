//! What all open sides share. Their ghosts continue the flow, and a term sets their faces.

use std::sync::Arc;

use grp4_mesh::Block;

use crate::problem::Problem;
use crate::problem::boundary::Boundary;
use crate::problem::condition::{Condition, Crossing, Image};
use crate::problem::fault::{Cause, Fault};
use crate::problem::opening::{Data, Gas, Material, Opening, Outlook};
use crate::problem::profile::Profile;
use crate::state::End;
use crate::tile::with_numbers;

struct Open {
    name: &'static str,
    opening: Arc<dyn Opening>,
}

pub(super) fn side(name: &'static str, opening: impl Opening + 'static) -> Boundary {
    Boundary::whole(Open { name, opening: Arc::new(opening) })
}

impl Condition for Open {
    fn name(&self) -> &'static str {
        self.name
    }

    fn image(&self, ghost: &Crossing) -> Image {
        Image::Flattened(ghost.index.clamp(0, ghost.count - 1))
    }

    fn opening(&self) -> Option<&dyn Opening> {
        Some(&*self.opening)
    }

    fn drives_flow(&self) -> bool {
        true
    }

    fn holding(&self, state: &Arc<dyn Profile>) -> Option<Arc<dyn Condition>> {
        let opening = Arc::new(Holding { opening: self.opening.clone(), state: state.clone() });
        Some(Arc::new(Self { name: self.name, opening }))
    }
}

/// An opening with the data that suit a state.
struct Holding {
    opening: Arc<dyn Opening>,
    state: Arc<dyn Profile>,
}

impl Opening for Holding {
    fn data(&self) -> Data<'_> {
        Data::State(&*self.state)
    }

    fn solve(&self, material: Material, inside: Gas, state: Gas) -> Gas {
        self.opening.solve(material, inside, self.opening.holding(material, state))
    }

    fn radiates(&self) -> bool {
        self.opening.radiates()
    }
}

/// Finds data that make no sense on a block's open faces. Steady data are looked at only if they are `new`.
pub(crate) fn check_faces(
    problem: &Problem,
    block: Block,
    time: f64,
    is_new: bool,
) -> Result<(), Fault> {
    let (Some(material), dimensions) = (problem.equations.material(), problem.grid.dimensions())
    else {
        return Ok(());
    };
    for (axis, end) in (0..dimensions).flat_map(|axis| End::BOTH.map(|end| (axis, end))) {
        let boundary = &problem.boundaries[axis][end as usize];
        let mut openings =
            boundary.stretches.iter().filter_map(|stretch| stretch.condition.opening());
        let layer = if end == End::Low { 0 } else { problem.grid.cells()[axis] - 1 };
        let touches =
            (block.start()[axis]..block.start()[axis] + block.cells()[axis]).contains(&layer);
        if !(touches && openings.any(|opening| is_new || !opening.data().profile().is_steady())) {
            continue;
        }
        let (mut start, mut cells) = (block.start(), block.cells());
        (start[axis], cells[axis]) = (layer, 1);
        let (faces, outlook) =
            (Block::new(start, cells), Outlook { dimensions, axis, sign: end.sign() });
        with_numbers(problem.equations.variable_count(), |data| {
            for within in (0..faces.cell_count()).map(|number| faces.unflatten(number)) {
                let mut cell = [0, 1, 2].map(|axis| (start[axis] + within[axis]) as isize);
                let position = problem.face_centre(cell, axis, end);
                let opening = boundary.condition_at(position, time).and_then(Condition::opening);
                let Some(opening) = opening.filter(|_| !problem.is_solid(cell)) else { continue };
                opening.data().sample(dimensions, position, time, data);
                let are_finite =
                    data[problem.variables().tracers()].iter().all(|fraction| fraction.is_finite());
                if !(are_finite && opening.accepts(outlook.gas(material, data))) {
                    cell[axis] += end.sign() as isize;
                    return Err(Fault {
                        cause: Cause::Inflow(axis, end),
                        cell,
                        primitive: data.to_vec(),
                    });
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}
