//! What a kind of boundary has to say. Each kind has a file in `boundary/`.

use std::sync::Arc;

use super::opening::Opening;
use super::profile::Profile;
use super::viscosity::NoSlip;
use crate::state::Kind;

pub(crate) trait Condition: Send + Sync {
    /// As a case file spells it.
    fn name(&self) -> &'static str;

    /// Where a ghost gets its state.
    fn image(&self, ghost: &Crossing) -> Image;

    /// The data for the ghosts whose image is [`Image::Given`].
    fn given(&self) -> Option<&dyn Profile> {
        None
    }

    /// What sets the faces, if the ghosts do not.
    fn opening(&self) -> Option<&dyn Opening> {
        None
    }

    fn no_slip(&self) -> Option<&NoSlip> {
        None
    }

    /// The same kind of side with data that suit a steady `state`, if it has data.
    fn holding(&self, _state: &Arc<dyn Profile>) -> Option<Arc<dyn Condition>> {
        None
    }

    /// Whether it states nothing at all about the flow.
    fn is_outflow(&self) -> bool {
        false
    }

    fn is_periodic(&self) -> bool {
        false
    }

    /// Whether the flow's mirror image lies beyond.
    fn is_mirror(&self) -> bool {
        false
    }

    /// Whether it can speed the flow up, even from rest.
    fn drives_flow(&self) -> bool {
        false
    }
}

/// A ghost, as seen along the axis on which it lies beyond a side.
pub(crate) struct Crossing<'a> {
    pub(crate) index: isize,
    /// The grid's cells along the axis.
    pub(crate) count: isize,
    /// Along the axis, on the side.
    pub(crate) gravity: f64,
    /// Whether the side lies at radius 0.
    pub(crate) is_centre: bool,
    pub(crate) has_sources: bool,
    pub(crate) is_viscous: bool,
    /// Whether the side is a mirror as far as the stencils of this ghost's face reach.
    pub(crate) is_mirror_all_around: &'a dyn Fn() -> bool,
}

/// The cell along that axis which a ghost copies.
pub(crate) enum Image {
    Same(isize),
    /// Without its rise along the axis. Under gravity a gas is continued in hydrostatic balance.
    Flattened(isize),
    /// The same, but without gravity along the slope of the last two cells.
    Extrapolated(isize),
    Mirrored(isize, Kind),
    /// None: the state is [given](Condition::given).
    Given,
}

/// The index of a cell's image in the nearer end of an axis with `count` cells.
pub(crate) fn reflected(index: isize, count: isize) -> isize {
    if index < 0 { -1 - index } else { 2 * count - 1 - index }
}
