//! What `mpirun`, `mpiexec` and `srun` tell the processes that they start.

use std::env;

use crate::failure::Failure;

/// Slurm's count for the job step is used, not `SLURM_NTASKS`: a batch script has that one too.
const SIZE_VARIABLES: [&str; 5] = [
    "OMPI_COMM_WORLD_SIZE",
    "PMI_SIZE",
    "MV2_COMM_WORLD_SIZE",
    "PALS_LOCAL_SIZE",
    "SLURM_STEP_NUM_TASKS",
];

fn copies() -> Option<usize> {
    SIZE_VARIABLES.iter().find_map(|name| env::var(name).ok()?.parse().ok())
}

/// Whether this process may be one of several. PMIx alone does not say how many there are.
#[cfg(feature = "mpi")]
pub(super) fn is_present() -> bool {
    copies().map_or_else(|| env::var_os("PMIX_RANK").is_some(), |copies| copies > 1)
}

/// Refuses to be one of several copies that know nothing of each other, for the given `reason`.
pub(super) fn refuse_copies(reason: &str) -> Result<(), Failure> {
    match copies() {
        Some(copies @ 2..) => Err(Failure::bad_input(format!(
            "mpirun or srun started {copies} copies that would overwrite each other's results: \
             {reason}"
        ))),
        _ => Ok(()),
    }
}
