//! The handles on a file and its objects. They lead to one another, so they are defined together
//! here, and their operations are in a file for each.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use super::history::{History, Moment};
use super::turns::Turns;
use crate::backend::{DatasetReader, DatasetWriter, Sink, Source};
use crate::file_id::FileId;
use crate::{ObjectPath, Result};

/// An open file of any format. Clones share it, and it closes with the last handle into it.
///
/// The crates of the formats open files on disk. [`Self::in_memory`] makes one that needs none.
///
/// ```
/// use hdmf_build::File;
///
/// let file = File::in_memory();
/// file.root().create_group("probe")?.put("rate", 30_000.0)?;
/// assert_eq!(file.dataset("/probe/rate")?.scalar::<f64>()?, 30_000.0);
/// file.close()?;
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Clone)]
pub struct File(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub(super) source: Arc<dyn Source>,
    pub(super) sink: Option<Arc<dyn Sink>>,
    pub(super) opener: Option<Arc<dyn Opener>>,
    pub(super) linked: Mutex<HashMap<String, File>>,
    pub(super) common: Arc<Common>,
}

/// What stays the same when a file gets another opener, or a wrapper around its source.
pub(super) struct Common {
    pub(super) id: FileId,
    /// The current folder when it was opened, which a relative location starts from.
    pub(super) working_folder: Option<PathBuf>,
    pub(super) turns: Turns,
    pub(super) history: History,
}

impl Common {
    pub(super) fn new(id: FileId, working_folder: Option<PathBuf>) -> Arc<Self> {
        Arc::new(Self { id, working_folder, turns: Turns::default(), history: History::default() })
    }

    /// For a file that has just been opened at `location`.
    pub(super) fn opened_at(location: &str) -> Arc<Self> {
        Self::new(FileId::at(location), std::env::current_dir().ok())
    }
}

/// Opens the files that external links and references name.
pub trait Opener: Send + Sync {
    /// Opens `target` for reading, as named in the file at the location `from`.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if there is no such file,
    /// [`Denied`](crate::ErrorKind::Denied) if a link may not lead there, and any error in opening
    /// it.
    fn open(&self, from: &str, target: &str) -> Result<File>;
}

/// The place and the attributes of a group or dataset, both of which dereference to it.
///
/// Two nodes are equal if they are one object, by whichever links they were reached.
#[derive(Clone)]
pub struct Node {
    pub(super) file: File,
    pub(super) path: ObjectPath,
}

/// A group or a dataset.
#[derive(Debug, Clone)]
pub enum Object {
    /// A group.
    Group(Group),
    /// A dataset.
    Dataset(Dataset),
}

/// A group in an open file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Group(pub(super) Node);

/// A dataset in an open file. Its values are read when they are asked for.
///
/// The handle knows the shape that the dataset had when it was opened, resized or refreshed through
/// it.
#[derive(Clone)]
pub struct Dataset {
    pub(super) node: Node,
    pub(super) reader: Arc<dyn DatasetReader>,
    pub(super) writer: OnceLock<Arc<dyn DatasetWriter>>,
    pub(super) opened: Moment,
}
