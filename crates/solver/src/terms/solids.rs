//! Solid cells, and the ghosts that stand in for them.

use super::term::Term;
use crate::state::Kind;
use crate::tile::{Scratch, Sweep, gather};

/// Marks the cells whose faces are walls. The kernel mirrors the flow in them and leaves them as they are.
pub(super) struct Solids;

impl Term for Solids {
    fn acts_on(&self, tile: &Sweep) -> bool {
        tile.near_walls
    }

    fn prepare(&self, sweep: &Sweep, scratch: &mut Scratch) {
        gather::marks(sweep, sweep.inputs.kinds, Kind::Wall.number(), &mut scratch.walls);
        gather::marks(sweep, sweep.inputs.kinds, Kind::Solid.number(), &mut scratch.solids);
    }
}
