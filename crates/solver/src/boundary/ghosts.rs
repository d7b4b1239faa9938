//! Where each ghost cell beyond the domain gets its state.
//!
//! Every ghost is traced to a cell of the block, of its halo or of an inflow, through as many
//! reflections as that takes. So corners need no order of axes, and a grid may be one cell wide.

use grp4_mesh::{Block, Field, GHOSTS, Layout};

use super::extrapolated::Extrapolated;
use super::given::{Feed, GivenCell, GivenGhosts};
use super::hydrostatic::Continued;
use super::stretches::Stretches;
use crate::problem::Problem;
use crate::problem::condition::{Crossing, Image};
use crate::problem::fault::{Cause, Fault};
use crate::state::{End, Kind};

/// How a ghost differs from the cell that it copies, with one bit for each axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Change {
    mirrored: u8,
    flattened: u8,
}

/// Ghosts that follow each other in a plane, as do the cells that they copy.
#[derive(Clone, Copy, Debug)]
struct Copy {
    change: Change,
    to: usize,
    from: usize,
    count: u32,
}

impl Copy {
    #[inline(always)]
    fn apply(&self, plane: &mut [f64], change: impl Fn(f64) -> f64) {
        let (to, from, count) = (self.to, self.from, self.count as usize);
        if count <= GHOSTS {
            (0..count).for_each(|k| plane[to + k] = change(plane[from + k]));
        } else {
            plane.copy_within(from..from + count, to);
            plane[to..to + count].iter_mut().for_each(|value| *value = change(*value));
        }
    }
}

/// Where tracing a ghost ends.
struct Origin {
    cell: [isize; 3],
    change: Change,
    kind: Kind,
    /// As in [`Continued`].
    steps: [isize; 3],
    fall: [f64; 3],
    is_open: [bool; 3],
    /// For each axis along which the cell still lies in an inflow, how deep and in which.
    feeds: [Option<(isize, Feed)>; 3],
}

pub(crate) struct Ghosts {
    block: Block,
    linked: [[bool; 2]; 3],
    copies: Vec<Copy>,
    /// Those of them that copy cells outside the block.
    corners: Vec<Copy>,
    continued: Vec<Continued>,
    extrapolated: Vec<Extrapolated>,
    pub(crate) given: GivenGhosts,
}

impl Ghosts {
    /// With no plan yet. `linked` tells which sides of the block border on other blocks.
    pub(crate) fn new(problem: &Problem, block: Block, linked: [[bool; 2]; 3]) -> Self {
        Self {
            block,
            linked,
            copies: Vec::new(),
            corners: Vec::new(),
            continued: Vec::new(),
            extrapolated: Vec::new(),
            given: GivenGhosts::new(problem),
        }
    }

    /// Traces every ghost for the boundaries that hold at `time`, and writes its [`Kind`].
    pub(crate) fn plan(
        &mut self,
        problem: &Problem,
        time: f64,
        kinds: &mut Field,
    ) -> Result<(), Fault> {
        let (layout, start) = (*kinds.layout(), self.block.start().map(|index| index as isize));
        let local = |cell: [isize; 3]| layout.index([0, 1, 2].map(|axis| cell[axis] - start[axis]));
        self.copies.clear();
        self.corners.clear();
        self.continued.clear();
        self.extrapolated.clear();
        self.given.cells.clear();
        let stretches = &Stretches::new(problem, time);
        for cell in ghost_cells(&layout).map(|cell| [0, 1, 2].map(|axis| cell[axis] + start[axis]))
        {
            let origin = self.trace(problem, cell, stretches)?;
            let kind = if problem.is_solid(problem.nearest_cell(origin.cell)) {
                Kind::Solid
            } else {
                origin.kind
            };
            let stored = &mut kinds.plane_mut(0)[local(cell)];
            // Pages that are never written take no memory.
            if *stored != kind.number() {
                *stored = kind.number();
            }
            if origin.fall != [0.0; 3] {
                self.continued.push(Continued {
                    place: local(cell),
                    steps: origin.steps,
                    fall: origin.fall,
                });
            }
            let steps = [0, 1, 2].map(|axis| {
                let mut inner = origin.cell;
                inner[axis] -= origin.steps[axis].signum();
                if origin.is_open[axis] && !problem.is_solid(problem.nearest_cell(inner)) {
                    origin.steps[axis]
                } else {
                    0
                }
            });
            if steps != [0; 3] && kind != Kind::Solid {
                self.extrapolated.push(Extrapolated {
                    place: local(cell),
                    last: local(origin.cell),
                    steps,
                    mirrored: origin.change.mirrored,
                });
            }
            if origin.cell != cell {
                let (change, to, from) = (origin.change, local(cell), local(origin.cell));
                let copy = Copy { change, to, from, count: 1 };
                let is_own = |axis: usize| {
                    (0..layout.cells()[axis] as isize).contains(&(origin.cell[axis] - start[axis]))
                };
                self.copies.push(copy);
                self.corners.extend((!(0..3).all(is_own)).then_some(copy));
            } else if kind != Kind::Solid {
                // A corner between inflows belongs to the one in which it lies deepest, or to all that tie.
                let deepest = origin.feeds.iter().flatten().map(|feed| feed.0).max();
                let feeds = origin.feeds.iter().flatten().filter(|feed| Some(feed.0) == deepest);
                let (cell, place, sharers) =
                    (problem.wrapped(cell), local(cell), feeds.clone().count());
                self.given.cells.extend(feeds.map(|&(depth, feed)| GivenCell {
                    feed,
                    cell,
                    place,
                    depth,
                    sharers,
                }));
            }
        }
        [&mut self.copies, &mut self.corners].into_iter().for_each(join_into_runs);
        self.given.arrange();
        Ok(())
    }

    fn trace(
        &self,
        problem: &Problem,
        cell: [isize; 3],
        stretches: &Stretches,
    ) -> Result<Origin, Fault> {
        let mut origin = Origin {
            cell,
            change: Change::default(),
            kind: Kind::Fluid,
            steps: [0; 3],
            fall: [0.0; 3],
            is_open: [false; 3],
            feeds: [None; 3],
        };
        loop {
            // All axes act on the same cell, so none of them comes first.
            let before = origin.cell;
            origin.feeds = [None; 3];
            for axis in 0..problem.grid.dimensions() {
                let (index, count) = (before[axis], problem.grid.cells()[axis] as isize);
                let (end, depth) =
                    if index < 0 { (End::Low, -index) } else { (End::High, index + 1 - count) };
                if depth <= 0 || self.linked[axis][end as usize] {
                    continue;
                }
                let boundary = &problem.boundaries[axis][end as usize];
                let facing = problem.facing_cell(before);
                let uncovered = || Fault {
                    cause: Cause::Uncovered(axis, end),
                    cell: facing,
                    primitive: Vec::new(),
                };
                let stretch = stretches.at(facing, axis, end).ok_or_else(uncovered)?;
                let gravity =
                    problem.method.gravity_at(problem.face_centre(facing, axis, end))[axis];
                let crossing = Crossing {
                    index,
                    count,
                    gravity,
                    is_centre: problem.is_centre(axis, end),
                    has_sources: problem.has_sources(),
                    is_viscous: problem.diffuses(),
                    is_mirror_all_around: &|| stretches.is_mirror_all_around(facing, axis, end),
                };
                match boundary.stretches[stretch].condition.image(&crossing) {
                    Image::Same(image) => origin.cell[axis] = image,
                    how @ (Image::Flattened(image) | Image::Extrapolated(image)) => {
                        origin.is_open[axis] =
                            matches!(how, Image::Extrapolated(_)) && gravity == 0.0 && count > 1;
                        origin.cell[axis] = image;
                        origin.change.flattened |= 1 << axis;
                        (origin.steps[axis], origin.fall[axis]) =
                            (index - image, gravity * problem.geometry.width(axis, image));
                    }
                    Image::Mirrored(image, kind) => {
                        (origin.cell[axis], origin.kind) = (image, origin.kind.max(kind));
                        origin.change.mirrored ^= 1 << axis;
                    }
                    Image::Given => origin.feeds[axis] = Some((depth, Feed { axis, end, stretch })),
                }
            }
            if origin.cell == before {
                return Ok(origin);
            }
        }
    }

    /// Whether all its block's ghosts are cells of other blocks.
    pub(crate) fn is_empty(&self) -> bool {
        self.copies.is_empty() && self.given.cells.is_empty()
    }

    /// Fills the ghosts that copy other cells, in the `planes` of a state from number `first` on. The
    /// given ones must be there. Some then need [`finish_state`](Self::finish_state).
    pub(crate) fn copy_state(
        &self,
        problem: &Problem,
        (first, planes): (usize, &mut [&mut [f64]]),
        repeat: bool,
    ) {
        let (variables, copies) = (problem.variables(), self.due(repeat));
        for (number, plane) in (first..).zip(planes) {
            let (variable, rise) = variables.of_plane(number);
            copy(copies, plane, variables.momentum_axis(variable, problem.grid.dimensions()), rise);
        }
    }

    /// Does what needs all planes of a state, or all its averages.
    pub(crate) fn finish_state(&self, problem: &Problem, field: &mut Field) {
        self.continued.iter().for_each(|ghost| ghost.apply(problem, field));
        self.extrapolated.iter().for_each(|ghost| ghost.apply(problem, field));
    }

    /// The same for the cells' whole rates of change, and those that diffusion causes, which follow them.
    pub(crate) fn fill_rates(
        &self,
        problem: &Problem,
        layout: &Layout,
        (first, planes): (usize, &mut [&mut [f64]]),
        repeat: bool,
    ) {
        let variables = problem.variables();
        for (number, plane) in (first..).zip(planes) {
            self.given.write_rates(problem, layout.strides(), number, plane);
            copy(
                self.due(repeat),
                plane,
                variables.momentum_axis(number % variables.count, problem.grid.dimensions()),
                None,
            );
        }
    }

    /// Fills the ghosts of a plane of marks. Those that are given stay unmarked.
    pub(crate) fn fill_marks(&self, field: &mut Field) {
        copy(&self.copies, field.plane_mut(0), None, None);
    }

    /// A `repeat` after new halos leaves most ghosts as they are, unless any are finished from fresh copies.
    fn due(&self, repeat: bool) -> &[Copy] {
        let are_kept = repeat && self.continued.is_empty() && self.extrapolated.is_empty();
        if are_kept { &self.corners } else { &self.copies }
    }
}

fn join_into_runs(copies: &mut Vec<Copy>) {
    copies.sort_unstable_by_key(|copy| (copy.change, copy.to));
    copies.dedup_by(|next, run| {
        let count = run.count as usize;
        let goes_on =
            (next.change, next.to, next.from) == (run.change, run.to + count, run.from + count);
        run.count += u32::from(goes_on);
        goes_on
    });
}

/// Fills the ghosts that copy other cells, in a plane that may hold a vector's `component`, or a `rise`, along an axis.
fn copy(mut rest: &[Copy], plane: &mut [f64], component: Option<usize>, rise: Option<usize>) {
    let [component, rise] = [component, rise].map(|axis| axis.map_or(0, |axis| 1u8 << axis));
    while let Some(&Copy { change, .. }) = rest.first() {
        let (Change { mirrored, flattened }, copies) =
            (change, &rest[..rest.partition_point(|copy| copy.change == change)]);
        rest = &rest[copies.len()..];
        if flattened & rise != 0 {
            copies.iter().for_each(|copy| copy.apply(plane, |_| 0.0));
        } else if (mirrored & component != 0) != (mirrored & rise != 0) {
            copies.iter().for_each(|copy| copy.apply(plane, |value| 0.0 - value));
        } else {
            copies.iter().for_each(|copy| copy.apply(plane, |value| value));
        }
    }
}

/// Every ghost of a block, counted from the block's start.
fn ghost_cells(layout: &Layout) -> impl Iterator<Item = [isize; 3]> + use<> {
    let ([nx, ny, nz], [gx, gy, gz]) =
        (layout.cells().map(|n| n as isize), layout.ghosts().map(|n| n as isize));
    (-gz..nz + gz).flat_map(move |z| {
        (-gy..ny + gy).flat_map(move |y| {
            let inner = if (0..ny).contains(&y) && (0..nz).contains(&z) { nx } else { 0 };
            (-gx..0).chain(inner..nx + gx).map(move |x| [x, y, z])
        })
    })
}
