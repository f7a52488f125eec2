//! Opening a file of any format.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdmf_build::backend::Opener;
use hdmf_build::{Error, ErrorKind, File, Mode, Result};

use crate::format::Format;
use crate::local::LocalFile;
use crate::location::{file_url, local_path, location_of, refuse_broken_link, server_url};
use crate::packaging::Packaging;
use crate::settings::BackendSettings;

/// Opens a file, a store or a zipped store of any format for reading. Only its root is read.
///
/// `path` may be a `file://` URL, and with the feature `remote` an `http://`, `https://` or `s3://` URL,
/// or the address of one asset in the DANDI archive.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("session.zarr");
/// # hdmf::create(&path, hdmf::Format::Zarr3, |file| file.root().put("speed", vec![0.0, 0.4]))?;
/// let file = hdmf::open(&path)?;
/// let speed: Vec<f64> = file.dataset("speed")?.select(..)?.into_vec()?;
/// assert_eq!(speed, [0.0, 0.4]);
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`NotFound`](ErrorKind::NotFound) if nothing is there, [`Corrupt`](ErrorKind::Corrupt)
/// if it is damaged or of no known format, [`Denied`](ErrorKind::Denied) if a server refuses, and
/// [`Unsupported`](ErrorKind::Unsupported) if this build leaves out what is needed to read it.
pub fn open(path: impl AsRef<Path>) -> Result<File> {
    OpenOptions::default().open(path)
}

/// Undoes an edit that was cut off, or makes such a recording open normally, and tells whether
/// there was anything to mend.
///
/// A sound file isn't touched.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("session.nwb");
/// hdmf::create(&path, hdmf::Format::Hdf5, |_| Ok(()))?;
/// assert!(!hdmf::recover(&path)?);
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// It fails as [`Format::detect`] does, and with [`Io`](ErrorKind::Io) if the file can't be
/// written. A file that we are still recording is refused.
pub fn recover(path: impl AsRef<Path>) -> Result<bool> {
    let path = local_path(path.as_ref())?;
    Format::detect(&path)?.recover(&path)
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
/// assert!(hdmf::open(&path)?.root().attribute("reviewed")?.is_some());
/// # Ok::<(), hdmf::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Whether to read, change or create the file.
    pub mode: Mode,
    /// The format of a new file; by default [`Format::for_name`]. One that exists keeps its own.
    pub format: Option<Format>,
    /// Whether to allow [`File::start_recording`], for which an HDF5 file needs the layout of HDF5 1.10.
    pub for_recording: bool,
    /// Whether to follow external links that lead to a server, or out of a file that is on one.
    /// It is off by default, as a file could make you contact any host, with your credentials.
    pub follow_remote_links: bool,
    /// What reads an HDF5 file that is opened only for reading. By default the variable
    /// `HDMF_HDF5_READER` decides, and without it the reader in Rust, with libhdf5 behind it.
    #[cfg(feature = "hdf5")]
    pub hdf5_reader: Option<crate::Hdf5Reader>,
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
    ///
    /// # Errors
    ///
    /// It fails as [`open()`] does. The kind is also [`AlreadyExists`](ErrorKind::AlreadyExists) if
    /// the mode asks for a new file and one is there, and [`Unsupported`](ErrorKind::Unsupported) for
    /// a file on a server or a zip archive in any mode but reading.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<File> {
        let path = path.as_ref();
        let opened = match server_url(path) {
            Some(_) if self.mode != Mode::Read => {
                Err(Error::unsupported("a file on a server can only be opened for reading"))
            }
            #[cfg(feature = "remote")]
            Some(url) => crate::remote::open(url, &self.remote, self.settings()),
            #[cfg(not(feature = "remote"))]
            Some(_) => Err(Error::unsupported("this build leaves out the feature remote")),
            None => self.open_local(&local_path(path)?),
        };
        let file = opened.map_err(|error| error.in_file(location_of(path)))?;
        Ok(self.complete(file))
    }

    #[cfg(feature = "remote")]
    pub(crate) fn open_asset(&self, asset: &hdmf_remote::Asset) -> Result<File> {
        Ok(self.complete(crate::remote::open_asset(asset, self.settings())?))
    }

    fn open_local(&self, path: &Path) -> Result<File> {
        if !matches!(self.mode, Mode::Create | Mode::CreateNew) {
            refuse_broken_link(path)?;
        }
        let is_new = self.mode.starts_empty(path.try_exists()?)?;
        if self.mode == Mode::Read && !path.is_dir() {
            let bytes = LocalFile::open(path)?;
            if Packaging::of(&bytes)? == Packaging::Zip {
                return Packaging::Zip.open(Arc::new(bytes.held_unchanged()), self.settings());
            }
        }
        let format = if is_new {
            self.format.unwrap_or_else(|| Format::for_name(path))
        } else {
            Format::detect(path)?
        };
        format.open(path, self.mode, self.settings())
    }

    fn settings(&self) -> BackendSettings {
        BackendSettings {
            for_recording: self.for_recording,
            #[cfg(feature = "hdf5")]
            hdf5_reader: self.hdf5_reader,
            ..BackendSettings::default()
        }
    }

    /// Gives a backend's file what needs all backends or a schema.
    pub(crate) fn complete(&self, file: File) -> File {
        let opener = LinkedFileOpener::new(self);
        file.map_source(hdmf_build::schema::with_schema_types).with_opener(Arc::new(opener))
    }
}

/// Opens the files that one file links to.
struct LinkedFileOpener {
    options: OpenOptions,
    /// What a relative path of that file was relative to when it was opened.
    working_folder: Option<PathBuf>,
}

impl LinkedFileOpener {
    fn new(options: &OpenOptions) -> Self {
        Self {
            options: OpenOptions { mode: Mode::Read, ..options.clone() },
            working_folder: std::env::current_dir().ok(),
        }
    }

    fn open_local(&self, from: &Path, target: &Path) -> Result<File> {
        let folder = from.parent().unwrap_or(Path::new(""));
        let path = folder.join(local_path(target)?);
        // The path stays as short as it was typed, for as long as it means the same.
        match &self.working_folder {
            Some(earlier) if std::env::current_dir().ok().as_ref() != Some(earlier) => {
                self.options.open(earlier.join(path))
            }
            _ => self.options.open(path),
        }
    }
}

impl Opener for LinkedFileOpener {
    fn open(&self, from: &str, target: &str) -> Result<File> {
        let is_from_server = server_url(Path::new(from)).is_some();
        let is_to_server = server_url(Path::new(target)).is_some();
        if !is_from_server && !is_to_server {
            return self.open_local(Path::new(from), Path::new(target));
        }
        if !self.options.follow_remote_links {
            let cause = "links to a server, or out of a file on one, are followed only if you allow it (--follow-remote-links)";
            return Err(Error::new(ErrorKind::Denied, cause));
        }
        if file_url(Path::new(target)).is_some() {
            let cause = "a file on a server can't lead to your own disk";
            return Err(Error::new(ErrorKind::Denied, cause));
        }
        #[cfg(feature = "remote")]
        if !is_to_server {
            return self.options.open(hdmf_remote::join(from, target)?);
        }
        self.options.open(target)
    }
}
