//! Builds a simulation on all ranks, from a case or from a checkpoint.

use std::path::Path;

use grp4_case::{Case, Overrides};
use grp4_io::{Checkpoint, CheckpointReader};
use grp4_solver::{Partition, Simulation, Snapshot};

use crate::error::Error;
use crate::folder::files;
use crate::ranks::Ranks;
use crate::{machine, text};

pub(crate) fn start(case: &Case, ranks: &Ranks) -> Result<Simulation, Error> {
    partition(case, ranks)?;
    let builder = ranks.agree(case.initial_builder(ranks.rank(), ranks.count()))?;
    let built = builder.exchange(ranks.exchange()).build().map_err(|error| case.explain(error));
    ranks.agree(built.and_then(|simulation| case.probes(&simulation).map(|_| simulation)))
}

pub(crate) fn restore(
    folder: &Path,
    overrides: &Overrides,
    ranks: &Ranks,
) -> Result<(Case, Simulation, Checkpoint), Error> {
    let path = &folder.join(files::CHECKPOINT);
    // One pass for the checksum is enough. The other ranks read only their own blocks.
    let open =
        if ranks.is_first() { CheckpointReader::open } else { CheckpointReader::open_unverified };
    let mut file = ranks.agree(open(path))?;
    let saved = file.checkpoint().clone();
    let case = ranks.agree(Case::from_bytes_with_edits(
        &saved.case,
        folder.join(files::CASE),
        overrides,
    ))?;
    ranks.agree(case.shapes())?;
    let unusable = |problem: String| {
        Error::bad_input(format!("cannot resume from {}: {problem}", path.display()))
    };
    if saved.cells != case.grid().cells() {
        return Err(unusable("its grid is not that of its case".into()));
    }
    if !(saved.time <= case.end()) {
        let (time, end) = (saved.time, case.end());
        return Err(unusable(format!("it is at t = {time:?}, past the end {end:?}; raise --end")));
    }

    let block = partition(&case, ranks)?.block(ranks.rank());
    let planes = ranks.agree(file.read_block(block.start(), block.cells()))?;
    let snapshot = Snapshot::new(saved.time, saved.steps, saved.fallback_cells, planes);
    let builder = case.builder().exchange(ranks.exchange()).restore(snapshot);
    let simulation = builder.build().map_err(|error| unusable(error.to_string()))?;
    Ok((case, simulation, saved))
}

/// A warning for each body that the grid does not resolve.
pub(crate) fn unseen_bodies(case: &Case, simulation: &Simulation) -> Vec<String> {
    let (names, grid) = (case.body_names(), text::grid(&case.grid()));
    let warning = |&body: &usize| {
        format!(
            "the {grid} grid sees little or nothing of the body `{}`: it is smaller than a cell, \
             outside the domain or within another body",
            names[body]
        )
    };
    simulation.cut().iter().flat_map(|cut| cut.unseen()).map(warning).collect()
}

/// Refuses a case that these ranks cannot hold.
pub(crate) fn partition(case: &Case, ranks: &Ranks) -> Result<Partition, Error> {
    machine::check_memory(case, ranks)?;
    Partition::new(&case.grid(), ranks.count()).map_err(Error::bad_input)
}
