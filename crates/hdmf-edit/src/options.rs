//! The settings of an edit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf_build::{Error, ErrorKind, Result};

/// How an edit is made.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct EditOptions {
    /// Checks the edit and lists its changes, but makes none. The file may be open only for reading.
    pub dry_run: bool,
    /// Setting this flag before the commit stops the edit, and undoes it.
    pub cancel: Option<Arc<AtomicBool>>,
}

impl EditOptions {
    /// The settings of a dry run.
    pub fn dry_run() -> Self {
        Self { dry_run: true, ..Self::default() }
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
            return Err(Error::new(ErrorKind::Cancelled, "the edit was interrupted"));
        }
        Ok(())
    }
}
