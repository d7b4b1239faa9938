//! Signals that ask a run to save itself and stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::consts;
use signal_hook::flag::register;

/// `mpirun` passes on the user signals without the kill that soon follows its SIGTERM.
#[cfg(unix)]
const STOPPING: &[i32] = &[consts::SIGINT, consts::SIGTERM, consts::SIGUSR1, consts::SIGUSR2];
#[cfg(not(unix))]
const STOPPING: &[i32] = &[consts::SIGINT, consts::SIGTERM];

static STOP: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on, the stopping signals only raise a flag. A second one does no more, since
/// launchers and `timeout` often deliver the same signal twice.
pub(super) fn listen() {
    STOP.get_or_init(|| {
        let stop = Arc::default();
        // If a handler is refused, its signal ends the run as a kill does, which is safe too.
        for &signal in STOPPING {
            let _ = register(signal, Arc::clone(&stop));
        }
        // Passing the limit on file size should be an error to report, as a full disk is.
        #[cfg(unix)]
        let _ = register(consts::SIGXFSZ, Arc::default());
        stop
    });
}

pub(super) fn stop_requested() -> bool {
    STOP.get().is_some_and(|stop| stop.load(Ordering::Relaxed))
}
