//! A set of namespaces that know each other.

use std::path::Path;
use std::sync::Arc;

use crate::{Dialect, Error, Loaded, Loader, Namespace, NamespaceSpec, Type, built_in};

/// The namespaces that one file or program works with, one version of each.
///
/// Clones are cheap, and changing one leaves the others as they were.
#[derive(Debug, Clone, Default)]
pub struct Catalog(Arc<Vec<Namespace>>);

impl Catalog {
    /// A catalog with no namespaces.
    pub fn new() -> Self {
        Self::default()
    }

    /// The built-in `hdmf-common` and `hdmf-experimental`.
    pub fn common() -> Self {
        built_in::COMMON.catalog.clone()
    }

    /// The built-in NWB `core`, with [`Self::common`].
    pub fn nwb() -> Self {
        built_in::NWB.catalog.clone()
    }

    /// Adds the namespaces in a YAML or JSON file. After an error the catalog is unchanged.
    ///
    /// Built-in namespaces join the catalog where the new ones need them.
    pub fn load(&mut self, namespace_file: impl AsRef<Path>) -> Result<Loaded, Error> {
        let loaded = Loader::onto(self).with_built_ins().file(namespace_file).finish().checked()?;
        *self = loaded.catalog.clone();
        Ok(loaded)
    }

    /// Adds a namespace that was built in code, as [`Self::load`] does. Use a [`Loader`] to see warnings.
    pub fn add(&mut self, spec: NamespaceSpec) -> Result<Namespace, Error> {
        let mut loaded = Loader::onto(self).with_built_ins().namespace(spec).finish().checked()?;
        *self = loaded.catalog;
        Ok(loaded.namespaces.swap_remove(0))
    }

    /// Adds the namespaces of `other` whose names are free.
    pub fn merge(&mut self, other: &Self) {
        other.namespaces().iter().for_each(|namespace| self.insert(namespace));
    }

    /// Adds a namespace after those that it builds on, each unless its name is taken.
    pub fn insert(&mut self, namespace: &Namespace) {
        if self.namespace(namespace.name()).is_none() {
            namespace.dependencies().iter().for_each(|dependency| self.insert(dependency));
            Arc::make_mut(&mut self.0).push(namespace.clone());
        }
    }

    /// Its namespaces, each after those that it builds on.
    pub fn namespaces(&self) -> &[Namespace] {
        &self.0
    }

    /// The namespace called `name`.
    pub fn namespace(&self, name: &str) -> Option<&Namespace> {
        self.0.iter().find(|namespace| namespace.name() == name)
    }

    /// The type that `name` means in `namespace`.
    pub fn get(&self, namespace: &str, name: &str) -> Option<&Type> {
        self.namespace(namespace)?.get(name)
    }

    /// The first type called `name`, in whichever namespace.
    pub fn find(&self, name: &str) -> Option<&Type> {
        self.0.iter().find_map(|namespace| namespace.get(name))
    }

    /// The types of all its namespaces.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.0.iter().flat_map(Namespace::types)
    }

    /// The types that extend `parent` directly, sorted by name.
    pub fn children(&self, parent: &Type) -> Vec<&Type> {
        self.sorted(|found| found.parent() == Some(parent))
    }

    /// The types that descend from `ancestor`, sorted by name.
    pub fn subtypes(&self, ancestor: &Type) -> Vec<&Type> {
        self.sorted(|found| found.ancestors().any(|other| other == ancestor))
    }

    /// The types that extend no other, sorted by name. With [`Self::children`] they give the type tree.
    pub fn roots(&self) -> Vec<&Type> {
        self.sorted(|found| found.parent().is_none())
    }

    fn sorted(&self, keep: impl Fn(&Type) -> bool) -> Vec<&Type> {
        let mut types: Vec<_> = self.types().filter(|found| keep(found)).collect();
        types.sort_by_key(|found| found.name());
        types
    }

    /// The dialect of files that are written with it: NWB's if any namespace uses that.
    pub fn dialect(&self) -> Dialect {
        let mut dialects = self.0.iter().map(|namespace| namespace.spec().dialect);
        dialects.find(|&dialect| dialect != Dialect::Hdmf).unwrap_or_default()
    }
}
