//! A set of namespaces that know each other.

use std::sync::Arc;

use crate::{Dialect, Namespace, Type};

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

    /// Adds the namespaces of `other` whose names are free.
    ///
    /// ```
    /// use hdmf_spec::Catalog;
    ///
    /// let mut catalog = Catalog::common();
    /// catalog.merge(&Catalog::nwb());
    /// assert!(catalog.namespace("core").is_some());
    /// ```
    pub fn merge(&mut self, other: &Self) {
        for namespace in other.namespaces() {
            self.insert(namespace);
        }
    }

    /// Adds a namespace after those that it builds on, each unless its name is taken.
    pub fn insert(&mut self, namespace: &Namespace) {
        if self.namespace(namespace.name()).is_some() {
            return;
        }
        for dependency in namespace.dependencies() {
            self.insert(dependency);
        }
        Arc::make_mut(&mut self.0).push(namespace.clone());
    }

    /// Its namespaces, each after those that it builds on.
    pub fn namespaces(&self) -> &[Namespace] {
        &self.0
    }

    /// The namespace called `name`.
    pub fn namespace(&self, name: &str) -> Option<&Namespace> {
        self.namespaces().iter().find(|namespace| namespace.name() == name)
    }

    /// The type that `name` means in `namespace`.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// assert!(catalog.get("core", "TimeSeries").is_some());
    /// assert!(catalog.get("hdmf-common", "TimeSeries").is_none());
    /// ```
    pub fn get(&self, namespace: &str, name: &str) -> Option<&Type> {
        self.namespace(namespace)?.get(name)
    }

    /// The first type called `name`, in whichever namespace.
    pub fn find(&self, name: &str) -> Option<&Type> {
        self.namespaces().iter().find_map(|namespace| namespace.get(name))
    }

    /// The types of all its namespaces.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.namespaces().iter().flat_map(Namespace::types)
    }

    /// The types that extend `parent` directly, sorted by name.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// let children = catalog.children(catalog.find("ElectricalSeries").unwrap());
    /// assert_eq!(children[0].name(), "SpikeEventSeries");
    /// ```
    pub fn children(&self, parent: &Type) -> Vec<&Type> {
        self.types_where(|found| found.parent() == Some(parent))
    }

    /// The types that descend from `ancestor`, sorted by name.
    pub fn subtypes(&self, ancestor: &Type) -> Vec<&Type> {
        self.types_where(|found| found.ancestors().any(|other| other == ancestor))
    }

    /// The types that extend no other, sorted by name. With [`Self::children`] they give the type tree.
    pub fn roots(&self) -> Vec<&Type> {
        self.types_where(|found| found.parent().is_none())
    }

    fn types_where(&self, keep: impl Fn(&Type) -> bool) -> Vec<&Type> {
        let mut types: Vec<_> = self.types().filter(|found| keep(found)).collect();
        types.sort_by_key(|found| found.name());
        types
    }

    /// The dialect of files that are written with it: NWB's if any namespace uses that.
    pub fn dialect(&self) -> Dialect {
        let mut dialects = self.namespaces().iter().map(|namespace| namespace.spec().dialect);
        dialects.find(|&dialect| dialect != Dialect::Hdmf).unwrap_or_default()
    }
}
