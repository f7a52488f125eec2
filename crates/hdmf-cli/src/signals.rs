//! Ctrl-C and its kin.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

static CANCEL: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// Has the first signal set the returned flag, for work that can stop in good order.
pub(crate) fn ask_first() -> Arc<AtomicBool> {
    CANCEL.get_or_init(Arc::default).clone()
}

/// Has a signal end the program with a message and the status of a job that couldn't be done.
/// If that can't be arranged, signals keep their usual effect.
#[cfg(unix)]
pub(crate) fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        // Past a limit on file size, the write fails like any other, and reports that itself.
        for _ in signals.forever().filter(|signal| *signal != SIGXFSZ) {
            if CANCEL.get().is_none_or(|cancel| cancel.swap(true, Ordering::Relaxed)) {
                crate::output::diagnose("error", "interrupted");
                signal_hook::low_level::exit(2);
            }
        }
    });
}

#[cfg(not(unix))]
pub(crate) fn watch() {}
