//! Finding the type of a draft, in the file's version of its namespace.

use hdmf_build::{Error, Result};
use hdmf_spec::{Catalog, Namespace, Type};

use super::planner::Planner;
use super::refusal::Refusal;
use crate::data::Origin;
use crate::typed_file::joined;
use crate::{Container, Draft};

/// The name that a draft would get in the file of `holder`.
pub(crate) fn name_of(holder: &Container, draft: &Draft) -> Result<String> {
    match &draft.name {
        Some(name) => Ok(name.clone()),
        None => holder.locate(Planner::new(holder.typed_file())?.name_of(draft)),
    }
}

impl Planner {
    /// A draft's type in the file's version of its namespace, which is added if the file has none.
    pub(super) fn type_of(&mut self, draft: &Draft) -> Result<Type> {
        let type_name = &*draft.type_name;
        // NWB 2.0 defined the common types itself, and Python can't read a file that caches both.
        if matches!(&draft.origin, Origin::Named(name) if name == "hdmf-common")
            && self.catalog.namespace("hdmf-common").is_none()
            && let Some(own) = self.catalog.get("core", type_name)
        {
            return Ok(own.clone());
        }
        let namespace = self.namespace_of(&draft.origin)?;
        self.use_namespace(&namespace)?;

        let name = namespace.name();
        if let Some(found) = self.catalog.get(name, type_name) {
            return Ok(found.clone());
        }
        let version = self.catalog.namespace(name).map_or("", |found| found.version().as_str());
        Err(Error::from(Refusal::UnknownType {
            namespace: name.to_owned(),
            version: version.to_owned(),
            type_name: type_name.to_owned(),
        }))
    }

    fn namespace_of(&self, origin: &Origin) -> Result<Namespace> {
        match origin {
            Origin::Loaded(namespace) => Ok(namespace.clone()),
            Origin::Embedded(embedded) => embedded.load(),
            Origin::Named(name) => {
                let own = self.catalog.namespace(name).cloned();
                let found = own.or_else(|| Catalog::nwb().namespace(name).cloned());
                found.ok_or_else(|| Refusal::UnknownNamespace(name.to_string()).into())
            }
        }
    }

    /// Adds a namespace to the catalog and to those that are to be cached, where they lack it.
    fn use_namespace(&mut self, namespace: &Namespace) -> Result<()> {
        let name = namespace.name();
        let is_in_catalog = self.catalog.namespace(name).is_some();
        let is_new = self.is_new_file || !is_in_catalog || self.file.lacks_cached(name)?;
        if is_new && !self.new_namespaces.iter().any(|known| known == name) {
            self.new_namespaces.push(name.to_owned());
        }
        if !is_in_catalog {
            self.catalog = joined(&self.catalog, namespace)?;
        }
        Ok(())
    }

    pub(super) fn name_of(&mut self, draft: &Draft) -> Result<String> {
        if let Some(name) = &draft.name {
            return Ok(name.clone());
        }
        let default = self.type_of(draft)?.spec().default_name().map(str::to_owned);
        default.ok_or_else(|| Error::invalid(format!("a {} needs a name", draft.type_name)))
    }

    /// The attribute that names types. Python reads a file with one spelling, that of its root.
    pub(super) fn type_attribute(&mut self) -> Result<&'static str> {
        if self.dialect.is_none() {
            self.dialect = self.file.root_dialect()?;
        }
        Ok(self.dialect.unwrap_or_else(|| self.catalog.dialect()).type_attribute())
    }

    /// A plain column takes the type that its table declares for it. So does a table whose own type
    /// is newer than the file's schema, as `ElectrodesTable` is for any file before NWB 2.9.
    pub(super) fn takes_declared_type(&self, draft: &Draft, declared: &Type) -> bool {
        if draft.type_name == "VectorData" {
            return declared.is_a("VectorData");
        }
        let Origin::Named(namespace) = &draft.origin else { return false };
        let is_newer = self.catalog.namespace(namespace).is_some()
            && self.catalog.get(namespace, &draft.type_name).is_none();
        is_newer
            && declared.is_a("DynamicTable")
            && Catalog::nwb()
                .get(namespace, &draft.type_name)
                .is_some_and(|built_in| built_in.is_a(declared.name()))
    }
}
