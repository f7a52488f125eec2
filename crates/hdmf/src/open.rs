//! Opening a file of any format.

use std::path::Path;
use std::sync::Arc;

use hdmf_build::backend::Opener;
use hdmf_build::{Error, ErrorKind, File, Mode, Result};

use crate::Format;
use crate::format::{Packaging, Tuning};
use crate::local::LocalFile;

/// Opens a file, a store or a zipped store of any format for reading. Only its root is read.
///
/// With the feature `remote`, `path` may be an `http://`, `https://` or `s3://` URL.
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
    /// Follow external links that lead to a server, or out of a file that is on one. Otherwise a file
    /// could make you contact any host, with your credentials.
    pub follow_remote_links: bool,
    /// How servers are reached.
    #[cfg(feature = "remote")]
    pub remote: crate::RemoteOptions,
}

impl OpenOptions {
    /// The default settings with this mode.
    pub fn new(mode: Mode) -> Self {
        Self { mode, ..Self::default() }
    }

    /// Opens a file with these settings. External links are followed for reading.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<File> {
        let path = path.as_ref();
        let file = match url(path) {
            Some(_) if self.mode != Mode::Read => {
                Err(Error::unsupported("a file on a server can only be opened for reading"))
            }
            #[cfg(feature = "remote")]
            Some(url) => crate::remote::open(url, self),
            #[cfg(not(feature = "remote"))]
            Some(_) => Err(Error::unsupported("this build leaves out the feature remote")),
            None => self.open_local(path),
        };
        Ok(self.complete(file.map_err(|error| error.in_file(location_of(path)))?))
    }

    fn open_local(&self, path: &Path) -> Result<File> {
        let is_new = self.mode.starts_empty(path.try_exists()?)?;
        if self.mode == Mode::Read && !path.is_dir() {
            let bytes = LocalFile::open(path)?;
            if Packaging::of(&bytes)? == Packaging::Zip {
                return Packaging::Zip.open(Arc::new(bytes));
            }
        }
        let format = if is_new {
            self.format.unwrap_or_else(|| Format::for_name(path))
        } else {
            Format::detect(path)?
        };
        format.open(
            path,
            self.mode,
            Tuning { for_recording: self.for_recording, ..Tuning::default() },
        )
    }

    /// Gives a backend's file what needs all backends or a schema.
    pub(crate) fn complete(&self, file: File) -> File {
        let for_links = Self { mode: Mode::Read, ..self.clone() };
        file.map_source(hdmf_build::schema::with_schema_types)
            .with_opener(Arc::new(Neighbours(for_links)))
    }
}

/// The URL that `path` is, unless it is a local path.
pub(crate) fn url(path: &Path) -> Option<&str> {
    let is_known = |scheme: &str| {
        ["http", "https", "s3"].iter().any(|known| scheme.eq_ignore_ascii_case(known))
    };
    path.to_str().filter(|text| text.split_once("://").is_some_and(|(scheme, _)| is_known(scheme)))
}

/// A path or a URL as messages show it: without a URL's query and password, which may be secret.
///
/// ```
/// assert_eq!(hdmf::location_of("https://example.org/a.nwb?token=secret"), "https://example.org/a.nwb");
/// ```
pub fn location_of(path: impl AsRef<Path>) -> String {
    url(path.as_ref())
        .map_or_else(|| path.as_ref().display().to_string(), hdmf_build::store::without_secrets)
}

struct Neighbours(OpenOptions);

impl Opener for Neighbours {
    fn open(&self, from: &str, target: &str) -> Result<File> {
        if [from, target].iter().all(|place| url(Path::new(place)).is_none()) {
            return self.0.open(Path::new(from).parent().unwrap_or(Path::new("")).join(target));
        }
        if !self.0.follow_remote_links {
            let cause = "links to a server, or out of a file on one, are followed only if you allow it (--follow-remote-links)";
            return Err(Error::new(ErrorKind::Denied, cause));
        }
        #[cfg(feature = "remote")]
        if url(Path::new(target)).is_none() {
            return self.0.open(hdmf_remote::join(from, target)?);
        }
        self.0.open(target)
    }
}
