//! What PyNWB reads of a file at once, gathered in one call.

use std::collections::BTreeMap;

use hdmf::schema::{self, cache_path};
use hdmf::spec::DType;
use hdmf::{
    Array, Attributes, DataType, Dataset, DatasetInfo, Entry, File, Link, Object, ObjectPath,
    Result,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::dtype::describe;
use crate::handle::link_target;
use crate::session::Session;
use crate::values::Decoder;

pub(crate) struct Item {
    path: ObjectPath,
    attributes: Attributes,
    content: Content,
}

enum Content {
    Group,
    Link(Link),
    /// A dataset, with its values if PyNWB can't read them later.
    Dataset(Box<DatasetInfo>, Option<Array>),
}

pub(crate) fn cached_namespaces(file: &File) -> Result<Vec<(String, String)>> {
    let Some(cache) = cache_path(file)? else { return Ok(Vec::new()) };
    // They come in order, so the newest version of each stays.
    let mut newest = BTreeMap::new();
    for cached in schema::cached_namespaces(file)? {
        let documents = cache.join(&cached.name).join(cached.version.as_str());
        newest.insert(cached.name, documents.to_string());
    }
    Ok(newest.into_iter().collect())
}

/// The object at `path` and all below it, but for the cached schema.
pub(crate) fn take(session: &Session, path: &str) -> Result<Vec<Item>> {
    let file = session.file();
    let top = file.get(path)?;
    let mut items = vec![Item::of(session, &top)?];
    let Object::Group(top) = top else { return Ok(items) };
    if top.path().is_root() {
        top.locate(file.source().prepare_to_read_all())?;
    }
    let cache = cache_path(file)?;
    let mut walk = top.walk();
    while let Some((path, entry)) = walk.next().transpose()? {
        match entry {
            _ if Some(&path) == cache.as_ref() => walk.skip_children(),
            Entry::Link(link) => {
                items.push(Item {
                    path,
                    attributes: Attributes::new(),
                    content: Content::Link(link),
                });
            }
            Entry::Dataset => {
                items.push(Item::of(session, &Object::Dataset(file.listed_dataset(&path)?))?);
            }
            _ => items.push(Item::of(session, &file.get(&path)?)?),
        }
    }
    Ok(items)
}

/// HDMF parses dates only in the kinds of array that it knows, so those are read at once.
fn holds_dates(session: &Session, dataset: &Dataset) -> Result<bool> {
    if !matches!(dataset.dtype(), DataType::Text(_)) {
        return Ok(false);
    }
    let container = session.container(dataset.path().as_str())?;
    let stated = container.spec()?.and_then(|spec| spec.dtype());
    Ok(matches!(stated, Some(DType::DateTime | DType::Date)))
}

impl Item {
    fn of(session: &Session, object: &Object) -> Result<Self> {
        let content = match object {
            Object::Group(_) => Content::Group,
            Object::Dataset(dataset) => {
                let is_needed = dataset.shape().is_empty() || holds_dates(session, dataset)?;
                let values = if is_needed { Some(dataset.select(..)?) } else { None };
                Content::Dataset(Box::new(dataset.info().clone()), values)
            }
        };
        Ok(Self { path: object.path().clone(), attributes: object.attributes()?, content })
    }

    /// Its kind, its path, its attributes, and what its kind has besides.
    pub(crate) fn into_python<'py>(
        self,
        for_values: &Decoder<'py>,
        for_arrays: &Decoder<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = for_values.py();
        let path = self.path.as_str();
        let attributes = PyDict::new(py);
        for (name, attribute) in self.attributes {
            attributes.set_item(name, for_values.value(attribute.value)?)?;
        }
        match self.content {
            Content::Group => ("group", path, attributes, py.None()).into_bound_py_any(py),
            Content::Link(link) => {
                ("link", path, attributes, link_target(&link)).into_bound_py_any(py)
            }
            Content::Dataset(info, None) => {
                ("array", path, attributes, describe(&info, for_arrays)?).into_bound_py_any(py)
            }
            Content::Dataset(info, Some(values)) => {
                let content = (describe(&info, for_arrays)?, for_values.value(values)?);
                ("value", path, attributes, content).into_bound_py_any(py)
            }
        }
    }
}
