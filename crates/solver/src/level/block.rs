use std::cell::RefCell;

use grp4_mesh::{Block, Field, Layout};

use super::tiling::Tiling;
use super::workers::Workers;
use crate::boundary::{Ghosts, GivenGhosts, Moment, check_faces, check_solid_wall};
use crate::problem::Problem;
use crate::problem::fault::Fault;
use crate::state::Kind;
use crate::tile::{Inputs, Planes, SharedTargets, Tile};

/// A smaller block has its ghosts filled before another thread would wake.
const LEAST_CELLS_TO_SHARE_GHOSTS: usize = 20_000;

thread_local! {
    /// The fields that a thread lends to [hollow](MeshBlock::hollow) blocks.
    static ROOM: RefCell<Vec<Field>> = const { RefCell::new(Vec::new()) };
}

/// One of a block's fields that has ghosts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// The state that the stage with this number evaluates.
    Input(usize),
    /// That state's plain averages.
    Plain,
    Rates,
    PlainRates,
    Troubled,
}

/// A pass over all tiles, in the stage with this number.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Round {
    /// Finds the plain averages, if the cells are not all alike.
    Plain(usize),
    First(usize),
    /// The same for the rates, if they need it.
    PlainRates(usize),
    Second(usize),
}

/// A box of cells, with all its storage.
pub(crate) struct MeshBlock {
    pub(crate) extent: Block,
    /// For each axis, whether another block lies below and above.
    pub(crate) linked: [[bool; 2]; 3],
    pub(crate) ghosts: Ghosts,
    pub(crate) tiling: Tiling,
    pub(crate) kinds: Field,
    /// 1 where a cell has fallen back to first order in this step.
    pub(crate) troubled: Field,
    /// Each stage's input, and then the result. The first is the last good state: a step never
    /// changes its cells, so a failed one can be tried again.
    pub(crate) states: Vec<Field>,
    /// What the scheme makes of the equilibrium.
    pub(crate) residual: Option<Field>,
    /// The plain averages of the state that a stage evaluates. If all cells are alike it has no planes.
    plain: Field,
    /// For the second pass: each cell's whole rate of change, and then that from diffusion. Without one it has no planes.
    rates: Field,
    plain_rates: Field,
    /// The solid cells beside fluid ones, if their wall has data to check.
    solid_surface: Vec<[isize; 3]>,
}

impl MeshBlock {
    /// Without the fields that change, and with no plan for the ghosts yet. Of its `linked` ends, the `remote` ones face other ranks.
    pub(super) fn new(
        problem: &Problem,
        extent: Block,
        linked: [[bool; 2]; 3],
        remote: [[bool; 2]; 3],
        threads: usize,
    ) -> Self {
        let layout = Layout::new(problem.grid.dimensions(), extent.cells());
        let tiling = Tiling::new(&layout, problem, remote, threads);
        Self::tiled(problem, extent, linked, tiling)
    }

    fn tiled(problem: &Problem, extent: Block, linked: [[bool; 2]; 3], tiling: Tiling) -> Self {
        let (dimensions, stages) =
            (problem.grid.dimensions(), problem.method.scheme.integrator().stage_count());
        let layout = Layout::new(dimensions, extent.cells());
        let empty = || Field::new(layout, 0);
        let mut block = Self {
            extent,
            linked,
            ghosts: Ghosts::new(problem, extent, linked),
            tiling,
            kinds: Field::new(layout, 1),
            troubled: empty(),
            states: (0..=stages).map(|_| empty()).collect(),
            residual: None,
            plain: empty(),
            rates: empty(),
            plain_rates: empty(),
            solid_surface: Vec::new(),
        };
        for number in (0..extent.cell_count()).take_while(|_| problem.has_solid()) {
            if problem.is_solid(block.cell(number)) {
                let place = block.place(number);
                block.kinds.plane_mut(0)[place] = Kind::Solid.number();
                let cell = block.cell(number);
                let beside = |k: usize| {
                    std::array::from_fn(|axis| {
                        cell[axis] + if axis == k / 2 { 2 * (k % 2) as isize - 1 } else { 0 }
                    })
                };
                if problem.solid_wall.is_some()
                    && (0..2 * dimensions)
                        .any(|k| !problem.is_solid(problem.nearest_cell(beside(k))))
                {
                    block.solid_surface.push(cell);
                }
            }
        }
        block
    }

    /// For one thread, which has to [take room](Self::take_room) for the fields that change. It sweeps only some `boxes`.
    pub(crate) fn hollow(
        problem: &Problem,
        extent: Block,
        linked: [[bool; 2]; 3],
        boxes: impl Iterator<Item = Block>,
    ) -> Self {
        let dimensions = problem.grid.dimensions();
        let layout = Layout::new(dimensions, extent.cells());
        Self::tiled(
            problem,
            extent,
            linked,
            Tiling::of_boxes(&layout, dimensions, problem.variables(), boxes),
        )
    }

    fn changing_fields(&mut self) -> impl Iterator<Item = &mut Field> {
        [&mut self.troubled, &mut self.plain, &mut self.rates, &mut self.plain_rates]
            .into_iter()
            .chain(&mut self.states)
    }

    pub(super) fn swap_fields(&mut self, other: &mut Self) {
        self.changing_fields().zip(other.changing_fields()).for_each(|(a, b)| std::mem::swap(a, b));
    }

    /// New memory holds zeros.
    pub(super) fn shape_fields(&mut self, problem: &Problem) {
        let own = [1, problem.plain_planes(), problem.rate_planes(), problem.plain_rate_planes()];
        let (layout, planes) =
            (self.layout(), own.into_iter().chain(std::iter::repeat(problem.variables().planes())));
        self.changing_fields()
            .zip(planes)
            .for_each(|(field, planes)| field.reshape(layout, planes));
    }

    /// Borrows this thread's fields, with stale contents.
    pub(crate) fn take_room(&mut self, problem: &Problem) {
        self.return_room();
        self.forget_calm();
        self.shape_fields(problem);
    }

    /// It swaps its fields with the thread's.
    pub(crate) fn return_room(&mut self) {
        ROOM.with_borrow_mut(|room| {
            for (number, field) in self.changing_fields().enumerate() {
                if number == room.len() {
                    room.push(Field::new(*field.layout(), 0));
                }
                std::mem::swap(field, &mut room[number]);
            }
        });
    }

    pub(crate) fn layout(&self) -> Layout {
        *self.kinds.layout()
    }

    pub(crate) fn state(&self) -> &Field {
        &self.states[0]
    }

    pub(crate) fn field(&self, slot: Slot) -> &Field {
        match slot {
            Slot::Input(stage) => &self.states[stage],
            Slot::Plain => &self.plain,
            Slot::Rates => &self.rates,
            Slot::PlainRates => &self.plain_rates,
            Slot::Troubled => &self.troubled,
        }
    }

    pub(crate) fn field_mut(&mut self, slot: Slot) -> &mut Field {
        self.ghosts_and_field(slot).1
    }

    /// Fills a field's ghosts beyond the domain. A `repeat` follows new halos. Any `workers` share its planes.
    pub(crate) fn apply_boundaries(
        &mut self,
        problem: &Problem,
        slot: Slot,
        repeat: bool,
        workers: Option<&Workers>,
    ) {
        let (ghosts, field) = self.ghosts_and_field(slot);
        if ghosts.is_empty() {
            return;
        } else if slot == Slot::Troubled {
            return ghosts.fill_marks(field);
        }
        let (layout, is_state) = (*field.layout(), matches!(slot, Slot::Input(_) | Slot::Plain));
        let fill = |(first, planes): (usize, &mut [&mut [f64]])| {
            if !is_state {
                return ghosts.fill_rates(problem, &layout, (first, planes), repeat);
            } else if !repeat {
                ghosts.given.write(first, planes);
            }
            ghosts.copy_state(problem, (first, planes), repeat);
        };
        let mut planes: Planes = field.planes_mut().collect();
        match workers.filter(|_| !repeat && layout.plane_size() >= LEAST_CELLS_TO_SHARE_GHOSTS) {
            Some(workers) => {
                let share = planes.len().div_ceil(workers.count());
                let jobs =
                    planes.chunks_mut(share).enumerate().map(|(job, planes)| (job * share, planes));
                workers.for_each(jobs.len(), jobs, &fill);
            }
            None => fill((0, &mut planes)),
        }
        drop(planes);
        if is_state {
            ghosts.finish_state(problem, field);
        }
    }

    fn ghosts_and_field(&mut self, slot: Slot) -> (&Ghosts, &mut Field) {
        let field = match slot {
            Slot::Input(stage) => &mut self.states[stage],
            Slot::Plain => &mut self.plain,
            Slot::Rates => &mut self.rates,
            Slot::PlainRates => &mut self.plain_rates,
            Slot::Troubled => &mut self.troubled,
        };
        (&self.ghosts, field)
    }

    pub(super) fn result_mut(&mut self) -> &mut Field {
        let last = self.states.len() - 1;
        &mut self.states[last]
    }

    /// Makes the result the state, and the state's storage that of the next result.
    pub(crate) fn swap_result(&mut self) {
        let last = self.states.len() - 1;
        self.states.swap(0, last);
        self.tiling.tiles.iter_mut().for_each(|tile| tile.calm.swap(0, last));
    }

    /// For when anything but a stage writes the states.
    pub(super) fn forget_calm(&mut self) {
        self.tiling.tiles.iter_mut().for_each(|tile| tile.calm = Default::default());
    }

    /// The slabs of tiles, each with what a stage reads and the stretch of the planes that it writes;
    /// and the inflows' states, which none of them reads.
    pub(crate) fn slabs<'a>(
        &'a mut self,
        round: Round,
    ) -> (impl Iterator<Item = (Inputs<'a>, &'a mut [Tile], SharedTargets<'a>)>, &'a mut GivenGhosts)
    {
        let (Round::Plain(stage)
        | Round::First(stage)
        | Round::PlainRates(stage)
        | Round::Second(stage)) = round;
        let (read, written) = self.states.split_at_mut(stage + 1);
        let (probes, result) = written.split_at_mut(written.len() - 1);
        // What a round reads of a field: its plain averages, if they are kept.
        let plain = |plain: &'a Field, stored| if plain.plane_count() > 0 { plain } else { stored };
        let (input, rates, (probe, result, new_rates)) = match round {
            Round::Plain(_) => (&read[stage], None, (None, &mut self.plain, None)),
            Round::PlainRates(_) => (&self.rates, None, (None, &mut self.plain_rates, None)),
            Round::First(_) => (
                plain(&self.plain, &read[stage]),
                None,
                (probes.first_mut(), &mut result[0], Some(&mut self.rates)),
            ),
            Round::Second(_) => (
                plain(&self.plain, &read[stage]),
                Some(plain(&self.plain_rates, &self.rates)),
                (probes.first_mut(), &mut result[0], None),
            ),
        };
        let inputs = Inputs {
            block: self.extent,
            start: &read[0],
            stored: &read[stage],
            input,
            kinds: self.kinds.plane(0),
            troubled: self.troubled.plane(0),
            residual: self.residual.as_ref(),
            rates,
        };
        let slabs = self.tiling.slabs(probe, result, new_rates);
        (slabs.map(move |(tiles, targets)| (inputs, tiles, targets)), &mut self.ghosts.given)
    }

    /// The indices in the whole grid of the block's cell with this number.
    pub(crate) fn cell(&self, number: usize) -> [isize; 3] {
        let local = self.extent.unflatten(number);
        [0, 1, 2].map(|axis| (self.extent.start()[axis] + local[axis]) as isize)
    }

    /// The place in a plane of the block's cell with this number.
    pub(crate) fn place(&self, number: usize) -> usize {
        self.kinds.layout().index(self.extent.unflatten(number).map(|index| index as isize))
    }

    pub(crate) fn is_solid(&self, place: usize) -> bool {
        self.kinds.plane(0)[place] == Kind::Solid.number()
    }

    /// The indices in the whole grid of its fluid cells.
    pub(crate) fn fluid_cells(&self) -> impl Iterator<Item = [isize; 3]> {
        let numbers = 0..self.extent.cell_count();
        numbers.filter(|&number| !self.is_solid(self.place(number))).map(|number| self.cell(number))
    }

    /// Settles which boundary holds where at `time`.
    pub(crate) fn plan_boundaries(&mut self, problem: &Problem, time: f64) -> Result<(), Fault> {
        let is_inner = self.linked[..problem.grid.dimensions()].as_flattened().iter().all(|&is| is);
        if is_inner && !problem.has_solid() {
            return Ok(());
        }
        self.ghosts.plan(problem, time, &mut self.kinds)?;
        check_faces(problem, self.extent, time, true)?;
        check_solid_wall(problem, &self.solid_surface, time, true)?;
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
        check_faces(problem, self.extent, time, false)?;
        check_solid_wall(problem, &self.solid_surface, time, false)?;
        self.ghosts.given.sample(problem, Moment::at(time))
    }
}
