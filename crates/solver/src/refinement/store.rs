//! The numbers of bricks.

use smallvec::SmallVec;

use super::numbers::Numbers;
use crate::level::Slot;
use crate::problem::Problem;
use crate::scheme::MOST_STATES;

/// For each brick, one plane after another without ghosts. It is empty where this rank has no use for it.
pub(super) type Store = Vec<Numbers>;
/// A stretch of one.
pub(super) type Bricks<'a> = &'a mut [Numbers];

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
    /// Those of one shelf, and those of the others.
    pub(super) fn split(&mut self, shelf: Shelf) -> [Outputs<'_>; 2] {
        let shelves = self.shelves.iter_mut().map(|(own, bricks)| (*own, &mut **bricks));
        let (chosen, others) = shelves.partition(|own| own.0 == shelf);
        [chosen, others].map(|shelves| Outputs { first: self.first, shelves })
    }

    /// The number of its first brick, and its bricks on one of its shelves.
    pub(super) fn bricks(&mut self, shelf: Shelf) -> (usize, Bricks<'_>) {
        let place = self.shelves.iter().position(|own| own.0 == shelf).unwrap_or(usize::MAX);
        (self.first, self.shelves[place].1)
    }

    /// One brick on each of its shelves, in their order.
    pub(super) fn on_each_shelf(&mut self, brick: usize) -> impl Iterator<Item = &mut [f64]> {
        let first = self.first;
        self.shelves.iter_mut().map(move |shelf| &mut shelf.1[brick - first][..])
    }

    pub(super) fn brick(&mut self, shelf: Shelf, brick: usize) -> &mut Numbers {
        let (first, bricks) = self.bricks(shelf);
        &mut bricks[brick - first]
    }
}
