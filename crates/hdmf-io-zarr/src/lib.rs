//! The Zarr backend of HDMF: v2 as hdmf-zarr 0.2 to 0.13 lay it out, and v3 as 0.14 does.
//!
//! ```
//! use hdmf_build::Mode;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("session.zarr");
//! let file = hdmf_io_zarr::open(&path, Mode::Create)?;
//! file.root().set_attribute("channels", 64_u8)?;
//! file.close()?;
//!
//! // JSON has no uint8, but the store's record of types has.
//! let file = hdmf_io_zarr::open(&path, Mode::Read)?;
//! assert_eq!(file.root().attribute("channels")?.map(|found| found.value), Some(64_u8.into()));
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! Chunks are stored as they are written, and metadata when the file is flushed or closed.
//! Pickled arrays are parsed as data; nothing in them is ever run.

mod array;
mod attributes;
mod beyond_python;
mod file;
mod json;
mod names;
mod pickle;
mod pointers;
mod record;
mod store;
mod tree;
mod values;

use std::fs;
use std::path::Path;
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, File, Mode, Result};

use crate::file::ZarrFile;
use crate::store::{Folder, Store, WritableStore, Zipped};
use crate::tree::Tree;

/// A version of the Zarr format, and with it a layout of hdmf-zarr.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Version {
    /// Zarr v2, as hdmf-zarr up to 0.13 writes it.
    V2,
    /// Zarr v3, as hdmf-zarr 0.14 writes it.
    #[default]
    V3,
}

/// Opens a Zarr store of either version in a folder, or creates one of version 3.
pub fn open(path: impl AsRef<Path>, mode: Mode) -> Result<File> {
    Options::default().open(path, mode)
}

/// Opens a Zarr store of either version, wherever it is, for reading.
pub fn open_store(store: Arc<dyn Store>) -> Result<File> {
    let location = store.location().to_owned();
    let tree = Tree::open(store, None).map_err(|error| error.in_file(location))?;
    Ok(File::from_source(Arc::new(ZarrFile::new(tree))))
}

/// Opens a Zarr store in a zip archive, for reading.
pub fn open_zip(bytes: Arc<dyn ByteSource>) -> Result<File> {
    let zipped = Zipped::open(bytes.clone()).map_err(|error| error.in_file(bytes.location()))?;
    open_store(Arc::new(zipped))
}

/// Starts a file in an empty store. It opens only once it is flushed, with its root written last;
/// dropped before that, it never does.
pub fn create_store(store: Arc<dyn WritableStore>, version: Version) -> File {
    File::from_backend(Arc::new(ZarrFile::new(Tree::create(store, version))))
}

/// Mends a store whose writer was killed, and tells whether there was anything to mend.
///
/// It removes half-written files and brings the consolidated metadata, which Python trusts, up to date.
pub fn recover(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    let mend = || {
        let folder = Arc::new(Folder::new(path, true)?);
        if folder.is_in_use() {
            return Err(Error::invalid("it is still being written"));
        }
        let tree = Tree::open(folder.clone(), Some(folder.clone()))?;
        let had_leftovers = folder.remove_partial_files()?;
        let is_stale = tree.is_stale()?;
        if is_stale {
            tree.change(&hdmf_build::ObjectPath::root(), false, |_| {})?;
        }
        tree.close()?;
        Ok(had_leftovers || is_stale)
    };
    mend().map_err(|error| error.in_file(path.display()))
}

/// The version of the Zarr group in the folder at `path`, if there is one.
pub fn version_of(path: impl AsRef<Path>) -> Option<Version> {
    [(names::V3_NODE, Version::V3), (names::V2_GROUP, Version::V2)]
        .into_iter()
        .find_map(|(name, version)| path.as_ref().join(name).is_file().then_some(version))
}

/// Settings for opening a Zarr store in a folder.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The version of a new store. One that exists keeps its own.
    pub version: Version,
    /// Write files in place, which is faster, as nobody reads the store before it is closed.
    /// Otherwise each file is written aside and renamed, so that a crash leaves it old or new.
    pub is_private: bool,
}

impl Options {
    /// Opens or creates a Zarr store with these settings.
    pub fn open(&self, path: impl AsRef<Path>, mode: Mode) -> Result<File> {
        let path = path.as_ref();
        self.open_folder(path, mode).map_err(|error| error.in_file(path.display()))
    }

    fn open_folder(&self, path: &Path, mode: Mode) -> Result<File> {
        let is_vacant = !path.try_exists()?
            || (mode != Mode::Read && fs::read_dir(path).is_ok_and(|mut all| all.next().is_none()));
        if mode.starts_empty(!is_vacant)? {
            if !is_vacant {
                remove_store(path)?;
            }
            return self.create_in(path);
        }
        let folder = Arc::new(Folder::new(path, !self.is_private)?);
        if mode == Mode::Read {
            return open_store(folder);
        }
        folder.mark_in_use();
        Ok(File::from_backend(Arc::new(ZarrFile::new(Tree::open(folder.clone(), Some(folder))?))))
    }

    fn create_in(&self, path: &Path) -> Result<File> {
        if !path.is_dir() {
            fs::create_dir(path)?;
        }
        let folder = Arc::new(Folder::new(path, !self.is_private)?);
        folder.mark_in_use();
        let file = create_store(folder, self.version);
        if !self.is_private {
            file.flush()?;
        }
        Ok(file)
    }
}

/// Empties the folder of a store that nobody is writing.
fn remove_store(path: &Path) -> Result<()> {
    if version_of(path).is_none() {
        return Err(Error::invalid("this is not a Zarr store, so it won't be replaced"));
    }
    let folder = Folder::new(path, true)?;
    if folder.is_in_use() {
        return Err(Error::invalid("it is open for writing elsewhere, so it won't be replaced"));
    }
    // The root goes first, so that a crash can't leave a store that opens with parts missing.
    for name in [names::V2_CONSOLIDATED, names::V2_GROUP, names::V3_NODE] {
        folder.remove(name)?;
    }
    folder.remove_folder("")
}
