//! Opening the files that commands read.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hdmf::{File, Files, Mode, OpenOptions, Result};

static OPTIONS: OnceLock<OpenOptions> = OnceLock::new();

/// The flags that every command has.
#[derive(clap::Args)]
pub(crate) struct Flags {
    /// Follow external links that lead to a server, or out of a file that is on one
    #[arg(long, global = true)]
    follow_remote_links: bool,
    /// What reads HDF5 files: rust, libhdf5, or auto, which is rust with libhdf5 behind it
    #[arg(long, global = true, value_name = "READER")]
    hdf5_reader: Option<hdmf::Hdf5Reader>,
}

impl Flags {
    /// Has every later [`open`] follow these flags.
    pub(crate) fn apply(self) {
        let mut options = OpenOptions::default();
        options.follow_remote_links = self.follow_remote_links;
        options.hdf5_reader = self.hdf5_reader;
        let _ = OPTIONS.set(options);
    }
}

/// The files at these paths, with folders and dandisets searched.
pub(crate) fn files(paths: &[PathBuf]) -> Files {
    Files::find(paths, OPTIONS.get_or_init(OpenOptions::default))
}

pub(crate) fn open(path: impl AsRef<Path>) -> Result<File> {
    open_as(path, Mode::Read)
}

pub(crate) fn open_as(path: impl AsRef<Path>, mode: Mode) -> Result<File> {
    let mut options = OPTIONS.get_or_init(OpenOptions::default).clone();
    options.mode = mode;
    options.open(path)
}
