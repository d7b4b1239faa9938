use grp4_bodies::Shape;

use super::viscosity::NoSlip;

/// Something at rest in the gas, whose surface cuts through cells. Its wall lets the gas slip by default.
#[derive(Clone, Debug)]
#[must_use]
pub struct Body {
    pub(crate) shape: Shape,
    pub(crate) wall: Option<NoSlip>,
}

impl Body {
    /// A body of this shape. On a cylindrical grid the shape is turned about the axis.
    pub fn new(shape: Shape) -> Self {
        Self { shape, wall: None }
    }

    /// Makes a viscous gas stick to it.
    pub fn no_slip(self, wall: NoSlip) -> Self {
        Self { wall: Some(wall), ..self }
    }
}
