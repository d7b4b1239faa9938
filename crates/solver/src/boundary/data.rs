//! Checking the data of open sides and viscous walls, which terms read and cannot refuse.

use grp4_mesh::Block;

use super::no_slip;
use crate::problem::Problem;
use crate::problem::condition::Condition;
use crate::problem::fault::{Cause, Fault};
use crate::problem::opening::Outlook;
use crate::state::End;
use crate::tile::with_numbers;

/// Finds data that make no sense on a block's faces. Steady data are looked at only if they are `new`.
pub(crate) fn check_faces(
    problem: &Problem,
    block: Block,
    time: f64,
    is_new: bool,
) -> Result<(), Fault> {
    let is_due = |condition: &dyn Condition| {
        let opening = condition.opening().map(|opening| opening.data().profile().is_steady());
        opening
            .or(condition.no_slip().map(|wall| wall.is_steady()))
            .is_some_and(|is_steady| is_new || !is_steady)
    };
    for (axis, end) in
        (0..problem.grid.dimensions()).flat_map(|axis| End::BOTH.map(|end| (axis, end)))
    {
        let boundary = &problem.boundaries[axis][end as usize];
        let layer = if end == End::Low { 0 } else { problem.grid.cells()[axis] - 1 };
        let touches =
            (block.start()[axis]..block.start()[axis] + block.cells()[axis]).contains(&layer);
        if touches && boundary.stretches.iter().any(|stretch| is_due(&*stretch.condition)) {
            let (mut start, mut cells) = (block.start(), block.cells());
            (start[axis], cells[axis]) = (layer, 1);
            for cell in cells_of(Block::new(start, cells)).filter(|&cell| !problem.is_solid(cell)) {
                let condition = boundary.condition_at(problem.face_centre(cell, axis, end), time);
                condition.map_or(Ok(()), |condition| {
                    check_face(problem, condition, cell, (axis, end), time)
                })?;
            }
        }
    }
    Ok(())
}

/// The same for the walls of all bodies.
pub(crate) fn check_body_walls(problem: &Problem, time: f64, is_new: bool) -> Result<(), Fault> {
    let due =
        |body: usize| problem.bodies[body].wall.as_ref().filter(|wall| is_new || !wall.is_steady());
    let layer = problem
        .layer
        .as_ref()
        .filter(|_| (0..problem.bodies.len()).any(|body| due(body).is_some()));
    for (layer, piece) in
        layer.iter().flat_map(|layer| layer.walls.iter().map(move |piece| (layer, piece)))
    {
        let cell = layer.cells[piece.cell].index.map(|index| index as isize);
        due(piece.body).map_or(Ok(()), |wall| {
            no_slip::check_at(problem, wall, (cell, piece.centroid), None, time)
        })?;
    }
    Ok(())
}

/// The same for the cells at a solid's surface.
pub(crate) fn check_solid_wall(
    problem: &Problem,
    surface: &[[isize; 3]],
    time: f64,
    is_new: bool,
) -> Result<(), Fault> {
    let Some(wall) = problem.solid_wall.as_ref().filter(|wall| is_new || !wall.is_steady()) else {
        return Ok(());
    };
    surface.iter().try_for_each(|&cell| no_slip::check(problem, wall, cell, None, time))
}

fn cells_of(block: Block) -> impl Iterator<Item = [isize; 3]> {
    let within = (0..block.cell_count()).map(move |number| block.unflatten(number));
    within.map(move |within| [0, 1, 2].map(|axis| (block.start()[axis] + within[axis]) as isize))
}

fn check_face(
    problem: &Problem,
    condition: &dyn Condition,
    mut cell: [isize; 3],
    (axis, end): (usize, End),
    time: f64,
) -> Result<(), Fault> {
    if let Some(wall) = condition.no_slip() {
        return no_slip::check(problem, wall, cell, Some((axis, end)), time);
    }
    let (Some(opening), Some(material)) = (condition.opening(), problem.equations.material())
    else {
        return Ok(());
    };
    let outlook = Outlook { dimensions: problem.grid.dimensions(), axis, sign: end.sign() };
    with_numbers(problem.equations.variable_count(), |data| {
        opening.data().sample(outlook.dimensions, problem.face_centre(cell, axis, end), time, data);
        let are_finite =
            data[problem.variables().tracers()].iter().all(|fraction| fraction.is_finite());
        if are_finite && opening.accepts(outlook.gas(material, data)) {
            return Ok(());
        }
        cell[axis] += end.sign() as isize;
        Err(Fault { cause: Cause::Inflow(axis, end), cell, primitive: data.to_vec() })
    })
}
