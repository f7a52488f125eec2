//! Opening a file of any format.

use std::path::Path;
use std::sync::Arc;

use hdmf_build::backend::Opener;
use hdmf_build::{File, Mode, Result};

use crate::Format;
use crate::format::Tuning;

/// Opens a file or a store of any format for reading. Only its root is read.
pub fn open(path: impl AsRef<Path>) -> Result<File> {
    OpenOptions::default().open(path)
}

/// Makes a recording that was cut off open normally, and tells whether there was anything to mend.
///
/// A sound file isn't touched, and one that we are still recording is refused.
pub fn recover(path: impl AsRef<Path>) -> Result<bool> {
    Format::detect(&path)?.recover(path.as_ref())
}

/// Settings for opening a file.
///
/// ```
/// use hdmf::{Mode, OpenOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes.zarr");
/// let file = OpenOptions::new(Mode::Append).open(&path)?;
/// file.root().set_attribute("reviewed", true)?;
/// file.close()?;
/// # Ok::<(), hdmf::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Whether to read, change or create the file.
    pub mode: Mode,
    /// The format of a new file; by default [`Format::for_name`]. One that exists keeps its own.
    pub format: Option<Format>,
    /// Allow [`File::start_recording`], for which an HDF5 file needs the layout of HDF5 1.10.
    pub for_recording: bool,
}

impl OpenOptions {
    /// The default settings with this mode.
    pub fn new(mode: Mode) -> Self {
        Self { mode, ..Self::default() }
    }

    /// Opens a file with these settings. External links are followed for reading.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<File> {
        let path = path.as_ref();
        let is_new =
            self.mode.starts_empty(path.exists()).map_err(|error| error.in_file(path.display()))?;
        let format = if is_new {
            self.format.unwrap_or_else(|| Format::for_name(path))
        } else {
            Format::detect(path)?
        };
        let tuning = Tuning { for_recording: self.for_recording, ..Tuning::default() };
        Ok(complete(format.open(path, self.mode, tuning)?))
    }
}

/// Gives a backend's file what needs all backends or a schema.
pub(crate) fn complete(file: File) -> File {
    file.map_source(hdmf_build::schema::with_schema_types).with_opener(Arc::new(Neighbours))
}

struct Neighbours;

impl Opener for Neighbours {
    fn open(&self, from: &str, target: &str) -> Result<File> {
        open(Path::new(from).parent().unwrap_or(Path::new("")).join(target))
    }
}
