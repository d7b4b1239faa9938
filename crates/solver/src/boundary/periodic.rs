use crate::problem::boundary::Boundary;
use crate::problem::condition::{Condition, Crossing, Image};

struct Periodic;

impl Boundary {
    /// The domain repeats. The opposite side must be periodic too.
    pub fn periodic() -> Self {
        Self::whole(Periodic)
    }
}

impl Condition for Periodic {
    fn name(&self) -> &'static str {
        "periodic"
    }

    fn image(&self, ghost: &Crossing) -> Image {
        Image::Same(ghost.index.rem_euclid(ghost.count))
    }

    fn is_periodic(&self) -> bool {
        true
    }
}
