//! The progress bar, and stopping at Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use hdmf::{Progress, Resources, Result, Stage};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

/// Work that is over sooner than this shows no bar.
const DELAY: Duration = Duration::from_millis(200);

/// A bar on standard error, if that is a terminal. It is cleared on drop.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    /// Shows the progress of work that uses `resources`, and has the first Ctrl-C stop it in good order.
    pub(crate) fn watch(resources: &mut Resources) -> Result<Self> {
        let cancel = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_shutdown(signal, 2, cancel.clone())?;
            signal_hook::flag::register(signal, cancel.clone())?;
        }
        let style = ProgressStyle::with_template(
            "{msg:9} {wide_bar} {bytes}/{total_bytes}  {bytes_per_sec}  {eta} left",
        );
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let shown = bar.clone();
        resources.cancel = Some(cancel);
        resources.progress = Some(Arc::new(move |progress: Progress| {
            if shown.elapsed() > DELAY {
                shown.set_message(if progress.stage == Stage::Copying {
                    "copying"
                } else {
                    "comparing"
                });
                shown.set_length(progress.total);
                shown.set_position(progress.done);
            }
        }));
        Ok(Self(bar))
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if self.0.length().is_some() {
            self.0.finish_and_clear();
        }
    }
}
