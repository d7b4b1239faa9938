use crate::problem::boundary::Boundary;
use crate::problem::condition::{Condition, Crossing, Image};

struct Outflow;

impl Boundary {
    /// The last cell's state continues outward. Under gravity it does so in hydrostatic balance, and no sound enters.
    pub fn outflow() -> Self {
        Self::whole(Outflow)
    }
}

impl Condition for Outflow {
    fn name(&self) -> &'static str {
        "outflow"
    }

    fn image(&self, ghost: &Crossing) -> Image {
        Image::Flattened(ghost.index.clamp(0, ghost.count - 1))
    }

    fn is_outflow(&self) -> bool {
        true
    }
}
