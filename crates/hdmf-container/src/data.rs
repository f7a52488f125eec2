//! Everything that a field can be given.

use std::fmt;
use std::sync::Arc;

use hdmf_build::support::with_adopted_references;
use hdmf_build::{Array, DataType, Dataset, Error, Node, Reference, Result, Storage, Stream};

use crate::{Container, Draft, ValueCheck};

/// The content of a field: values, a promise of values, a new object or a link to one that exists.
///
/// Numbers, text, vectors, `ndarray` arrays, drafts, builders and `&` containers convert into it.
///
/// ```
/// use hdmf_build::{Codec, DataType, Storage};
/// use hdmf_container::Data;
///
/// let compressed = Data::from(vec![0_i16; 1000]).stored(Storage::default().codec(Codec::Gzip(4)));
/// let filled_later = Data::declared(DataType::Int16, [30_000, 64]);
/// ```
#[must_use]
pub struct Data {
    pub(crate) source: Source,
    pub(crate) storage: Option<Box<Storage>>,
    pub(crate) checks: Vec<Arc<dyn ValueCheck>>,
}

pub(crate) enum Source {
    Array(Array),
    Declared(DataType, Vec<u64>),
    Copy(Dataset),
    Stream(Box<Stream<'static>>),
    Draft(Box<Draft>),
    Target(Target),
    /// Removes the field.
    Absent,
}

/// What a link or reference points at.
pub(crate) enum Target {
    Node(Node),
    Path(String),
    Id(String),
}

impl Data {
    pub(crate) fn of(source: Source) -> Self {
        Self { source, storage: None, checks: Vec::new() }
    }

    /// A dataset with nothing written, to be filled through [`Dataset::write`] or appended to.
    pub fn declared(dtype: DataType, shape: impl Into<Vec<u64>>) -> Self {
        Self::of(Source::Declared(dtype, shape.into()))
    }

    /// Values that are written block by block as the stream gives them.
    ///
    /// The streams of one change are drained together, a part from each in turn.
    pub fn stream(stream: Stream<'static>) -> Self {
        Self::of(Source::Stream(Box::new(stream)))
    }

    /// A copy of a dataset of any file, made block by block.
    ///
    /// It keeps the dataset's layout where the format can, and the attributes that the schema knows.
    pub fn copy(dataset: &Dataset) -> Self {
        Self::of(Source::Copy(dataset.clone()))
    }

    /// A link to an object, or a reference where the schema asks for one.
    ///
    /// A link to another file holds the way from this file's folder, so the two can move together.
    pub fn link(target: &Node) -> Self {
        Self::of(Source::Target(Target::Node(target.clone())))
    }

    /// As [`Self::link`], to an absolute path in the same file. The target may be an earlier part
    /// of the same draft.
    pub fn link_to_path(path: impl Into<String>) -> Self {
        Self::of(Source::Target(Target::Path(path.into())))
    }

    /// References to several objects of the same file.
    pub fn references<C: AsRef<Container>>(targets: impl IntoIterator<Item = C>) -> Self {
        let references = targets.into_iter().map(|target| target.as_ref().reference());
        references.collect::<Vec<Reference>>().into()
    }

    /// No content: setting a field to this removes it.
    pub fn absent() -> Self {
        Self::of(Source::Absent)
    }

    /// Other values, with the same layout and checks.
    pub fn with_values(self, values: Array) -> Self {
        Self { source: Source::Array(values), ..self }
    }

    /// Sets the dataset's chunks, codecs and maximum shape.
    pub fn stored(self, storage: Storage) -> Self {
        Self { storage: Some(Box::new(storage)), ..self }
    }

    /// Holds these values to `check`, and all that are later written to the same field.
    pub fn checked(mut self, check: Arc<dyn ValueCheck>) -> Self {
        self.checks.push(check);
        self
    }

    /// The values, if they are in memory.
    pub fn as_array(&self) -> Option<&Array> {
        if let Source::Array(array) = &self.source { Some(array) } else { None }
    }

    /// The values, with a link as a reference for the file of `holder`; an error unless they are in memory.
    pub fn into_array(self, holder: &Container) -> Result<Array> {
        match self.source {
            Source::Array(array) => with_adopted_references(holder.file(), array),
            Source::Target(Target::Node(node)) if holder.typed_file().holds(&node) => {
                Ok(Reference::to(node.path()).into())
            }
            Source::Target(Target::Path(path)) => Ok(Reference::to(path).into()),
            _ => Err(Error::invalid("expected values in memory, or an object of the same file")),
        }
    }
}

impl<T: Into<Array>> From<T> for Data {
    fn from(values: T) -> Self {
        Self::of(Source::Array(values.into()))
    }
}

impl From<Draft> for Data {
    fn from(draft: Draft) -> Self {
        Self::of(Source::Draft(Box::new(draft)))
    }
}

impl From<&Container> for Data {
    fn from(target: &Container) -> Self {
        Self::link(target)
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.source {
            Source::Array(array) => write!(f, "{} {}", array.dtype(), array.shape()),
            Source::Declared(dtype, shape) => write!(f, "declared {dtype} {shape:?}"),
            Source::Copy(dataset) => write!(f, "copy of {dataset:?}"),
            Source::Stream(_) => f.write_str("stream"),
            Source::Draft(draft) => draft.fmt(f),
            Source::Target(Target::Node(node)) => write!(f, "link to {node:?}"),
            Source::Target(Target::Path(to) | Target::Id(to)) => write!(f, "link to {to}"),
            Source::Absent => f.write_str("absent"),
        }
    }
}
