//! A loaded namespace: its own types, and those that it takes from others.

use std::fmt;

use super::handles::{Namespace, Type};
use crate::{NamespaceSpec, SourceSpec, Version};

impl Namespace {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.spec().name
    }

    /// Its version.
    pub fn version(&self) -> &Version {
        &self.spec().version
    }

    /// Its declaration, with its sources.
    pub fn spec(&self) -> &NamespaceSpec {
        &self.scope.spec
    }

    /// The namespaces that it includes directly.
    pub fn dependencies(&self) -> &[Self] {
        &self.scope.dependencies
    }

    /// The types that it defines, nested definitions included, in the order of its sources.
    pub fn types(&self) -> &[Type] {
        &self.own_types
    }

    /// The types that one of its sources defines.
    pub(crate) fn types_in(&self, source: &SourceSpec) -> impl Iterator<Item = &Type> {
        self.types().iter().filter(|defined| defined.source() == source.name)
    }

    /// Its own types, then those that it includes.
    pub fn visible_types(&self) -> impl Iterator<Item = &Type> {
        let imports = self.scope.imports.values();
        let taken = imports.filter(|import| import.is_taken).map(|import| &import.data_type);
        let unshadowed = taken.filter(|found| !self.scope.definitions.contains_key(found.name()));
        self.types().iter().chain(unshadowed)
    }

    /// The type that `name` means here: its own, or else one from a namespace that it builds on.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// let core = catalog.namespace("core").unwrap();
    /// assert_eq!(core.get("DynamicTable").unwrap().namespace().name, "hdmf-common");
    /// ```
    pub fn get(&self, name: &str) -> Option<&Type> {
        match self.scope.definitions.get_index_of(name) {
            Some(index) => self.own_types.get(index),
            None => self.scope.imports.get(name).map(|import| &import.data_type),
        }
    }

    /// The type called `name` in a namespace that it builds on, unless a filter leaves that out.
    pub(crate) fn taken_import(&self, name: &str) -> Option<&Type> {
        let import = self.scope.imports.get(name)?;
        import.is_taken.then_some(&import.data_type)
    }
}

impl fmt::Debug for Namespace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Namespace({} {})", self.name(), self.version())
    }
}
