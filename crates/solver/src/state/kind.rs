/// What a cell is to the sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Fluid,
    /// A ghost with usable data, whose face must still be solved as a wall: sources and neighbouring
    /// patches would otherwise push mass through it.
    Wall,
    /// Its faces are walls, and stencils must not read it.
    Solid,
}

impl Kind {
    /// How it is stored in a field.
    pub(crate) fn number(self) -> f64 {
        self as u8 as f64
    }
}
