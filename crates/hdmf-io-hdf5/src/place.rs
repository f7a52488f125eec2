//! Where a local file is, and the paths by which it names other files.

use std::path::{Path, PathBuf};

use hdmf_build::Result;

/// Where a local file is, whatever becomes of the working folder.
#[derive(Debug, Clone)]
pub(crate) struct Place {
    pub(crate) path: PathBuf,
    /// The working folder when the file was opened, from which libhdf5 takes some relative paths.
    pub(crate) working_folder: Option<PathBuf>,
}

impl Place {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        Ok(Self { path: std::path::absolute(path)?, working_folder: std::env::current_dir().ok() })
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// A folder that a variable of libhdf5's names, where `${ORIGIN}` stands for the file's own.
    pub(crate) fn expand(&self, prefix: &Path) -> PathBuf {
        match prefix.strip_prefix("${ORIGIN}") {
            Ok(rest) => self.folder().join(rest),
            Err(_) => prefix.to_owned(),
        }
    }
}

/// A path as a file names it, in bytes that needn't be UTF-8.
pub(crate) fn path_from(name: &str) -> PathBuf {
    let bytes = hdmf_build::backend::unescape(name);
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(&bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
}
