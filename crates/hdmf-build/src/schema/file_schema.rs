//! The schema that one file is read with.

use std::collections::HashMap;
use std::sync::Mutex;

use hdmf_spec::{Catalog, Diagnostic, Dialect, Resolved, Type};

use super::cache::load_cached;
use super::matching::{Member, find_slot, spec_in_slot};
use crate::sync::lock;
use crate::{Attribute, Attributes, File, Node, ObjectPath, Result};

/// The type that an object says it has.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct StoredType {
    /// The type's name.
    pub name: String,
    /// Its namespace, which the oldest files leave out.
    pub namespace: Option<String>,
    /// Which attribute holds the name.
    pub dialect: Dialect,
}

impl StoredType {
    /// Reads the type attributes of a group or dataset; `None` if it has no type.
    ///
    /// ```
    /// use hdmf_build::File;
    /// use hdmf_build::schema::StoredType;
    ///
    /// let root = File::in_memory().root();
    /// root.set_attribute("neurodata_type", "NWBFile")?;
    /// assert_eq!(StoredType::of(&root)?.unwrap().name, "NWBFile");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any error in reading those attributes.
    pub fn of(node: &Node) -> Result<Option<Self>> {
        Self::read(|name| Ok(node.attribute(name)?.as_ref().and_then(text_of)))
    }

    /// As [`Self::of`], from attributes that were read already.
    pub fn in_attributes(attributes: &Attributes) -> Option<Self> {
        Self::read(|name| Ok(attributes.get(name).and_then(text_of))).ok()?
    }

    fn read(text: impl Fn(&str) -> Result<Option<String>>) -> Result<Option<Self>> {
        for dialect in [Dialect::Nwb, Dialect::Hdmf] {
            if let Some(name) = text(dialect.type_attribute())? {
                let namespace = text("namespace")?;
                // With no namespace beside it, `data_type` is an attribute like any other.
                let is_type = dialect == Dialect::Nwb || namespace.is_some();
                return Ok(is_type.then_some(Self { name, namespace, dialect }));
            }
        }
        Ok(None)
    }

    /// The type in `catalog`. If its namespace lacks it, any will do, as types have moved between
    /// namespaces.
    pub fn find_in<'a>(&self, catalog: &'a Catalog) -> Option<&'a Type> {
        let stated =
            self.namespace.as_ref().and_then(|namespace| catalog.get(namespace, &self.name));
        stated.or_else(|| catalog.find(&self.name))
    }
}

fn text_of(attribute: &Attribute) -> Option<String> {
    Some(attribute.as_text()?.into_owned())
}

/// A file's catalog, and the spec of each object in it.
#[derive(Debug)]
pub struct FileSchema {
    catalog: Catalog,
    diagnostics: Vec<Diagnostic>,
    is_cached: bool,
    /// The specs of the groups that objects were looked up in.
    holders: Mutex<HashMap<ObjectPath, Option<Resolved>>>,
}

impl FileSchema {
    /// The schema that the file caches or, if it caches no types, the built-in one.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let schema = hdmf_build::schema::FileSchema::of(&File::in_memory())?;
    /// assert!(!schema.is_cached() && schema.catalog().find("TimeSeries").is_some());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`load_cached`]. A damaged spec is one of the [`Self::diagnostics`], and no error.
    pub fn of(file: &File) -> Result<Self> {
        let loaded = load_cached(file)?;
        let is_cached = loaded.catalog.types().next().is_some();
        let catalog = if is_cached { loaded.catalog } else { Catalog::nwb() };
        Ok(Self { diagnostics: loaded.diagnostics, is_cached, ..Self::new(catalog) })
    }

    /// A catalog to read one file with, whatever that caches.
    pub fn new(catalog: Catalog) -> Self {
        Self { catalog, diagnostics: Vec::new(), is_cached: false, holders: Mutex::default() }
    }

    /// Its namespaces.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// What was wrong with the cached specs. Each names a path in the file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether it came from the file's cache.
    pub fn is_cached(&self) -> bool {
        self.is_cached
    }

    /// The type of an object; `None` if it has none, or one that the catalog lacks.
    ///
    /// # Errors
    ///
    /// Any error in reading its type attributes.
    pub fn type_of(&self, node: &Node) -> Result<Option<&Type>> {
        Ok(StoredType::of(node)?.and_then(|stored| stored.find_in(&self.catalog)))
    }

    /// The spec of an object of this file: its type, with what its slot in its parent adds.
    ///
    /// It reads the type attributes of the object and of the groups above it, which it remembers.
    ///
    /// # Errors
    ///
    /// Any error in reading those attributes.
    pub fn spec_of(&self, node: &Node) -> Result<Option<Resolved>> {
        let mut holder = None;
        let mut unknown = Vec::new();
        for group in std::iter::successors(node.parent(), |group| group.parent()) {
            if let Some(known) = lock(&self.holders).get(group.path()) {
                holder = known.clone();
                break;
            }
            unknown.push(group);
        }
        for group in unknown.iter().rev() {
            holder = self.spec_within(holder.as_ref(), group)?;
            lock(&self.holders).insert(group.path().clone(), holder.clone());
        }
        self.spec_within(holder.as_ref(), node)
    }

    fn spec_within(&self, holder: Option<&Resolved>, node: &Node) -> Result<Option<Resolved>> {
        let data_type = self.type_of(node)?;
        let member = Member { name: node.name(), data_type, is_link: false };
        Ok(spec_in_slot(holder.and_then(|holder| find_slot(holder, member)), data_type))
    }
}
