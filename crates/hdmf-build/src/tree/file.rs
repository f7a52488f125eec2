//! An open file, and finding objects in it.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::claims::{self, Claims};
use super::history::History;
use super::origin::FileId;
use crate::backend::{Entry, Opener, Sink, Source};
use crate::{
    Array, Dataset, Error, ErrorKind, Group, Hyperslab, Index, Link, Memory, Node, Object,
    ObjectPath, Reference, Region, RegionSelection, Result, Selection, Values, limits,
};

/// An open file of any format. Clones share it, and it closes with the last handle into it.
#[derive(Clone)]
pub struct File(Arc<Shared>);

struct Shared {
    source: Arc<dyn Source>,
    sink: Option<Arc<dyn Sink>>,
    opener: Option<Arc<dyn Opener>>,
    linked: Mutex<HashMap<String, File>>,
    common: Arc<Common>,
}

/// What stays the same when a file gets another opener, or a wrapper around its source.
struct Common {
    id: FileId,
    claims: Claims,
    history: History,
}

impl Common {
    fn new(id: FileId) -> Arc<Self> {
        Arc::new(Self { id, claims: Claims::default(), history: History::default() })
    }
}

/// `layer` as a file that shows the objects of `base`, so that references to those may go into it.
pub fn as_layer_over(layer: &File, base: &File) -> File {
    let Shared { source, sink, opener, .. } = &*layer.0;
    File::assemble(source.clone(), sink.clone(), opener.clone(), Common::new(base.id()))
}

impl File {
    fn assemble(
        source: Arc<dyn Source>,
        sink: Option<Arc<dyn Sink>>,
        opener: Option<Arc<dyn Opener>>,
        common: Arc<Common>,
    ) -> Self {
        Self(Arc::new(Shared { source, sink, opener, linked: Mutex::default(), common }))
    }

    pub(super) fn id(&self) -> FileId {
        self.0.common.id
    }

    pub(super) fn claims(&self) -> &Claims {
        &self.0.common.claims
    }

    pub(crate) fn history(&self) -> &History {
        &self.0.common.history
    }

    /// An empty file in memory.
    pub fn in_memory() -> Self {
        Self::from_backend(Arc::new(Memory::default()))
    }

    /// A file that can only be read.
    pub fn from_source(source: Arc<dyn Source>) -> Self {
        let common = Common::new(FileId::at(source.location()));
        Self::assemble(source, None, None, common)
    }

    /// A file that can be read and changed.
    pub fn from_backend(backend: Arc<impl Source + Sink + 'static>) -> Self {
        let common = Common::new(FileId::at(backend.location()));
        Self::assemble(backend.clone(), Some(backend), None, common)
    }

    /// The same file, following external links through `opener`.
    #[must_use]
    pub fn with_opener(&self, opener: Arc<dyn Opener>) -> Self {
        let Shared { source, sink, common, .. } = &*self.0;
        Self::assemble(source.clone(), sink.clone(), Some(opener), common.clone())
    }

    /// The same file, read through a wrapper around its source.
    #[must_use]
    pub fn map_source(&self, wrap: impl FnOnce(Arc<dyn Source>) -> Arc<dyn Source>) -> Self {
        let Shared { source, sink, opener, common, .. } = &*self.0;
        Self::assemble(wrap(source.clone()), sink.clone(), opener.clone(), common.clone())
    }

    /// The path or URL of the file.
    pub fn location(&self) -> &str {
        self.0.source.location()
    }

    /// Whether both are handles on one open file.
    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::addr_eq(Arc::as_ptr(&self.0.source), Arc::as_ptr(&other.0.source))
    }

    /// The backend's reading side.
    pub fn source(&self) -> &Arc<dyn Source> {
        &self.0.source
    }

    /// The backend's writing side; an error if the file is open for reading only.
    pub fn sink(&self) -> Result<&Arc<dyn Sink>> {
        let read_only = || {
            Error::new(ErrorKind::ReadOnly, "the file is open for reading only")
                .in_file(self.location())
        };
        self.0.sink.as_ref().ok_or_else(read_only)
    }

    /// The root group.
    pub fn root(&self) -> Group {
        Group::new(Node::new(self.clone(), ObjectPath::root()))
    }

    /// The object at `path`, following links.
    pub fn get(&self, path: impl Into<ObjectPath>) -> Result<Object> {
        self.root().get(path.into().as_str())
    }

    /// The group at `path`, following links.
    pub fn group(&self, path: impl Into<ObjectPath>) -> Result<Group> {
        self.get(path)?.into_group()
    }

    /// The dataset at `path`, following links.
    pub fn dataset(&self, path: impl Into<ObjectPath>) -> Result<Dataset> {
        self.get(path)?.into_dataset()
    }

    /// The dataset at a path that [`Group::walk`] gave, without looking it up again.
    pub fn listed_dataset(&self, path: &ObjectPath) -> Result<Dataset> {
        Dataset::open(Node::new(self.clone(), path.clone()), None)
    }

    /// The target of a reference that is stored in this file.
    pub fn dereference(&self, reference: &Reference) -> Result<Object> {
        match reference {
            Reference::Object(path) => self.get(path),
            Reference::External { file, path } => self.linked_file(file)?.get(path),
            _ => Err(Error::not_found(format!("the reference points at nothing {reference}"))
                .in_file(self.location())),
        }
    }

    /// The elements that a region in this file picks: in their shape for one box, and otherwise in one axis.
    pub fn read_region(&self, region: &Region) -> Result<Array> {
        let dataset = self.dereference(&region.target)?.into_dataset()?;
        let axis = |slab: &Hyperslab| match slab.normalized() {
            Hyperslab { start, count: 1, block, .. } => {
                Index::from(start..start.saturating_add(block))
            }
            Hyperslab { start, stride, count, block } => {
                let runs = (0..count).map(|nth| start.saturating_add(nth.saturating_mul(stride)));
                Index::List(runs.flat_map(|first| first..first.saturating_add(block)).collect())
            }
        };
        let parts: Vec<Selection> = match &region.selection {
            RegionSelection::All => vec![Selection::default()],
            RegionSelection::Points(points) => points
                .iter()
                .map(|point| point.iter().map(|&at| Index::from(at)).collect())
                .collect(),
            RegionSelection::Hyperslabs(slabs) => {
                slabs.iter().map(|slab| slab.iter().map(axis).collect()).collect()
            }
        };
        if let ([only], false) =
            (&parts[..], matches!(region.selection, RegionSelection::Points(_)))
        {
            return dataset.select(only.clone());
        }
        let mut values = Values::zeros(dataset.dtype(), 0)?;
        parts.into_iter().try_for_each(|part| values.extend(dataset.select(part)?.values()))?;
        Array::new(dataset.dtype().clone(), [values.len() as u64], values)
    }

    /// The file that an external link or reference in this one names. It stays open with this one.
    pub fn linked_file(&self, name: &str) -> Result<Self> {
        let mut linked = self.0.linked.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = linked.get(name) {
            return Ok(file.clone());
        }
        let cause = || {
            Error::unsupported(format!(
                "this file was opened with no way to follow a link to {name}"
            ))
        };
        let opener = self.0.opener.as_ref().ok_or_else(|| cause().in_file(self.location()))?;
        let file = opener.open(self.location(), name)?;
        linked.insert(name.to_owned(), file.clone());
        Ok(file)
    }

    /// Stores the rows that wait in writers, and hands all that was written to the operating system,
    /// so that it outlives the process.
    ///
    /// # Errors
    ///
    /// It also fails if a writer was dropped since the last flush, and its rows couldn't be stored.
    pub fn flush(&self) -> Result<()> {
        let Some(sink) = &self.0.sink else { return Ok(()) };
        let stored = claims::store_waiting_rows(self);
        let flushed = sink.flush().map_err(|error| error.in_file(self.location()));
        stored?;
        flushed?;
        claims::report_losses(self)
    }

    /// Stores the rows that wait in writers, and finishes writing.
    ///
    /// Other handles into a file that was being written are of no use afterwards.
    ///
    /// # Errors
    ///
    /// It reports what dropping the file, or one of its writers, would hide. The file is closed
    /// all the same.
    pub fn close(self) -> Result<()> {
        let Some(sink) = &self.0.sink else { return Ok(()) };
        let stored = claims::close_writers(&self);
        let closed = sink.close().map_err(|error| error.in_file(self.location()));
        claims::report_losses(&self)?;
        stored?;
        closed
    }

    /// Follows `path` from the group `start`. `None` means that a name is absent; a broken link is an error.
    pub(super) fn resolve(
        &self,
        start: &ObjectPath,
        path: &str,
        hops: &mut usize,
    ) -> Result<Option<(Node, Entry)>> {
        let start = if path.starts_with('/') { ObjectPath::root() } else { start.clone() };
        let mut found = (Node::new(self.clone(), start), Entry::Group);
        for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
            let (parent, Entry::Group) = found else { return Ok(None) };
            let node = Node::new(parent.file().clone(), parent.path().join(name));
            found = match node.locate(node.file().source().entry(node.path()))? {
                None => return Ok(None),
                Some(Entry::Link(link)) => node.locate(node.file().follow(&link, hops))?,
                Some(Entry::Unreadable(cause)) => return node.locate(Err(Error::corrupt(cause))),
                Some(entry) => (node, entry),
            };
        }
        Ok(Some(found))
    }

    fn follow(&self, link: &Link, hops: &mut usize) -> Result<(Node, Entry)> {
        *hops += 1;
        if *hops > limits::LINK_CHAIN {
            return Err(Error::limit(
                "the chain of links, which may be a loop,",
                limits::LINK_CHAIN,
            ));
        }
        let file = match link {
            Link::External { file, .. } => self.linked_file(file).map_err(|e| {
                Error::new(e.kind(), format!("the link to {link} can't be followed: {}", e.cause()))
            })?,
            _ => self.clone(),
        };
        let target = file.resolve(&ObjectPath::root(), link.path().as_str(), hops)?;
        target.ok_or_else(|| {
            Error::not_found(format!("the link to {link} is broken: no such object"))
        })
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("File").field(&self.location()).finish()
    }
}
