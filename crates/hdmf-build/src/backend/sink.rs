//! The writing side of a format.

use std::sync::Arc;

use crate::backend::{Encoding, VerbatimWriter};
use crate::{Array, Block, DatasetInfo, Error, Link, Note, ObjectPath, Result, Storage, Values};

/// The layout that a backend would give a dataset.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The nearest layout that the backend has, with its defaults filled in.
    pub storage: Storage,
    /// Each setting that it can't honour, and what stands in its place.
    pub changes: Vec<String>,
}

impl Fit {
    /// Starts from the layout that was asked for.
    pub fn new(storage: Storage) -> Self {
        Self { storage, changes: Vec::new() }
    }
}

/// The writing side of a format.
pub trait Sink: Send + Sync {
    /// Creates a group at a free path whose parent is a group.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if it can't be stored, and
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if the storage takes the name for
    /// another, as a disk that ignores case may.
    fn create_group(&self, path: &ObjectPath) -> Result<()>;

    /// The layout that this backend would give such a dataset.
    fn fit(&self, info: &DatasetInfo) -> Fit;

    /// Creates a dataset with a layout from [`Self::fit`], with nothing written.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if the format has no such type or shape, and
    /// otherwise those of [`Self::create_group`].
    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>>;

    /// Opens a dataset for writing.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if its description
    /// can't be read, and [`Unsupported`](crate::ErrorKind::Unsupported) if the backend can't write
    /// such a dataset.
    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>>;

    /// Creates a link. The target of a hard link exists.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if it can't be stored, and
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if the format can't say it.
    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()>;

    /// Adds or replaces an attribute. A reference whose target doesn't exist yet may be left
    /// dangling.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if it can't be stored, and
    /// [`Unsupported`](crate::ErrorKind::Unsupported) or [`Limit`](crate::ErrorKind::Limit) if the
    /// format can't hold the value.
    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()>;

    /// Removes an attribute that exists.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the change can't be stored.
    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()>;

    /// Removes a link, a dataset, or a group with all that is in it.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the change can't be stored.
    fn remove(&self, path: &ObjectPath) -> Result<()>;

    /// Hands all that was written to the operating system, so that it outlives the process.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if anything that was accepted can't be stored, as on a full
    /// disk.
    fn flush(&self) -> Result<()>;

    /// Flushes, and from then on lets other processes read while datasets grow.
    ///
    /// # Errors
    ///
    /// Those of [`Self::flush`], or if the file wasn't made in a way that allows recording.
    fn start_recording(&self) -> Result<()> {
        self.flush()
    }

    /// Checks that `bytes` more can be stored, for a format that a full disk could damage in
    /// mid-write.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if there is no room for them.
    fn reserve(&self, _bytes: u64) -> Result<()> {
        Ok(())
    }

    /// Flushes and releases the file. Nothing is called afterwards.
    ///
    /// # Errors
    ///
    /// Those of [`Self::flush`].
    fn close(&self) -> Result<()> {
        self.flush()
    }

    /// Takes what the user should know about what was stored since the last call.
    fn take_notes(&self) -> Vec<Note> {
        Vec::new()
    }

    /// Gives an object or a link another path, without copying its values.
    ///
    /// The parent of `to` is a group outside `from`, and has no member of that name. Links keep the
    /// paths that they name. References follow the object only if the format stores addresses.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if it can't be moved, and
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if the backend moves nothing.
    fn rename(&self, _from: &ObjectPath, _to: &ObjectPath) -> Result<()> {
        Err(Error::unsupported("objects can't be moved in this kind of file"))
    }

    /// A way to undo changes; `None` if the backend has none for this file.
    fn transactions(&self) -> Option<&dyn Transactions> {
        None
    }
}

/// Keeps a file's changes whole, or undoes them. No other call runs at the same time as these.
pub trait Transactions: Sync {
    /// Commits what was changed so far. From here on [`Sink::flush`] commits nothing, and
    /// [`Sink::close`] undoes the changes and fails.
    ///
    /// # Errors
    ///
    /// Those of [`Sink::flush`], and [`Invalid`](crate::ErrorKind::Invalid) if a transaction is
    /// open already.
    fn begin(&self) -> Result<()>;

    /// Ends the transaction, and makes its changes last.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if they can't be stored. They are then undone.
    fn commit(&self) -> Result<()>;

    /// Ends the transaction, and leaves the file open as it was when that began.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the disk fails.
    fn roll_back(&self) -> Result<()>;
}

/// An open dataset, for writing from any number of threads.
pub trait DatasetWriter: Send + Sync {
    /// Stores the elements of a block that isn't empty.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if they can't be stored, [`Corrupt`](crate::ErrorKind::Corrupt)
    /// if a chunk that they partly cover can't be decoded, and
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if the backend can't write the codecs.
    fn write(&self, block: &Block, values: &Values) -> Result<()>;

    /// Changes the length of axes. Elements that are cut off are gone, and new ones are unwritten.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the change can't be stored, or if the format can't resize
    /// this dataset.
    fn resize(&self, shape: &[u64]) -> Result<()>;

    /// Drops, unread, what a writer that was cut off may have left of a block of whole chunks or
    /// shards, which is about to be written again.
    ///
    /// # Errors
    ///
    /// If it can't be removed.
    fn discard(&self, _block: &Block) -> Result<()> {
        Ok(())
    }

    /// Access to chunks as stored, where they are packed elements passed through
    /// [`Storage::codecs`].
    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        None
    }

    /// Access to chunks as stored, where we can't write their codecs. They must have this encoding.
    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimWriter)> {
        None
    }
}

/// Writes chunks that are already encoded.
pub trait EncodedWriter: Sync {
    /// Stores chunks by their grid coordinates. The chunks of one shard are best given together.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if they can't be stored.
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()>;
}
