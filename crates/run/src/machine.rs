//! Each rank's share of its machine's processors and memory.

use std::{env, fs, thread};

use grp4_case::Case;
use sysinfo::{CpuRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::error::Error;
use crate::ranks::Ranks;

/// What a run needs besides its cells, for pictures, buffers and each thread's scratch space: a
/// share of the cells' size, and a fixed part.
const MARGIN: f64 = 0.15;
const MARGIN_BYTES: f64 = 32e6;

/// How many threads this rank should use: `RAYON_NUM_THREADS`, or else its share of the cores.
pub fn default_threads(ranks: &Ranks) -> usize {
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

/// Refuses a case that cannot fit in the memory that is still free, and gives the bytes that this rank's cells may take.
pub(crate) fn check_memory(case: &Case, ranks: &Ranks) -> Result<f64, Error> {
    // This starts the threads if need be, so that their stacks count as used.
    rayon::broadcast(|_| ());
    let share = spare_memory().map(|bytes| bytes / ranks.on_this_machine() as u64);
    let limits = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
    let allowed = limits.into_iter().filter_map(|(limit, usage)| spare_under_ulimit(limit, usage));
    let bytes = allowed.chain(share).min().unwrap_or(u64::MAX) as f64;
    let for_cells = (bytes - MARGIN_BYTES).max(0.0) / (1.0 + MARGIN);
    ranks.agree(case.check_memory(ranks.count(), for_cells)).map(|()| for_cells)
}

/// What the machine has left, or what a container or a batch job may still use of it.
fn spare_memory() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let job = sysinfo::get_current_pid().ok().and_then(|pid| {
        let this_process = ProcessesToUpdate::Some(&[pid]);
        system.refresh_processes_specifics(this_process, false, ProcessRefreshKind::nothing());
        system.process(pid)?.cgroup_limits()
    });
    let total = Some(system.total_memory()).filter(|&bytes| bytes > 0)?;
    // Other systems make room on demand, so what they call available says little.
    let machine = match cfg!(target_os = "linux") {
        true => total.min(system.available_memory() + system.free_swap()),
        false => total,
    };
    let limits = [job, system.cgroup_limits()].into_iter().flatten();
    let limits = limits.filter(|limits| (1..total).contains(&limits.total_memory));
    limits.map(|limits| limits.total_memory.saturating_sub(limits.rss)).chain([machine]).min()
}

/// What `ulimit` still allows, on Linux.
fn spare_under_ulimit(limit: &str, usage: &str) -> Option<u64> {
    let figure = |file: &str, label: &str| -> Option<u64> {
        let text = fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let limit = figure("/proc/self/limits", limit)?;
    Some(limit.saturating_sub(1024 * figure("/proc/self/status", usage).unwrap_or(0)))
}
