//! The traits that a storage format implements.
//!
//! A format that can be read implements [`Source`] and [`DatasetReader`]. One that can be written
//! adds [`Sink`] and [`DatasetWriter`]. [`File::from_source`](crate::File::from_source) and
//! [`File::from_backend`](crate::File::from_backend) put the tree on top, and
//! `testing::conformance` (feature `testing`) checks the behaviour.
//!
//! Paths given to a backend pass through no links, and the tree has already checked blocks,
//! values and layouts. The tree also adds the file's name and the object's path to errors.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

pub use crate::encoding::{Encoding, VerbatimReader, VerbatimWriter};
pub use crate::escape::{escape, unescape};
use crate::{
    Array, Attribute, Attributes, Block, DatasetInfo, Error, File, Link, Note, ObjectPath, Result,
    Storage, Values, limits,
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
    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>>;

    /// The members of a group, sorted by name.
    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>>;

    /// The names of the attributes of a group or dataset.
    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>>;

    /// One attribute of a group or dataset.
    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>>;

    /// All attributes of a group or dataset.
    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let mut all = Attributes::new();
        for name in self.attribute_names(path)? {
            let vanished = || Error::corrupt("it was listed, but has vanished");
            let attribute =
                self.attribute(path, &name).and_then(|found| found.ok_or_else(vanished));
            let attribute = attribute.map_err(|error| error.at(format!("{path}@{name}")))?;
            all.insert(name, attribute);
        }
        Ok(all)
    }

    /// Opens a dataset, reading none of its values.
    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>>;

    /// An error if the file has been replaced since it was opened, where reads wouldn't have noticed.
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

    /// Stops trusting any summary of the file that may be stale, as all of it is about to be copied or compared.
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
    fn refresh(&self, _path: &ObjectPath) -> Result<()> {
        Ok(())
    }
}

/// An open dataset, for reading from any number of threads.
pub trait DatasetReader: Send + Sync {
    /// The dataset as it was when opened.
    fn info(&self) -> &DatasetInfo;

    /// The elements of a block that isn't empty.
    fn read(&self, block: &Block) -> Result<Values>;

    /// The cells of [`DatasetInfo::grid`] that were ever written, in any order; `None` if any may have been.
    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        Ok(None)
    }

    /// Whether each of these cells was written, by asking for it; `None` if that can't be done.
    ///
    /// This and [`Self::count_written_chunks`] check the list of [`Self::written_chunks`], so they
    /// must not rest on it. Where they can't vouch for it, copies and comparisons read every element.
    ///
    /// # Errors
    ///
    /// If the storage can't be asked.
    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        let Some(reader) = self.encoded() else { return Ok(None) };
        let exists = |cell| {
            let stored = reader.read_chunks(std::slice::from_ref(cell))?;
            Ok(stored.iter().any(Option::is_some))
        };
        cells.iter().map(exists).collect::<Result<_>>().map(Some)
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
    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(None)
    }

    /// Access to chunks as stored, where they are packed elements passed through [`Storage::codecs`].
    fn encoded(&self) -> Option<&dyn EncodedReader> {
        None
    }

    /// Access to chunks as stored, where we can't write their codecs but a copy can keep them by
    /// taking this as its [`Storage::encoding`].
    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        None
    }
}

/// Reads chunks without decoding them.
pub trait EncodedReader: Sync {
    /// The bytes of each chunk, or `None` if it was never written. Edge chunks have the full shape.
    fn read_chunks(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>>;
}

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
    fn create_group(&self, path: &ObjectPath) -> Result<()>;

    /// The layout that this backend would give such a dataset.
    fn fit(&self, info: &DatasetInfo) -> Fit;

    /// Creates a dataset with a layout from [`Self::fit`], with nothing written.
    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>>;

    /// Opens a dataset for writing.
    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>>;

    /// Creates a link. The target of a hard link exists.
    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()>;

    /// Adds or replaces an attribute. A reference whose target doesn't exist yet may be left dangling.
    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()>;

    /// Removes an attribute that exists.
    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()>;

    /// Removes a link, a dataset, or a group with all that is in it.
    fn remove(&self, path: &ObjectPath) -> Result<()>;

    /// Hands all that was written to the operating system, so that it outlives the process.
    fn flush(&self) -> Result<()>;

    /// Flushes, and from then on lets other processes read while datasets grow.
    fn start_recording(&self) -> Result<()> {
        self.flush()
    }

    /// An error unless `bytes` more can be stored, for a format that a full disk could damage in mid-write.
    fn reserve(&self, _bytes: u64) -> Result<()> {
        Ok(())
    }

    /// Flushes and releases the file. Nothing is called afterwards.
    fn close(&self) -> Result<()> {
        self.flush()
    }

    /// Takes what the user should know about what was stored since the last call.
    fn take_notes(&self) -> Vec<Note> {
        Vec::new()
    }
}

/// An open dataset, for writing from any number of threads.
pub trait DatasetWriter: Send + Sync {
    /// Stores the elements of a block that isn't empty.
    fn write(&self, block: &Block, values: &Values) -> Result<()>;

    /// Changes the length of axes. Elements that are cut off are gone, and new ones are unwritten.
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

    /// Access to chunks as stored, where they are packed elements passed through [`Storage::codecs`].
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
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()>;
}

/// Opens the files that external links and references name.
pub trait Opener: Send + Sync {
    /// Opens `target` for reading, as named in the file at the location `from`.
    fn open(&self, from: &str, target: &str) -> Result<File>;
}

/// How a backend gets at the chunks of a dataset, for [`read_by_chunk`].
pub trait ChunkReader: Sync {
    /// A chunk as it is stored.
    type Stored: Send;

    /// Whether asking for many chunks at once is quicker than asking on each core.
    fn prefers_batches(&self) -> bool;

    /// Each chunk, or `None` if it was never written.
    fn fetch(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Self::Stored>>>;

    /// All elements of a chunk, including any past the dataset's end.
    fn decode(&self, stored: Self::Stored) -> Result<Values>;
}

/// Reads `block` of a chunked dataset, decoding on all cores.
pub fn read_by_chunk<R: ChunkReader>(
    info: &DatasetInfo,
    block: &Block,
    reader: &R,
) -> Result<Values> {
    const BATCH_BYTES: u64 = 64 << 20;
    let grid = info.grid()?;
    let cells = grid.cells_touching(block);
    let blank = || Values::filled(&info.dtype, info.storage.fill.as_ref(), block.count()?);
    let in_chunk = |cell: &[u64], error: Error| error.context(format!("chunk {cell:?}"));
    let fetch = |cell: &[u64]| {
        fetch_all(reader, &[cell.to_vec()])
            .map(|mut one| one.pop().flatten())
            .map_err(|error| in_chunk(cell, error))
    };
    let decode = |cell: &[u64], stored| {
        // A chunk is held as it enters a codec, as it leaves, and as values.
        let bytes = grid.cell(cell).bytes(info.dtype.size().map_or(32, |size| size as u64));
        limits::check_memory(bytes.saturating_mul(3), "decoding it")
            .map_err(|error| in_chunk(cell, error))?;
        let checked = reader.decode(stored).and_then(|chunk| match grid.cell(cell).count()? {
            count if chunk.len() != count => {
                Err(Error::corrupt(format!("it holds {} elements, not {count}", chunk.len())))
            }
            _ => Ok(chunk),
        });
        checked.map_err(|error| in_chunk(cell, error))
    };
    if grid.cell(cells.start()) == *block {
        return fetch(cells.start())?.map_or_else(blank, |stored| decode(cells.start(), stored));
    }
    let output = Mutex::new(blank()?);
    let place = |cell: &[u64], stored: Option<R::Stored>| {
        let Some(chunk) = stored.map(|stored| decode(cell, stored)).transpose()? else {
            return Ok(());
        };
        output.lock().unwrap_or_else(PoisonError::into_inner).copy_block(
            block,
            &chunk,
            &grid.cell(cell),
        )
    };
    if reader.prefers_batches() {
        let per_batch =
            BATCH_BYTES / Block::whole(grid.cell_shape()).bytes(info.dtype.typical_size());
        let mut rest = cells.coordinates().peekable();
        while rest.peek().is_some() {
            let batch: Vec<_> = rest.by_ref().take(per_batch.clamp(1, 4096) as usize).collect();
            fetch_all(reader, &batch)?
                .into_par_iter()
                .zip(&batch)
                .try_for_each(|(stored, cell)| place(cell, stored))?;
        }
    } else {
        for_each_cell(&cells, &|cell| place(&cell, fetch(&cell)?))?;
    }
    Ok(output.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// An answer that left chunks out would leave fill values in their place.
fn fetch_all<R: ChunkReader>(reader: &R, cells: &[Vec<u64>]) -> Result<Vec<Option<R::Stored>>> {
    let stored = reader.fetch(cells)?;
    if stored.len() != cells.len() {
        let cause = format!("{} chunks were asked for, and {} given", cells.len(), stored.len());
        return Err(Error::corrupt(cause));
    }
    Ok(stored)
}

/// Runs `work` on each coordinate of `cells`, on all cores if there are several.
pub fn for_each_cell(cells: &Block, work: &(dyn Fn(Vec<u64>) -> Result<()> + Sync)) -> Result<()> {
    if cells.bytes(1) <= 1 {
        cells.coordinates().try_for_each(work)
    } else {
        cells.coordinates().par_bridge().try_for_each(work)
    }
}
