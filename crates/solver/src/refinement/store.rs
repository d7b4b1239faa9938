//! The numbers of bricks, and copying boxes of them.

use grp4_lanes::{InstructionSet, Lanes, on_lanes};
use grp4_mesh::{Field, Layout};
use smallvec::SmallVec;

use super::forest::Forest;
use super::zone::Zone;
use crate::level::Slot;
use crate::problem::Problem;
use crate::scheme::MOST_STATES;

/// For each brick, one plane after another without ghosts. It is empty where this rank has no use for it.
pub(super) type Store = Vec<Vec<f64>>;
/// A stretch of one.
pub(super) type Bricks<'a> = &'a mut [Vec<f64>];

/// One of the things that are stored for each brick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shelf {
    /// As in [`Slot::Input`]. The last is the step's result.
    State(usize),
    Plain,
    Rates,
    PlainRates,
    Equilibrium,
    /// Each cell's share of fluid, if there are solids.
    Fluid,
    /// The fluxes through its [seams](super::seams), and those of the equilibrium.
    Fluxes,
    BalancedFluxes,
}

impl Shelf {
    pub(super) const COUNT: usize = MOST_STATES + 7;

    pub(crate) fn of(slot: Slot) -> Self {
        match slot {
            Slot::Input(stage) => Self::State(stage),
            Slot::Plain => Self::Plain,
            Slot::Rates => Self::Rates,
            Slot::PlainRates => Self::PlainRates,
            Slot::Troubled => unreachable!("marks are kept as a list"),
        }
    }

    pub(super) fn number(self) -> usize {
        match self {
            Self::State(stage) => stage,
            Self::Plain => MOST_STATES,
            Self::Rates => MOST_STATES + 1,
            Self::PlainRates => MOST_STATES + 2,
            Self::Equilibrium => MOST_STATES + 3,
            Self::Fluid => MOST_STATES + 4,
            Self::Fluxes => MOST_STATES + 5,
            Self::BalancedFluxes => MOST_STATES + 6,
        }
    }

    /// Its planes of averages, and those of rises that follow them.
    pub(super) fn planes(self, problem: &Problem) -> [usize; 2] {
        let variables = problem.variables();
        match self {
            Self::State(_) | Self::Equilibrium => {
                [variables.count, variables.planes() - variables.count]
            }
            Self::Plain => [variables.count, 0],
            Self::Rates | Self::PlainRates => [problem.rate_planes(), 0],
            Self::Fluid | Self::Fluxes | Self::BalancedFluxes => [1, 0],
        }
    }

    pub(super) fn plane_count(self, problem: &Problem) -> usize {
        self.planes(problem).iter().sum()
    }

    /// Whether its averages are over volumes, and not over index coordinates.
    pub(super) fn is_weighted(self) -> bool {
        !matches!(self, Self::Plain | Self::PlainRates)
    }

    /// Whether its averages make a state, which has to be physical.
    pub(super) fn is_state(self) -> bool {
        matches!(self, Self::State(_) | Self::Plain | Self::Equilibrium)
    }
}

/// The bricks of one cluster that a thread may write.
pub(crate) struct Outputs<'a> {
    /// The number of the first.
    pub(super) first: usize,
    pub(super) shelves: SmallVec<[(Shelf, Bricks<'a>); 4]>,
}

impl Outputs<'_> {
    /// A brick's numbers, which must be on one of its shelves.
    pub(super) fn brick(&mut self, shelf: Shelf, brick: usize) -> &mut Vec<f64> {
        let place = self.shelves.iter().position(|own| own.0 == shelf).unwrap_or(usize::MAX);
        &mut self.shelves[place].1[brick - self.first]
    }

    /// Copies the cells of a field, which lie in `zone`, to their bricks.
    pub(super) fn save(&mut self, forest: &Forest, shelf: Shelf, at: (usize, Zone), field: &Field) {
        self.each_brick(forest, shelf, at, field.plane_count(), |numbers, brick, shared| {
            let places =
                [Places::padded(field.layout(), at.1, shared), Places::dense(brick, shared)];
            copy_box(field.planes().zip(numbers.chunks_exact_mut(brick.count())), places, shared);
        });
    }

    /// The other way round.
    pub(super) fn load(
        &mut self,
        forest: &Forest,
        shelf: Shelf,
        at: (usize, Zone),
        field: &mut Field,
    ) {
        self.each_brick(forest, shelf, at, field.plane_count(), |numbers, brick, shared| {
            copy_to_field(numbers, brick, shared, at.1, field);
        });
    }

    fn each_brick(
        &mut self,
        forest: &Forest,
        shelf: Shelf,
        (level, zone): (usize, Zone),
        planes: usize,
        mut work: impl FnMut(&mut [f64], Zone, Zone),
    ) {
        for overlap in forest.lattice.cover(level, zone) {
            let Some(brick) = forest.find(overlap.key) else { continue };
            let numbers = self.brick(shelf, brick);
            numbers.resize(planes * overlap.brick.count(), 0.0);
            work(numbers, overlap.brick, overlap.shared);
        }
    }
}

/// Copies the `shared` cells of a `brick` to a field whose own cells are `zone`, as far as both have planes.
pub(super) fn copy_to_field(
    numbers: &[f64],
    brick: Zone,
    shared: Zone,
    zone: Zone,
    field: &mut Field,
) {
    let places = [Places::dense(brick, shared), Places::padded(field.layout(), zone, shared)];
    copy_box(numbers.chunks_exact(brick.count()).zip(field.planes_mut()), places, shared);
}

/// Where a box begins in a plane, and the distances between its rows and layers.
#[derive(Clone, Copy)]
pub(super) struct Places([usize; 3]);

impl Places {
    pub(super) fn dense(whole: Zone, part: Zone) -> Self {
        let [columns, rows, _] = whole.cells();
        Self([whole.number(part.low), columns, columns * rows])
    }

    fn padded(layout: &Layout, own: Zone, part: Zone) -> Self {
        Self([layout.index(own.within(part.low)), layout.strides()[1], layout.strides()[2]])
    }
}

/// Copies a box from the first of each pair of planes to the second.
pub(super) fn copy_box<'a, 'b>(
    planes: impl Iterator<Item = (&'a [f64], &'b mut [f64])>,
    places: [Places; 2],
    zone: Zone,
) {
    // Rows are so short that a call for each would cost more than the copying.
    let [columns, rows, layers] = zone.cells();
    match columns {
        8 => on_lanes!(InstructionSet::best(), |zero| copy_rows(
            zero,
            planes,
            places,
            [8, rows, layers]
        )),
        7 => copy_rows(0.0, planes, places, [7, rows, layers]),
        4 => copy_rows(0.0, planes, places, [4, rows, layers]),
        3 => copy_rows(0.0, planes, places, [3, rows, layers]),
        _ => copy_rows(0.0, planes, places, [columns, rows, layers]),
    }
}

#[inline(always)]
fn copy_rows<'a, 'b, V: Lanes>(
    zero: V,
    planes: impl Iterator<Item = (&'a [f64], &'b mut [f64])>,
    [Places(from), Places(to)]: [Places; 2],
    [columns, rows, layers]: [usize; 3],
) {
    for (source, target) in planes {
        for layer in 0..layers {
            let (mut read, mut write) = (from[0] + layer * from[2], to[0] + layer * to[2]);
            for _ in 0..rows {
                let (source_row, target_row) = (read as u32 as usize, write as u32 as usize);
                let (source, target) = (
                    &source[source_row..source_row + columns],
                    &mut target[target_row..target_row + columns],
                );
                match V::COUNT {
                    1 => target.copy_from_slice(source),
                    _ => {
                        for at in (0..columns).step_by(V::COUNT) {
                            zero.load(&source[at..]).store(&mut target[at..]);
                        }
                    }
                }
                (read, write) = (read + from[1], write + to[1]);
            }
        }
    }
}
