use crate::state::{Extremes, Limits};
use crate::tile::{Scratch, Sweep, Targets, WrittenCells};

/// Something that changes a tile's faces or adds to its cells' rates. It is called through `dyn`,
/// once a tile, so it is compiled once for all laws. The methods are in the order of their calls.
pub(crate) trait Term: Send + Sync {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn acts_on(&self, _tile: &Sweep) -> bool {
        true
    }

    /// Where no term does, uniform flow is not solved at all.
    fn changes_uniform_flow(&self, _tile: &Sweep) -> bool {
        true
    }

    /// Before any face is solved.
    fn prepare(&self, _sweep: &Sweep, _scratch: &mut Scratch) {}

    /// When `scratch.faces[axis]` and `scratch.points` hold the solution along `axis`. The faces of
    /// troubled cells are replaced afterwards.
    fn on_faces(&self, _sweep: &Sweep, _axis: usize, _scratch: &mut Scratch) {}

    /// When all faces are solved, before the update.
    fn in_cells(&self, _sweep: &Sweep, _scratch: &mut Scratch, _targets: &mut Targets) {}

    /// When the law's variables are written. `failed` marks the unphysical cells of each row.
    fn finish(
        &self,
        _sweep: &Sweep,
        _scratch: &Scratch,
        _targets: &mut Targets,
        _failed: &mut [u128],
    ) {
    }

    /// In a second pass, if blocks keep their cells' rates, when those have their ghosts. It adds to what the first wrote.
    fn correct(&self, _sweep: &Sweep, _scratch: &Scratch, _targets: &mut Targets) {}

    /// On every tile of the state that the next step starts from.
    fn find_limits(&self, _cells: &WrittenCells, _extremes: &mut Extremes, _limits: &mut Limits) {}

    /// When the findings of all tiles and ranks are combined.
    fn settle_limits(&self, _extremes: &Extremes, _limits: &mut Limits) {}
}

/// What the sweep provides only if a term asks for it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs {
    /// The faces' values and fluxes, in a stage that would use only their time derivatives.
    pub(crate) values: bool,
    /// Only those fluxes.
    pub(crate) fluxes: bool,
    /// `Scratch::points`.
    pub(crate) points: bool,
    /// `Scratch::point_rates`.
    pub(crate) point_rates: bool,
    /// `Scratch::source` and `Scratch::source_rate`, cleared, for [`Term::in_cells`] to add to.
    pub(crate) source: bool,
    /// The same with stale contents, unless another term needs them cleared.
    pub(crate) own_source: bool,
    /// Calls of [`Term::find_limits`].
    pub(crate) limits: bool,
}
