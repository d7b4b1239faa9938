//! Each rank's share of its machine's processors and memory.

use std::{env, fs, thread};

use grp4_case::Case;
use sysinfo::{CpuRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::failure::Failure;
use crate::ranks::Ranks;

/// Starts the thread pool. The main thread is one of its workers, and so makes all MPI calls.
pub(crate) fn start_threads(requested: Option<u16>, ranks: &Ranks) -> Result<(), Failure> {
    let threads = requested.map_or_else(|| default_threads(ranks), usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    ranks.agree(pool.build_global().map_err(|error| {
        Failure::failed(format!("cannot start {threads} threads: {error}; lower --threads"))
    }))
}

fn default_threads(ranks: &Ranks) -> usize {
    let from_environment = env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
    if let Some(threads @ 1..) = from_environment {
        return threads;
    }
    let allowed = thread::available_parallelism().map_or(1, usize::from);
    if ranks.on_this_machine() == 1 {
        return allowed;
    }
    // A rank that its launcher has not bound to cores of its own is allowed all of them.
    let Ok(mut system) = System::new() else { return 1 };
    system.refresh_cpu_list(CpuRefreshKind::nothing());
    (system.cpus().len() / ranks.on_this_machine()).clamp(1, allowed)
}

/// Refuses a case that cannot fit in memory.
pub(crate) fn check_memory(case: &Case, ranks: &Ranks) -> Result<(), Failure> {
    let share = machine_memory().map(|bytes| bytes / ranks.on_this_machine() as u64);
    let bytes = share.into_iter().chain(address_space_limit()).min().unwrap_or(u64::MAX);
    ranks.agree(case.check_memory(ranks.count(), bytes as f64))
}

/// The physical memory, or what a container or a batch job may use of it.
fn machine_memory() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let job = sysinfo::get_current_pid().ok().and_then(|pid| {
        let this_process = ProcessesToUpdate::Some(&[pid]);
        system.refresh_processes_specifics(this_process, false, ProcessRefreshKind::nothing());
        system.process(pid)?.cgroup_limits()
    });
    let limits = [job, system.cgroup_limits()].into_iter().flatten();
    let sizes = limits.map(|limits| limits.total_memory).chain([system.total_memory()]);
    sizes.filter(|&bytes| bytes > 0).min()
}

/// What `ulimit -v` allows, on Linux.
fn address_space_limit() -> Option<u64> {
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    limits.split_once("Max address space")?.1.split_whitespace().next()?.parse().ok()
}
