//! Writing through the schema: plan and check a whole change, and only then store it.

mod datasets;
mod dependents;
mod links;
mod outline;
mod planner;
mod pointers;
mod staging;
mod standard;
mod store;
mod update;
pub(crate) mod values;

use hdmf_build::{Array, Dataset, DatasetInfo, Error, ErrorKind, Link, ObjectPath, Result, Stream};
use hdmf_spec::Type;
pub(crate) use links::way_to;
use planner::Planner;
pub(crate) use pointers::rewrite;
pub(crate) use standard::check_appended;
pub(crate) use update::update;

use crate::{Container, Draft, TypedFile};

/// What to do about a name that is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Policy {
    Add,
    Replace,
}

/// What checks need to know of an object, be it stored or planned.
#[derive(Debug, Clone)]
pub(crate) struct Known {
    pub(crate) data_type: Option<Type>,
    /// A group has none. An axis whose length only a stream's end will tell is `None`.
    pub(crate) shape: Option<Vec<Option<u64>>>,
}

impl Known {
    pub(crate) fn of(container: &Container) -> Result<Self> {
        let dataset = container.as_group().is_none().then(|| container.dataset()).transpose()?;
        let shape = dataset.map(|dataset| dataset.shape().iter().copied().map(Some).collect());
        Ok(Self { data_type: container.data_type()?.cloned(), shape })
    }

    fn is_a(&self, type_name: &str) -> bool {
        self.data_type.as_ref().is_some_and(|found| found.is_a(type_name))
    }

    fn length(&self) -> Option<u64> {
        *self.shape.as_ref()?.first()?
    }

    /// The shape of a dataset, if every axis is known.
    fn axes(&self) -> Option<Vec<u64>> {
        self.shape.as_ref()?.iter().copied().collect()
    }

    fn type_name(&self) -> &str {
        self.data_type.as_ref().map_or("an object with no type", Type::name)
    }

    /// An error unless this, the target at `path`, is of the type that is wanted.
    pub(crate) fn check_type(&self, path: &ObjectPath, wanted: Option<&str>) -> Result<()> {
        wanted.filter(|wanted| !self.is_a(wanted)).map_or(Ok(()), |wanted| {
            let found = self.type_name();
            Err(Error::invalid(format!("it must point at {wanted}, but {path} is {found}")))
        })
    }
}

/// An object that passed its checks, ready to be stored.
struct Planned {
    path: ObjectPath,
    known: Known,
    body: Body,
    attributes: Vec<(String, Array)>,
    children: Vec<Planned>,
}

impl Planned {
    fn new(path: ObjectPath, known: Known, body: Body) -> Self {
        Self { path, known, body, attributes: Vec::new(), children: Vec::new() }
    }
}

enum Body {
    Group,
    Dataset(Box<DatasetInfo>, Fill),
    Link(Link),
}

/// Where a dataset's values come from.
enum Fill {
    Array(Array),
    Later,
    Copy(Dataset),
    Stream(Box<Stream<'static>>),
}

pub(crate) fn new_id() -> String {
    uuid::Uuid::new_v4().to_string()
}

/// The name that a draft would get in the file of `holder`.
pub(crate) fn name_of(holder: &Container, draft: &Draft) -> Result<String> {
    match &draft.name {
        Some(name) => Ok(name.clone()),
        None => holder.locate(Planner::new(holder.typed_file())?.name_of(draft)),
    }
}

pub(crate) fn create_root(file: &TypedFile, draft: Draft) -> Result<()> {
    let root = file.root();
    file.file().sink()?;
    if root.stored_type()?.is_some() {
        return root
            .locate(Err(Error::new(ErrorKind::AlreadyExists, "the file has a root already")));
    }
    let mut planner = Planner::new(file)?;
    let planned =
        root.locate(planner.root(draft).and_then(|planned| planner.verify().map(|()| planned)))?;
    for member in &planned.children {
        if file.file().root().entry(member.path.name())?.is_some() {
            let taken = Error::new(ErrorKind::AlreadyExists, "the name is taken");
            return root.locate(Err(taken.at(&member.path)));
        }
    }
    let mut store = store::Store::new(&planner);
    let stored = store.add(vec![planned]).and_then(|()| store.finish());
    root.locate(stored.inspect_err(|_| store.undo()))
}
