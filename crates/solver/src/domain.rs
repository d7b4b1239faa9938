//! The problem, and the part of its grid that this rank holds.

use std::sync::Arc;

use grp4_mesh::{Block, Exchange, Field, GHOSTS, Grid, Halo, Layout, Partition};

use crate::fault::Fault;
use crate::ghosts::{Ghosts, Kind};
use crate::inflow::Moment;
use crate::scheme::Method;
use crate::sweep::Survey;
use crate::tiling::{Targets, Tile, Tiling};
use crate::{Boundary, Equations};

pub(crate) type SolidTest = Arc<dyn Fn([f64; 3]) -> bool + Send + Sync>;

/// Everything that stays as the builder left it.
pub(crate) struct Problem {
    pub(crate) equations: Equations,
    pub(crate) grid: Grid,
    pub(crate) method: Method,
    pub(crate) cfl: f64,
    /// Both ends of each axis in use.
    pub(crate) boundaries: Vec<[Boundary; 2]>,
    pub(crate) solid: Option<SolidTest>,
    pub(crate) exchange: Arc<dyn Exchange>,
}

impl Problem {
    pub(crate) fn planes(&self) -> usize {
        self.method.scheme.planes(self.equations.variable_count(), self.grid.dimensions())
    }

    pub(crate) fn periodic(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.boundaries.get(axis).is_some_and(|sides| sides[0].is_periodic()))
    }

    pub(crate) fn has_moving_patches(&self) -> bool {
        self.boundaries.iter().flatten().any(Boundary::is_moving)
    }

    pub(crate) fn centre(&self, cell: [isize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.grid.position(axis, cell[axis], 0.0))
    }

    pub(crate) fn is_solid(&self, cell: [isize; 3]) -> bool {
        self.solid.as_ref().is_some_and(|solid| solid(self.centre(cell)))
    }

    /// Finds the extremes of one tile of the result planes.
    pub(crate) fn survey(&self, kinds: &Field, tile: &mut Tile, targets: &Targets) {
        let (layout, kinds) =
            (kinds.layout(), (tile.near_walls && self.solid.is_some()).then(|| kinds.plane(0)));
        let survey = Survey {
            grid: &self.grid,
            layout,
            tile: tile.block,
            planes: &targets.result,
            first: targets.first,
            kinds,
        };
        self.equations.kernel.survey(self.method.instruction_set, &survey, &mut tile.extremes);
    }
}

/// One rank's block, with all its storage.
pub(crate) struct Domain {
    pub(crate) partition: Partition,
    pub(crate) block: Block,
    pub(crate) halo: Halo,
    pub(crate) ghosts: Ghosts,
    pub(crate) tiling: Tiling,
    pub(crate) kinds: Field,
    pub(crate) troubled: Field,
    /// The last good state. A step never changes its cells, so a failed one can be tried again.
    pub(crate) state: Field,
    pub(crate) probes: Vec<Field>,
    pub(crate) result: Field,
}

impl Domain {
    /// With a state of zeros, and no plan for the ghosts yet.
    pub(crate) fn new(problem: &Problem, partition: Partition) -> Self {
        let (rank, dimensions) = (problem.exchange.rank(), problem.grid.dimensions());
        let (block, halo) =
            (partition.block(rank), Halo::new(&partition, rank, problem.periodic()));
        let layout = Layout::new(dimensions, block.cells());
        let field = || Field::new(layout, problem.planes());
        let mut domain = Self {
            ghosts: Ghosts::new(problem, block, halo.linked()),
            tiling: Tiling::new(
                &layout,
                dimensions,
                problem.equations.variable_count(),
                halo.linked(),
            ),
            kinds: Field::new(layout, 1),
            troubled: Field::new(layout, 1),
            state: field(),
            probes: (1..problem.method.scheme.integrator().stage_count())
                .map(|_| field())
                .collect(),
            result: field(),
            partition,
            block,
            halo,
        };
        if problem.solid.is_some() {
            for number in 0..block.cell_count() {
                if problem.is_solid(domain.cell(number)) {
                    let place = domain.place(number);
                    domain.kinds.plane_mut(0)[place] = Kind::Solid.number();
                }
            }
        }
        let linked = domain.halo.linked();
        for tile in &mut domain.tiling.tiles {
            tile.at_seam = tile.is_near_ends(block.cells(), linked, GHOSTS);
        }
        domain
    }

    /// The indices in the whole grid of the block's cell with this number.
    pub(crate) fn cell(&self, number: usize) -> [isize; 3] {
        let local = self.block.unflatten(number);
        [0, 1, 2].map(|axis| (self.block.start()[axis] + local[axis]) as isize)
    }

    /// The place in a plane of the block's cell with this number.
    pub(crate) fn place(&self, number: usize) -> usize {
        self.state.layout().index(self.block.unflatten(number).map(|index| index as isize))
    }

    pub(crate) fn is_solid(&self, place: usize) -> bool {
        self.kinds.plane(0)[place] == Kind::Solid.number()
    }

    /// Settles which boundary holds where at `time`.
    pub(crate) fn plan_boundaries(&mut self, problem: &Problem, time: f64) -> Result<(), Fault> {
        self.ghosts.plan(problem, time, &mut self.kinds)?;
        let (layout, kinds) = (self.kinds.layout(), self.kinds.plane(0));
        for tile in &mut self.tiling.tiles {
            let start = [0, 1, 2]
                .map(|axis| tile.block.start()[axis] as isize - layout.ghosts()[axis] as isize);
            let cells = [0, 1, 2].map(|axis| tile.block.cells()[axis] + 2 * layout.ghosts()[axis]);
            tile.near_walls = layout
                .rows(start, cells)
                .any(|row| kinds[row..row + cells[0]].iter().any(|&kind| kind > 0.0));
        }
        Ok(())
    }

    /// Makes the boundaries ready for a step from `time`.
    pub(crate) fn prepare_boundaries(&mut self, problem: &Problem, time: f64) -> Result<(), Fault> {
        if problem.has_moving_patches() {
            self.plan_boundaries(problem, time)?;
        }
        self.ghosts.inflow.sample(problem, Moment::at(time))
    }

    /// Finds the extremes of every tile of the state.
    pub(crate) fn survey(&mut self, problem: &Problem) {
        self.tiling.for_each(None, &mut self.state, &|tile, targets| {
            problem.survey(&self.kinds, tile, targets)
        });
    }
}
