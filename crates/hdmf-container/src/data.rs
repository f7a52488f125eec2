//! Everything that a field can be given. [`Data`] and [`Draft`] hold each other, so both are
//! defined here.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use hdmf_build::support::with_adopted_references;
use hdmf_build::{Array, DataType, Dataset, Error, Node, Reference, Result, Storage, Stream};
use hdmf_spec::Namespace;

use crate::pending_stream::PendingStream;
use crate::{Container, EmbeddedNamespace, ValueCheck};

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
    Stream(PendingStream),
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

/// Fields by their paths. A path that ends in `/`, or is empty, is that of a member named by its draft.
pub(crate) type Fields = Vec<(String, Data)>;

/// A new object of any type, with its fields and members.
///
/// Nothing is checked until it is added to a container. Then fixed and default values, required
/// plain groups and object ids are filled in, and whatever would not validate is an error.
///
/// ```
/// use hdmf_container::{Draft, TypedFile};
///
/// let file = hdmf_build::File::in_memory();
/// let channel = Draft::new("core", "OpticalChannel").set("description", "green");
/// let error = TypedFile::new(&file).create(channel).unwrap_err();
/// assert_eq!(error.to_string(), "(memory): /emission_lambda: a required dataset is missing");
/// ```
#[derive(Debug)]
#[must_use = "a draft writes nothing until it is added to a container"]
pub struct Draft {
    pub(crate) origin: Origin,
    pub(crate) type_name: Cow<'static, str>,
    pub(crate) name: Option<String>,
    pub(crate) id: Option<String>,
    pub(crate) data: Option<Data>,
    pub(crate) fields: Fields,
    /// A mistake made while describing it, which is reported when it is written.
    pub(crate) error: Option<Error>,
}

/// Where a draft's type is defined.
#[derive(Debug)]
pub(crate) enum Origin {
    Named(Cow<'static, str>),
    Loaded(Namespace),
    Embedded(&'static EmbeddedNamespace),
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
    ///
    /// A [`Stream`] may hold anything, so it never leaves the thread that calls this, and writing
    /// the data on another thread is an error. Use [`Self::stream_with`] for data that is handed on.
    pub fn stream(stream: Stream<'static>) -> Self {
        Self::of(Source::Stream(PendingStream::on_this_thread(stream)))
    }

    /// As [`Self::stream`], for data that any thread may write. That thread calls `start`.
    ///
    /// ```
    /// use std::sync::mpsc;
    ///
    /// use hdmf_build::{File, Stream};
    /// use hdmf_container::{Data, Draft, TypedFile};
    ///
    /// let (sender, samples) = mpsc::channel::<f64>();
    /// let speed = Draft::new("core", "TimeSeries")
    ///     .set("data", Data::stream_with(move || Stream::stack(0, samples)))
    ///     .set("data/unit", "m/s")
    ///     .set("starting_time", 0.0)
    ///     .set("starting_time/rate", 10.0);
    ///
    /// let file = TypedFile::new(&File::in_memory());
    /// let recorder = std::thread::spawn(move || file.create(speed));
    /// for sample in [0.0, 0.4, 0.5] {
    ///     sender.send(sample).unwrap();
    /// }
    /// drop(sender);
    ///
    /// let speed = recorder.join().unwrap()?;
    /// assert_eq!(speed.values::<f64>("data")?, [0.0, 0.4, 0.5]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn stream_with(start: impl FnOnce() -> Stream<'static> + Send + 'static) -> Self {
        Self::of(Source::Stream(PendingStream::Deferred(Box::new(start))))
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
        let references: Vec<Reference> =
            targets.into_iter().map(|target| target.as_ref().reference()).collect();
        references.into()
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
    ///
    /// ```
    /// let data = hdmf_container::Data::from(vec![1, 2, 3]);
    /// assert_eq!(data.as_array().unwrap().shape().axes(), [3]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn as_array(&self) -> Option<&Array> {
        if let Source::Array(array) = &self.source { Some(array) } else { None }
    }

    pub(crate) fn is_absent(&self) -> bool {
        matches!(self.source, Source::Absent)
    }

    /// Whether it is the content of a dataset, and not an object, a link or a removal.
    pub(crate) fn is_values(&self) -> bool {
        !matches!(self.source, Source::Draft(_) | Source::Target(_) | Source::Absent)
    }

    /// The values, with a link as a reference for the file of `holder`.
    ///
    /// # Errors
    ///
    /// `Invalid` unless it is values in memory or an object of that file, and if a reference among
    /// the values belongs to another file.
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
