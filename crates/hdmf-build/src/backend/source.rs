//! The reading side of a format.

use std::path::PathBuf;
use std::sync::Arc;

use crate::backend::{Encoding, VerbatimReader};
use crate::{
    Attribute, Attributes, Block, DatasetInfo, Error, Link, Note, ObjectPath, Result, Values,
};

/// What a name in a group stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entry {
    /// A group.
    Group,
    /// A dataset.
    Dataset,
    /// A link, not followed.
    Link(Link),
    /// Something too damaged to tell, with the cause.
    Unreadable(String),
}

/// The reading side of a format.
pub trait Source: Send + Sync {
    /// The path or URL of the file, for messages and for resolving relative links.
    fn location(&self) -> &str;

    /// What is at `path`, whose parent is a group.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the group can't be
    /// read. A name that is absent is `None`, and no error.
    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>>;

    /// The members of a group, sorted by name.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the group can't be
    /// listed to its end. One damaged member is an [`Entry::Unreadable`], and no error.
    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>>;

    /// The names of the attributes of a group or dataset.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if they can't be
    /// listed.
    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>>;

    /// One attribute of a group or dataset.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if it can't be read,
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if its type has no counterpart here, and
    /// [`Limit`](crate::ErrorKind::Limit) if it is too large. One that is absent is `None`.
    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>>;

    /// All attributes of a group or dataset.
    ///
    /// # Errors
    ///
    /// Those of [`Self::attribute`], and [`Corrupt`](crate::ErrorKind::Corrupt) if a listed
    /// attribute is absent.
    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let mut all = Attributes::new();
        for name in self.attribute_names(path)? {
            let locate = |error: Error| error.at(format!("{path}@{name}"));
            let Some(attribute) = self.attribute(path, &name).map_err(locate)? else {
                return Err(locate(Error::corrupt("it was listed, but has vanished")));
            };
            all.insert(name, attribute);
        }
        Ok(all)
    }

    /// Opens a dataset, reading none of its values.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if its description
    /// can't be read, and [`Unsupported`](crate::ErrorKind::Unsupported) if its type or layout has
    /// no counterpart here.
    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>>;

    /// Checks that the file is still the one that was opened, where reads wouldn't have noticed.
    ///
    /// # Errors
    ///
    /// If it has been replaced or removed, or if the disk or the server can't be asked.
    fn confirm_unchanged(&self) -> Result<()> {
        Ok(())
    }

    /// A token that differs whenever the file's content does; `None` if the backend can't tell.
    ///
    /// An interrupted conversion compares it before it goes on.
    ///
    /// # Errors
    ///
    /// If the disk or the server can't be asked.
    fn stamp(&self) -> Result<Option<String>> {
        Ok(None)
    }

    /// Stops trusting any summary of the file that may be stale, as all of it is about to be copied
    /// or compared.
    ///
    /// A remote Zarr store then reads each object's own metadata in place of the consolidated copy.
    ///
    /// # Errors
    ///
    /// If what stands behind the summary can't be read.
    fn prepare_to_read_all(&self) -> Result<()> {
        Ok(())
    }

    /// Looks the file over for what someone who copies it should know.
    fn remarks(&self) -> Vec<Note> {
        Vec::new()
    }

    /// Forgets what it knows of a dataset that another process may have grown.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the dataset's
    /// description can't be read again.
    fn refresh(&self, _path: &ObjectPath) -> Result<()> {
        Ok(())
    }

    /// The same file as other code reads it; `None` if the backend has only one reader.
    ///
    /// A copy is verified against this, so that a fault of one reader can't vouch for itself.
    ///
    /// # Errors
    ///
    /// If the other reader can't open the file.
    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        Ok(None)
    }
}

/// An open dataset, for reading from any number of threads.
pub trait DatasetReader: Send + Sync {
    /// The dataset as it was when opened.
    fn info(&self) -> &DatasetInfo;

    /// The elements of a block that isn't empty.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if a chunk can't be read,
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if it can't be decoded,
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if its codec isn't built in, and
    /// [`Limit`](crate::ErrorKind::Limit) if the elements don't fit in memory.
    fn read(&self, block: &Block) -> Result<Values>;

    /// The values of several runs along the first axis, which ascend and lie within the shape.
    ///
    /// It is `None` unless the backend does better than a [`Self::read`] for each.
    ///
    /// # Errors
    ///
    /// Those of [`Self::read`].
    fn read_rows(&self, _runs: &[std::ops::Range<u64>]) -> Result<Option<Values>> {
        Ok(None)
    }

    /// The cells of [`DatasetInfo::grid`] that were ever written, in any order; `None` if any may
    /// have been.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if they can't be
    /// listed to their end.
    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        Ok(None)
    }

    /// Whether each of these cells was written, by asking for it; `None` if that can't be done.
    ///
    /// This and [`Self::count_written_chunks`] check the list of [`Self::written_chunks`], so they
    /// must not rest on it. Where they can't vouch for it, copies and comparisons read every
    /// element.
    ///
    /// # Errors
    ///
    /// If the storage can't be asked.
    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        let Some(reader) = self.encoded() else { return Ok(None) };
        let mut exists = Vec::with_capacity(cells.len());
        for cell in cells {
            let stored = reader.read_chunks(std::slice::from_ref(cell))?;
            exists.push(stored.iter().any(Option::is_some));
        }
        Ok(Some(exists))
    }

    /// The number of cells that were ever written; `None` if there is no second way to find that.
    ///
    /// # Errors
    ///
    /// If the storage can't be asked.
    fn count_written_chunks(&self) -> Result<Option<u64>> {
        Ok(None)
    }

    /// The other local files that hold its values, as those of an HDF5 virtual dataset do.
    ///
    /// # Errors
    ///
    /// If one of them can't be found.
    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        Ok(Vec::new())
    }

    /// The bytes that the values take in storage, if that is known.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the storage can't
    /// be asked.
    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(None)
    }

    /// Access to chunks as stored, where they are packed elements passed through
    /// [`Storage::codecs`](crate::Storage::codecs).
    fn encoded(&self) -> Option<&dyn EncodedReader> {
        None
    }

    /// Access to chunks as stored, where we can't write their codecs but a copy can keep them by
    /// taking this as its [`Storage::encoding`](crate::Storage::encoding).
    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        None
    }
}

/// Reads chunks without decoding them.
pub trait EncodedReader: Sync {
    /// The bytes of each chunk, or `None` if it was never written. Edge chunks have the full shape.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if one can't be read, and
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if the index that locates it is damaged.
    fn read_chunks(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>>;
}
