//! Ctrl-C and its kin.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

static CANCEL: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// Has the first signal set the returned flag, for work that can stop in good order.
pub(crate) fn cancel_flag() -> Arc<AtomicBool> {
    CANCEL.get_or_init(Arc::default).clone()
}

/// Has a signal end the program with a message and the status of a job that couldn't be done.
/// If that can't be arranged, signals keep their usual effect.
#[cfg(unix)]
pub(crate) fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    use crate::verdict::Verdict;

    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            // Past a limit on file size, the write fails like any other, and reports that itself.
            if signal == SIGXFSZ {
                continue;
            }
            if let Some(cancel) = CANCEL.get() {
                let was_asked_before = cancel.swap(true, Ordering::Relaxed);
                if !was_asked_before {
                    continue;
                }
            }
            crate::output::diagnose("error", "interrupted");
            signal_hook::low_level::exit(Verdict::Failed.status().into());
        }
    });
}

#[cfg(not(unix))]
pub(crate) fn watch() {}
