//! The progress bar.

use std::sync::Arc;
use std::time::Duration;

use hdmf::{Error, Files, Progress, Resources, Stage};
use indicatif::{ProgressBar, ProgressStyle};

use crate::output;

/// Work that is over sooner than this shows no bar.
const DELAY: Duration = Duration::from_millis(200);
const TEMPLATE: &str = "{msg:9} {wide_bar} {bytes}/{total_bytes}  {bytes_per_sec}  {eta} left";
const FILES_TEMPLATE: &str = "{wide_bar} {pos}/{len} files  {eta} left";

/// A bar on standard error, if that is a terminal. It is cleared on drop.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    /// Shows the progress of work that uses `resources`, and has the first Ctrl-C stop it in good order.
    pub(crate) fn watch(resources: &mut Resources) -> Self {
        let style =
            ProgressStyle::with_template(TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::no_length().with_style(style);
        let shown = bar.clone();
        resources.cancel = Some(crate::signals::cancel_flag());
        resources.progress = Some(Arc::new(move |progress| show(&shown, progress)));
        Self(bar)
    }

    /// Shows how many of the files have been looked at.
    pub(crate) fn count(files: &mut Files) -> Self {
        let style = ProgressStyle::with_template(FILES_TEMPLATE)
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::no_length().with_style(style);
        let shown = bar.clone();
        let total = files.names().len() as u64;
        *files = files.clone().on_progress(move |done| {
            if done as u64 == total && shown.length().is_some() {
                shown.finish_and_clear();
            } else if shown.elapsed() > DELAY && (done as u64) < total {
                shown.set_length(total);
                shown.set_position(done as u64);
            }
            Ok(())
        });
        Self(bar)
    }

    /// What says an error without tearing the bar.
    pub(crate) fn diagnostics(&self) -> impl Fn(&Error) + Send + Sync + use<> {
        let bar = self.0.clone();
        move |error| match bar.length() {
            Some(_) => bar.suspend(|| output::diagnose("error", error)),
            None => output::diagnose("error", error),
        }
    }
}

fn show(bar: &ProgressBar, progress: Progress) {
    if bar.elapsed() <= DELAY {
        return;
    }
    bar.set_message(if progress.stage == Stage::Copying { "copying" } else { "comparing" });
    bar.set_length(progress.total);
    bar.set_position(progress.done);
}

impl Drop for Bar {
    fn drop(&mut self) {
        if self.0.length().is_some() {
            self.0.finish_and_clear();
        }
    }
}
