//! The class through which Python reads an open file.

use std::collections::BTreeMap;
use std::ops::Bound as Limit;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use hdmf::container::Container;
use hdmf::support::{lock, present_path};
use hdmf::{
    Array, Entry, Error, File, Link, Node, Object, OpenOptions, Reference, Region, Result,
    Selection,
};
use numpy::{PyArray1, PyArrayDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{Sought, refusal};
use crate::index::{Elements, PyIndex};
use crate::session::Session;
use crate::table::{Batches, Choice};
use crate::values::Decoder;
use crate::{dtype, snapshot};

/// How files are opened.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Access {
    follow_remote_links: bool,
    hdf5_reader: Option<String>,
    environment: Option<BTreeMap<String, String>>,
}

impl Access {
    pub(crate) fn options(self) -> PyResult<OpenOptions> {
        let mut options = OpenOptions::default();
        options.follow_remote_links = self.follow_remote_links;
        let reader = self.hdf5_reader.map(|name| name.parse());
        options.hdf5_reader = reader.transpose().map_err(refusal)?;
        options.remote.environment = self.environment;
        Ok(options)
    }
}

/// A path or a URL without its query and its password.
#[pyfunction]
pub(crate) fn location_of(address: PathBuf) -> String {
    hdmf::location_of(address)
}

/// Whether an object is a group, its own path, and its file if that is another.
type Found = (bool, String, Option<Handle>);

/// An open file. Its methods take the path of an object in it.
#[pyclass(frozen, module = "hdmf_rs._native")]
pub(crate) struct Handle {
    /// It is locked only with the GIL held, so no fork finds it locked.
    session: Mutex<Option<Arc<Session>>>,
    address: PathBuf,
    process: u32,
}

impl Handle {
    fn on(file: &File) -> Self {
        let session = Mutex::new(Some(Arc::new(Session::new(file))));
        Self { session, address: present_path(file), process: std::process::id() }
    }

    pub(crate) fn session(&self) -> PyResult<Arc<Session>> {
        let closed = || PyValueError::new_err(format!("{}: it is closed", self.address.display()));
        lock(&self.session).clone().ok_or_else(closed)
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        sought: Sought,
        work: impl FnOnce(&Session) -> Result<T> + Send,
    ) -> PyResult<T> {
        let session = self.session()?;
        sought.run(py, move || work(&session))
    }

    /// Gives the session up. A parent's is never dropped, as its threads and locks aren't ours.
    fn release(&self) -> Option<Arc<Session>> {
        let session = lock(&self.session).take();
        if self.process == std::process::id() {
            return session;
        }
        std::mem::forget(session);
        None
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.release();
    }
}

fn found(session: &Session, object: &Object) -> Found {
    if let Object::Dataset(dataset) = object
        && dataset.file().is_same(session.file())
    {
        session.remember(dataset);
    }
    found_node(session, object, matches!(object, Object::Group(_)))
}

fn found_node(session: &Session, node: &Node, is_group: bool) -> Found {
    let other = if node.file().is_same(session.file()) { None } else { Some(node.file()) };
    (is_group, node.path().to_string(), other.map(Handle::on))
}

pub(crate) fn link_target(link: &Link) -> (Option<String>, String) {
    match link {
        Link::External { file, path } => (Some(file.clone()), path.to_string()),
        _ => (None, link.path().to_string()),
    }
}

#[pymethods]
impl Handle {
    #[new]
    fn open(py: Python<'_>, address: PathBuf, access: Access) -> PyResult<Self> {
        let options = access.options()?;
        Sought::File.run(py, || Ok(Self::on(&options.open(address)?)))
    }

    /// Where the file is, with no secrets.
    #[getter]
    fn address(&self) -> &std::ffi::OsStr {
        self.address.as_os_str()
    }

    /// Lets go of the file, once the reads that are under way have ended.
    fn close(&self, py: Python<'_>) {
        let session = self.release();
        py.detach(|| drop(session));
    }

    /// A token that differs whenever the content does, if the backend can tell.
    fn stamp(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.run(py, Sought::File, |session| session.file().source().stamp())
    }

    /// The object at `member` below a group, through any links, or None if there is none.
    fn look_up(&self, py: Python<'_>, path: &str, member: &str) -> PyResult<Option<Found>> {
        self.run(py, Sought::Name, |session| {
            let object = session.file().group(path)?.find(member)?;
            Ok(object.map(|object| found(session, &object)))
        })
    }

    /// The object that a reference or a link leads to.
    fn follow(&self, py: Python<'_>, file: Option<String>, path: &str) -> PyResult<Found> {
        let reference = match file {
            Some(file) => Reference::External { file, path: path.into() },
            None => Reference::to(path),
        };
        self.run(py, Sought::Name, |session| {
            Ok(found(session, &session.file().dereference(&reference)?))
        })
    }

    /// Whether a group lists this name, whatever it leads to.
    fn has_member(&self, py: Python<'_>, path: &str, name: &str) -> PyResult<bool> {
        self.run(py, Sought::Name, |session| Ok(session.file().group(path)?.entry(name)?.is_some()))
    }

    /// The name of each member of a group, with the file and the path that it names if it is a link.
    #[allow(clippy::type_complexity, reason = "these are Python's tuples")]
    fn members(
        &self,
        py: Python<'_>,
        path: &str,
    ) -> PyResult<Vec<(String, Option<(Option<String>, String)>)>> {
        let children =
            self.run(py, Sought::Name, |session| session.file().group(path)?.children())?;
        let member = |(name, entry)| match entry {
            Entry::Link(link) => (name, Some(link_target(&link))),
            _ => (name, None),
        };
        Ok(children.into_iter().map(member).collect())
    }

    /// The names of an object's attributes.
    fn attribute_names(&self, py: Python<'_>, path: &str) -> PyResult<Vec<String>> {
        self.run(py, Sought::Name, |session| session.node(path)?.attribute_names())
    }

    /// The value of an attribute.
    fn attribute<'py>(
        &self,
        path: &str,
        name: &str,
        decoder: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let value = self.run(decoder.py(), Sought::Name, |session| {
            let node = session.node(path)?;
            let absent = || Error::not_found("no such attribute").at(format!("{path}@{name}"));
            Ok(node.locate(node.attribute(name)?.ok_or_else(absent))?.value)
        })?;
        Decoder::new(decoder)?.value(value)
    }

    /// The name of an object's type, if it has one.
    fn type_name(&self, py: Python<'_>, path: &str) -> PyResult<Option<String>> {
        self.run(py, Sought::Name, |session| {
            Ok(session.container(path)?.stored_type()?.map(|stored| stored.name.clone()))
        })
    }

    /// Whether an object has this type, or one that extends it.
    fn is_a(&self, py: Python<'_>, path: &str, type_name: &str) -> PyResult<bool> {
        self.run(py, Sought::Name, |session| session.container(path)?.is_a(type_name))
    }

    /// Whether the file's schema has this type.
    fn knows_type(&self, py: Python<'_>, type_name: &str) -> PyResult<bool> {
        self.run(py, Sought::Name, |session| Ok(session.typed.catalog()?.find(type_name).is_some()))
    }

    /// The objects below a group that have this type, or one that extends it.
    fn find(&self, py: Python<'_>, path: &str, type_name: &str) -> PyResult<Vec<Found>> {
        self.run(py, Sought::Name, |session| {
            let mut all = Vec::new();
            for object in session.container(path)?.descendants::<Container>() {
                let object = object?;
                if object.is_a(type_name)? {
                    all.push(found_node(session, &object, object.as_group().is_some()));
                }
            }
            Ok(all)
        })
    }

    /// The shape, the type and the storage of a dataset.
    fn describe<'py>(&self, path: &str, decoder: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let info = self
            .run(decoder.py(), Sought::Name, |session| Ok(session.dataset(path)?.info().clone()))?;
        dtype::describe(&info, &Decoder::new(decoder)?)
    }

    /// The elements of a dataset that one index for each axis picks, always as an array.
    fn read<'py>(
        &self,
        path: &str,
        indexes: Vec<PyIndex>,
        decoder: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let selection: Selection = indexes.into_iter().map(|index| index.0).collect();
        let array: Array = self
            .run(decoder.py(), Sought::File, |session| session.dataset(path)?.select(selection))?;
        Decoder::new(decoder)?.array(array)
    }

    /// The elements of a dataset that a region picks.
    fn read_region<'py>(
        &self,
        path: &str,
        elements: Elements,
        decoder: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let region = Region::new(Reference::to(path), elements.into());
        let array =
            self.run(decoder.py(), Sought::File, |session| session.file().read_region(&region))?;
        Decoder::new(decoder)?.array(array)
    }

    /// The number of samples of a series.
    fn sample_count(&self, py: Python<'_>, path: &str) -> PyResult<u64> {
        self.run(py, Sought::Name, |session| session.series(path)?.sample_count())
    }

    /// When these samples of a series were taken.
    fn times<'py>(
        &self,
        py: Python<'py>,
        path: &str,
        samples: PyIndex,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let times = self.run(py, Sought::Name, |session| session.series(path)?.times(samples.0))?;
        Ok(PyArray1::from_vec(py, times))
    }

    /// The first sample of a series from `start` on, and the first from `stop` on.
    fn samples_between(
        &self,
        py: Python<'_>,
        path: &str,
        start: Option<f64>,
        stop: Option<f64>,
    ) -> PyResult<(u64, u64)> {
        let start = start.map_or(Limit::Unbounded, Limit::Included);
        let stop = stop.map_or(Limit::Unbounded, Limit::Excluded);
        let samples = self.run(py, Sought::Name, |session| {
            session.series(path)?.samples_between((start, stop))
        })?;
        Ok((samples.start, samples.end))
    }

    /// These samples of a series, in its unit.
    fn data_in_units<'py>(
        &self,
        py: Python<'py>,
        path: &str,
        samples: PyIndex,
    ) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        let scaled =
            self.run(py, Sought::Name, |session| session.series(path)?.data_in_units(samples.0))?;
        Ok(PyArrayDyn::from_owned_array(py, scaled))
    }

    /// The names of the chosen columns of a table, and the number of chosen rows.
    fn table_outline(
        &self,
        py: Python<'_>,
        path: &str,
        choice: Choice,
    ) -> PyResult<(Vec<String>, u64)> {
        self.run(py, Sought::Name, |session| {
            let export = choice.export(session, path)?;
            Ok((export.column_names()?, export.row_count()?))
        })
    }

    /// The chosen part of a table.
    fn table_batches(&self, py: Python<'_>, path: &str, choice: Choice) -> PyResult<Batches> {
        let batches =
            self.run(py, Sought::Name, |session| choice.export(session, path)?.batches())?;
        Ok(Batches::of_file(batches, &self.session()?))
    }

    /// The name of each cached namespace, with the path of the documents of its newest version.
    fn cached_namespaces(&self, py: Python<'_>) -> PyResult<Vec<(String, String)>> {
        self.run(py, Sought::Name, |session| snapshot::cached_namespaces(session.file()))
    }

    /// All that PyNWB reads of an object and of what lies below it, parents first.
    fn snapshot<'py>(
        &self,
        path: &str,
        for_values: Bound<'py, PyAny>,
        for_arrays: Bound<'py, PyAny>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let items =
            self.run(for_values.py(), Sought::Name, |session| snapshot::take(session, path))?;
        let for_values = Decoder::new(for_values)?;
        let for_arrays = Decoder::new(for_arrays)?;
        items.into_iter().map(|item| item.into_python(&for_values, &for_arrays)).collect()
    }
}
