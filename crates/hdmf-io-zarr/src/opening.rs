//! Opening, creating and mending stores.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, File, Mode, ObjectPath, Result};

use crate::file::ZarrFile;
use crate::store::{Folder, Store, WritableStore, WriteBehind, Zipped};
use crate::transaction::{self, Committed, Staged};
use crate::tree::Tree;
use crate::{Version, names, version_of};

/// Opens a Zarr store of either version in a folder, or creates one of version 3.
///
/// ```
/// use hdmf_build::Mode;
///
/// let folder = tempfile::tempdir()?;
/// let file = hdmf_io_zarr::open(folder.path(), Mode::Create)?;
/// file.root().put("rate", 30_000.0)?;
/// file.close()?;
///
/// let file = hdmf_io_zarr::open(folder.path(), Mode::Read)?;
/// assert_eq!(file.dataset("rate")?.scalar::<f64>()?, 30_000.0);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// `NotFound` if the mode needs a store and there is none, and `Corrupt` if its root is damaged.
/// [`Options::open`] lists the rest.
pub fn open(path: impl AsRef<Path>, mode: Mode) -> Result<File> {
    Options::default().open(path, mode)
}

/// Opens a Zarr store of either version, wherever it is, for reading.
///
/// # Errors
///
/// `NotFound` if the store has no root group, and `Corrupt` if the metadata of its root is damaged.
/// `Unsupported` if the root is an array, or needs a newer release. `Io` or `Denied` if the store
/// can't be read.
pub fn open_store(store: Arc<dyn Store>) -> Result<File> {
    let location = store.location().to_owned();
    let tree = Tree::open(store, None).map_err(|error| error.in_file(location))?;
    Ok(File::from_source(Arc::new(ZarrFile::new(tree))))
}

/// Opens a Zarr store in a zip archive, for reading.
///
/// # Errors
///
/// `Corrupt` if the archive is damaged, and `Unsupported` if it holds several stores side by side.
/// The store in it can then fail as in [`open_store`].
pub fn open_zip(bytes: Arc<dyn ByteSource>) -> Result<File> {
    let zipped = Zipped::open(bytes.clone()).map_err(|error| error.in_file(bytes.location()))?;
    open_store(Arc::new(zipped))
}

/// Starts a file in an empty store.
///
/// The store opens only once the file is flushed, with its root written last. If the file is dropped
/// before that, it never does.
pub fn create_store(store: Arc<dyn WritableStore>, version: Version) -> File {
    File::from_backend(Arc::new(ZarrFile::new(Tree::create(store, version))))
}

/// Mends a store whose writer was killed, and tells whether there was anything to mend.
///
/// It undoes an edit that wasn't committed. After a recording, it removes half-written files and
/// brings the consolidated metadata, which Python trusts, up to date.
///
/// ```
/// use hdmf_build::Mode;
///
/// let folder = tempfile::tempdir()?;
/// hdmf_io_zarr::open(folder.path(), Mode::Create)?.close()?;
/// let was_damaged = hdmf_io_zarr::recover(folder.path())?;
/// assert!(!was_damaged);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// `Invalid` if the store is still being written, `NotFound` if there is none, and `Io` if it can't
/// be changed. `Corrupt` if its root or the journal of an edit is damaged, or if that journal doesn't
/// fit the store; nothing is changed then.
pub fn recover(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    mend(path).map_err(|error| error.in_file(path.display()))
}

fn mend(path: &Path) -> Result<bool> {
    let folder = Arc::new(Folder::new(path, true)?);
    if !folder.lock_alone() {
        return Err(Error::invalid("it is still being written"));
    }
    let had_edit = transaction::recover(&folder)?;
    let tree = Tree::open(folder.clone(), Some(folder.clone()))?;
    let had_leftovers = folder.remove_partial_files()?;
    let is_stale = tree.is_stale()?;
    if is_stale {
        // Any change has the consolidated metadata written anew.
        tree.change_metadata(&ObjectPath::root(), |_| {})?;
    }
    tree.close()?;
    Ok(had_edit || had_leftovers || is_stale)
}

/// Settings for opening a Zarr store in a folder.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The version of a new store. One that exists keeps its own.
    pub version: Version,
    /// Write files in place, which is faster, as nobody reads the store before it is closed.
    /// Otherwise each file is written aside and renamed, so that a crash leaves it old or new.
    /// A private store has no transactions, and may have several writers.
    ///
    /// Until a new private store is first flushed, other threads make its folders and small files.
    /// If one of those fails, a later call says so, and the store can no longer be completed.
    pub is_private: bool,
}

impl Options {
    /// Opens or creates a Zarr store with these settings.
    ///
    /// ```
    /// use hdmf_build::Mode;
    /// use hdmf_io_zarr::{Options, Version};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let mut options = Options::default();
    /// options.version = Version::V2;
    /// options.open(folder.path(), Mode::Create)?.close()?;
    /// assert!(folder.path().join(".zgroup").exists());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if the mode needs a store and there is none, and `AlreadyExists` if it needs a
    /// vacant path. `Invalid` if it would replace a folder that is no Zarr store, or replace or edit
    /// a store that is being written. A store that exists can also fail as in [`open_store`], and
    /// with `Corrupt` if it holds the journal of an edit that is damaged or doesn't fit it.
    pub fn open(&self, path: impl AsRef<Path>, mode: Mode) -> Result<File> {
        let path = path.as_ref();
        self.open_folder(path, mode).map_err(|error| error.in_file(path.display()))
    }

    fn open_folder(&self, path: &Path, mode: Mode) -> Result<File> {
        let is_vacant = !path.try_exists()? || (mode != Mode::Read && is_empty_folder(path));
        if mode.starts_empty(!is_vacant)? {
            if !is_vacant {
                remove_store(path)?;
            }
            return self.create_in(path);
        }
        let folder = Folder::new(path, !self.is_private)?;
        if mode == Mode::Read {
            let tree = Tree::read(Committed::open(folder)?)?;
            return Ok(File::from_source(Arc::new(ZarrFile::new(tree))));
        }
        let tree = if self.is_private { edit_in_place(path, folder)? } else { edit(folder)? };
        Ok(File::from_backend(Arc::new(ZarrFile::new(tree))))
    }

    fn create_in(&self, path: &Path) -> Result<File> {
        if !path.is_dir() {
            fs::create_dir(path)?;
        }
        let folder = Arc::new(Folder::new(path, !self.is_private)?);
        folder.mark_in_use();
        let store: Arc<dyn WritableStore> = if self.is_private {
            Arc::new(WriteBehind::new(folder.clone()))
        } else {
            folder.clone()
        };
        let tree = Tree::create(store, self.version).with_mover(folder);
        let file = File::from_backend(Arc::new(ZarrFile::new(tree)));
        if !self.is_private {
            file.flush()?;
        }
        Ok(file)
    }
}

fn edit(folder: Folder) -> Result<Tree> {
    if !folder.lock_alone() {
        return Err(Error::invalid("it is open for writing elsewhere, so it can't be edited"));
    }
    Tree::edit(Staged::open(folder)?)
}

fn edit_in_place(path: &Path, folder: Folder) -> Result<Tree> {
    if transaction::has_journal(&folder)? {
        mend(path)?;
    }
    folder.mark_in_use();
    let folder = Arc::new(folder);
    Ok(Tree::open(folder.clone(), Some(folder.clone()))?.with_mover(folder))
}

fn is_empty_folder(path: &Path) -> bool {
    fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none())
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
    // A journal would put it back, so that goes too.
    for name in [transaction::JOURNAL, names::V2_CONSOLIDATED, names::V2_GROUP, names::V3_NODE] {
        folder.remove(name)?;
    }
    folder.remove_folder("")
}
