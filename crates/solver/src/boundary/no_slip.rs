use super::wall::Wall;
use crate::problem::Problem;
use crate::problem::boundary::Boundary;
use crate::problem::condition::{Condition, Crossing, Image, reflected};
use crate::problem::fault::{Cause, Fault};
use crate::problem::viscosity::NoSlip;
use crate::state::{End, Kind};

impl Boundary {
    /// A wall to which a viscous gas sticks. It may slide, but not along its normal.
    pub fn no_slip(wall: NoSlip) -> Self {
        Self::whole(wall)
    }
}

impl Condition for NoSlip {
    fn name(&self) -> &'static str {
        "no-slip"
    }

    /// To the waves it is a solid, into which the sweep continues the boundary layer.
    fn image(&self, ghost: &Crossing) -> Image {
        if ghost.is_viscous {
            Image::Mirrored(reflected(ghost.index, ghost.count), Kind::Solid)
        } else {
            Wall.image(ghost)
        }
    }

    fn no_slip(&self) -> Option<&NoSlip> {
        Some(self)
    }

    fn is_mirror(&self) -> bool {
        true
    }
}

/// Finds a wall's data senseless at a position. A `side` must not move along its normal.
pub(super) fn check(
    problem: &Problem,
    wall: &NoSlip,
    cell: [isize; 3],
    side: Option<(usize, End)>,
    time: f64,
) -> Result<(), Fault> {
    let position =
        side.map_or(problem.centre(cell), |(axis, end)| problem.face_centre(cell, axis, end));
    check_at(problem, wall, (cell, position), side, time)
}

pub(super) fn check_at(
    problem: &Problem,
    wall: &NoSlip,
    (cell, position): ([isize; 3], [f64; 3]),
    side: Option<(usize, End)>,
    time: f64,
) -> Result<(), Fault> {
    let (velocity, temperature) = wall.sample(problem.grid.dimensions(), position, time);
    let across = side.map_or(0.0, |(axis, _)| velocity[axis]);
    let offences = [
        temperature.filter(|temperature| !(*temperature > 0.0 && temperature.is_finite())),
        velocity.into_iter().find(|component| !component.is_finite()),
        Some(across).filter(|&across| across != 0.0),
    ];
    match offences.into_iter().enumerate().find_map(|(rule, value)| Some((rule, value?))) {
        Some((rule, value)) => {
            Err(Fault { cause: Cause::Wall, cell, primitive: vec![rule as f64, value] })
        }
        None => Ok(()),
    }
}
