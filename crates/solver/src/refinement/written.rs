//! What a round writes, and its way between a tile's planes and the bricks.

use grp4_mesh::{Block, Layout};
use grp4_time::Stage;
use smallvec::SmallVec;

use super::atlas::Atlas;
use super::footprint::Footprint;
use super::store::{Outputs, Shelf};
use crate::level::Round;
use crate::tile::{Targets, VECTOR};

/// What a tile's planes have to hold before a round.
#[derive(Clone, Copy)]
enum Beginning {
    Stale,
    Zeros,
    Stored,
}

/// The shelves for a round's [`Targets`]: the probe, the result and the rates.
pub(crate) struct Written([Option<(Shelf, Beginning)>; 3]);

impl Written {
    pub(crate) fn new(atlas: &Atlas, round: Round, stage: &Stage, has_second_pass: bool) -> Self {
        let probe = |beginning| stage.probe.map(|_| (Shelf::State(stage.index + 1), beginning));
        let result = |beginning| Some((atlas.result(), beginning));
        let rates = has_second_pass.then_some((Shelf::Rates, Beginning::Zeros));
        Self(match round {
            Round::Plain(_) => [None, Some((Shelf::Plain, Beginning::Stale)), None],
            Round::First(0) => [probe(Beginning::Stale), result(Beginning::Stale), rates],
            Round::First(_) => [probe(Beginning::Stale), result(Beginning::Stored), rates],
            Round::PlainRates(_) => [None, Some((Shelf::PlainRates, Beginning::Stale)), None],
            Round::Second(_) => [probe(Beginning::Stored), result(Beginning::Stored), None],
        })
    }

    pub(crate) fn shelves(&self) -> SmallVec<[Shelf; 4]> {
        self.0.iter().flatten().map(|own| own.0).chain([Shelf::Fluxes]).collect()
    }

    /// Makes the `targets` ready for a `tile` in a field with this `layout`.
    pub(super) fn begin(
        &self,
        (layout, tile): (&Layout, Block),
        footprint: &Footprint,
        outputs: &mut Outputs,
        targets: &mut Targets,
    ) {
        let (origin, width) = (targets.first, tile.cells()[0].next_multiple_of(VECTOR));
        let rows = || layout.rows(tile.start().map(|index| index as isize), tile.cells());
        for (shelf, beginning, planes) in self.among(targets) {
            match beginning {
                Beginning::Stale => (),
                Beginning::Zeros => {
                    for plane in planes {
                        rows().for_each(|row| plane[row - origin..][..width].fill(0.0));
                    }
                }
                Beginning::Stored => {
                    let (first, bricks) = outputs.bricks(shelf);
                    footprint.read((first, bricks), (origin, planes));
                }
            }
        }
    }

    pub(super) fn store(
        &self,
        targets: &mut Targets,
        footprint: &Footprint,
        outputs: &mut Outputs,
    ) {
        let origin = targets.first;
        for (shelf, _, planes) in self.among(targets) {
            footprint.write((origin, planes), outputs.bricks(shelf));
        }
    }

    fn among<'a, 'b>(
        &self,
        targets: &'b mut Targets<'a>,
    ) -> impl Iterator<Item = (Shelf, Beginning, &'b mut [&'a mut [f64]])> + use<'a, 'b> {
        let planes = [&mut targets.probe, &mut targets.result, &mut targets.rates];
        let pairs = self.0.into_iter().zip(planes);
        pairs.filter_map(|(own, planes)| own.map(|own| (own.0, own.1, &mut planes[..])))
    }
}
