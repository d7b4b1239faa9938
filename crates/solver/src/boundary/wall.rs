use crate::problem::boundary::Boundary;
use crate::problem::condition::{Condition, Crossing, Image, reflected};
use crate::state::Kind;

pub(super) struct Wall;

impl Boundary {
    /// A slip wall: the flow's mirror image lies beyond. For a law without momentum, a plane of symmetry.
    ///
    /// At radius 0 it is the axis or the centre.
    pub fn wall() -> Self {
        Self::whole(Wall)
    }
}

impl Condition for Wall {
    fn name(&self) -> &'static str {
        "wall"
    }

    fn image(&self, ghost: &Crossing) -> Image {
        let kind = if ghost.is_centre {
            // It has no area for anything to pass through.
            Kind::Fluid
        } else if ghost.gravity != 0.0 {
            // The sweep continues the gas into a solid in hydrostatic balance.
            Kind::Solid
        } else if !ghost.has_sources && (ghost.is_mirror_all_around)() {
            // A true mirror image lets nothing pass.
            Kind::Fluid
        } else {
            Kind::Wall
        };
        Image::Mirrored(reflected(ghost.index, ghost.count), kind)
    }

    fn is_mirror(&self) -> bool {
        true
    }
}
