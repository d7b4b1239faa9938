//! Signals that ask a run to save itself and stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::consts;
use signal_hook::flag::register;

/// `mpirun` passes on the user signals without the kill that soon follows its SIGTERM.
#[cfg(unix)]
const STOPPING: &[i32] =
    &[consts::SIGINT, consts::SIGTERM, consts::SIGUSR1, consts::SIGUSR2, consts::SIGXCPU];
#[cfg(not(unix))]
const STOPPING: &[i32] = &[consts::SIGINT, consts::SIGTERM];

static STOP: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on, the stopping signals only raise a flag. A second one does no more, since
/// launchers and `timeout` often deliver the same signal twice.
pub(crate) fn listen() {
    STOP.get_or_init(|| {
        let stop = Arc::default();
        // If a handler is refused, its signal ends the run as a kill does, which is safe too.
        for &signal in STOPPING {
            let _ = register(signal, Arc::clone(&stop));
        }
        #[cfg(unix)]
        if !outlives_terminal() {
            let _ = register(consts::SIGHUP, Arc::clone(&stop));
        }
        // Passing the limit on file size should be an error to report, as a full disk is.
        #[cfg(unix)]
        let _ = register(consts::SIGXFSZ, Arc::default());
        stop
    });
}

/// Whether SIGHUP is ignored, as under `nohup`, which a handler would undo.
#[cfg(unix)]
fn outlives_terminal() -> bool {
    use std::io::IsTerminal;

    let ignored = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        u128::from_str_radix(status.split_once("SigIgn:")?.1.split_whitespace().next()?, 16).ok()
    });
    match ignored {
        Some(signals) => signals >> (consts::SIGHUP - 1) & 1 == 1,
        // Only Linux tells. Elsewhere, `nohup` shows in that it takes the terminal away.
        None => !std::io::stderr().is_terminal(),
    }
}

pub(crate) fn stop_requested() -> bool {
    STOP.get().is_some_and(|stop| stop.load(Ordering::Relaxed))
}
