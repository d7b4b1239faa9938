//! The faces of open sides.

mod radiation;
mod sides;

pub(super) use sides::OpenSides;
