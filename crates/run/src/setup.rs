//! Builds a simulation on all ranks, from a case or from a checkpoint.

use std::path::Path;
use std::sync::Mutex;

use grp4_case::{Case, Overrides};
use grp4_io::{Checkpoint, CheckpointReader};
use grp4_solver::{Block, Leaf, Partition, Simulation, Snapshot};

use crate::error::Error;
use crate::folder::files;
use crate::ranks::Ranks;
use crate::{machine, text};

pub(crate) fn start(case: &Case, ranks: &Ranks) -> Result<Simulation, Error> {
    let (_, memory) = partition(case, ranks)?;
    let builder =
        ranks.agree(case.initial_builder(ranks.rank(), ranks.count()))?.memory_limit(memory);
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
    let (blocks, is_refined) = (saved.blocks(), case.levels().len() > 1);
    if blocks.is_some() != is_refined || !is_refined && saved.cells != case.grid().cells() {
        return Err(unusable("its grid is not that of its case".into()));
    }
    if !(saved.time <= case.end()) {
        let (time, end) = (saved.time, case.end());
        return Err(unusable(format!("it is at t = {time:?}, past the end {end:?}; raise --end")));
    }

    let (partition, memory) = partition(&case, ranks)?;
    let builder = case.builder().exchange(ranks.exchange()).memory_limit(memory);
    let snapshot = |planes| Snapshot::new(saved.time, saved.steps, saved.fallback_cells, planes);
    let builder = match blocks {
        Some(blocks) => {
            let leaves = blocks.iter().map(|&(level, block)| Leaf::new(level, block)).collect();
            builder.restore_leaves(snapshot(Vec::new()), leaves, leaf_reader(file, &blocks))
        }
        None => {
            let block = partition.block(ranks.rank());
            builder.restore(snapshot(ranks.agree(file.read_block(block.start(), block.cells()))?))
        }
    };
    let simulation = builder.build().map_err(|error| unusable(error.to_string()))?;
    Ok((case, simulation, saved))
}

/// Reads the planes of one of a checkpoint's blocks.
fn leaf_reader(
    file: CheckpointReader,
    blocks: &[(usize, Block)],
) -> impl Fn(usize) -> Option<Vec<Vec<f64>>> + use<> {
    let (file, mut starts) = (Mutex::new(file), vec![0]);
    blocks.iter().for_each(|block| starts.push(starts[starts.len() - 1] + block.1.cell_count()));
    move |leaf| {
        file.lock()
            .ok()?
            .read_block([starts[leaf], 0, 0], [starts[leaf + 1] - starts[leaf], 1, 1])
            .ok()
    }
}

/// A warning for each body that the grid does not resolve.
pub(crate) fn unseen_bodies(case: &Case, simulation: &Simulation) -> Vec<String> {
    let (names, grid) =
        (case.body_names(), text::grid(simulation.level_geometry(simulation.levels()).grid()));
    let warning = |&body: &usize| {
        format!(
            "the {grid} grid sees little or nothing of the body `{}`: it is smaller than a cell, \
             outside the domain or within another body",
            names[body]
        )
    };
    simulation.cut().iter().flat_map(|cut| cut.unseen()).map(warning).collect()
}

/// Refuses a case that these ranks cannot hold. It gives the bytes that this rank's cells may take too.
pub(crate) fn partition(case: &Case, ranks: &Ranks) -> Result<(Partition, f64), Error> {
    let memory = machine::check_memory(case, ranks)?;
    Ok((Partition::new(&case.grid(), ranks.count()).map_err(Error::bad_input)?, memory))
}
