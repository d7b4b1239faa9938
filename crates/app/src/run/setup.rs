//! Builds a simulation on all ranks, from a case or from a checkpoint.

use std::path::Path;

use grp4_case::{Case, Overrides};
use grp4_io::{Checkpoint, CheckpointReader};
use grp4_solver::{Partition, Simulation, Snapshot};

use crate::failure::Failure;
use crate::machine;
use crate::ranks::Ranks;

/// Loads a case, and refuses one that these ranks cannot hold.
pub(crate) fn load(name: &Path, overrides: &Overrides, ranks: &Ranks) -> Result<Case, Failure> {
    let case = ranks.agree(Case::load(name, overrides))?;
    partition(&case, ranks)?;
    Ok(case)
}

pub(crate) fn start(case: &Case, ranks: &Ranks) -> Result<Simulation, Failure> {
    let builder = ranks.agree(case.initial_builder(ranks.rank(), ranks.count()))?;
    Ok(builder.exchange(ranks.exchange()).build().map_err(|error| case.explain(error))?)
}

pub(crate) fn restore(
    path: &Path,
    overrides: &Overrides,
    ranks: &Ranks,
) -> Result<(Case, Simulation, Checkpoint), Failure> {
    // One pass for the checksum is enough. The other ranks read only their own blocks.
    let open =
        if ranks.is_first() { CheckpointReader::open } else { CheckpointReader::open_unverified };
    let mut file = ranks.agree(open(path))?;
    let saved = file.checkpoint().clone();
    let case = ranks.agree(Case::from_bytes(&saved.case, overrides))?;
    let unusable = |problem: String| {
        Failure::bad_input(format!("cannot resume from {}: {problem}", path.display()))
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

fn partition(case: &Case, ranks: &Ranks) -> Result<Partition, Failure> {
    machine::check_memory(case, ranks)?;
    Partition::new(&case.grid(), ranks.count()).map_err(Failure::bad_input)
}
