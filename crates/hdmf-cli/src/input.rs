//! Opening the files that commands read.

use std::path::Path;
use std::sync::OnceLock;

use hdmf::{File, OpenOptions, Result};

static OPTIONS: OnceLock<OpenOptions> = OnceLock::new();

/// The flags that every command has.
#[derive(clap::Args)]
pub(crate) struct Flags {
    /// Follow external links that lead to a server, or out of a file that is on one
    #[arg(long, global = true)]
    follow_remote_links: bool,
}

impl Flags {
    /// Has every later [`open`] follow these flags.
    pub(crate) fn apply(self) {
        let mut options = OpenOptions::default();
        options.follow_remote_links = self.follow_remote_links;
        let _ = OPTIONS.set(options);
    }
}

pub(crate) fn open(path: impl AsRef<Path>) -> Result<File> {
    OPTIONS.get_or_init(OpenOptions::default).open(path)
}
