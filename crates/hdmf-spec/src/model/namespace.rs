//! The declaration of a namespace and its sources.

use std::sync::Arc;

use super::Lines;
use crate::{Spec, Version};

/// The spelling of the type keys. Both are always read; this is the one that is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Dialect {
    /// `data_type_def`, `data_type_inc` and `data_types`.
    #[default]
    Hdmf,
    /// `neurodata_type_def`, `neurodata_type_inc` and `neurodata_types`.
    Nwb,
}

impl Dialect {
    /// The attribute in which a stored object names its type.
    pub fn type_attribute(self) -> &'static str {
        match self {
            Self::Hdmf => "data_type",
            Self::Nwb => "neurodata_type",
        }
    }
}

/// A namespace as it is declared, with the specs of its sources.
///
/// [`Catalog::add`](crate::Catalog::add) checks it and makes its types usable.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NamespaceSpec {
    /// Its name, without white space.
    pub name: String,
    /// Its version.
    pub version: Version,
    /// What it is for.
    pub doc: String,
    /// A longer name for people.
    pub full_name: Option<String>,
    /// When it was released.
    pub date: Option<String>,
    /// Who wrote it.
    pub authors: Vec<String>,
    /// How to reach them.
    pub contacts: Vec<String>,
    /// The namespaces that it builds on, and its own sources.
    pub schema: Vec<SchemaEntry>,
    /// How its type keys are spelled. One that builds on an NWB namespace takes NWB's spelling.
    pub dialect: Dialect,
    pub(crate) file: Option<String>,
    pub(crate) lines: Lines,
}

/// One entry in a namespace's `schema` list.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum SchemaEntry {
    /// Types from another namespace.
    Include(Include),
    /// A file of this namespace's own types.
    Source(SourceSpec),
}

/// The use of another namespace's types.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Include {
    /// The other namespace.
    pub namespace: String,
    /// The types to take, with all that they depend on; `None` takes every type.
    pub types: Option<Vec<String>>,
    pub(crate) lines: Lines,
}

/// A file of type definitions.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SourceSpec {
    /// The file's name, relative to the namespace file.
    pub name: String,
    /// A heading for its part of the reference.
    pub title: Option<String>,
    /// What its types have in common.
    pub doc: Option<String>,
    /// The types to take, with all that they depend on; `None` takes every type.
    pub types: Option<Vec<String>>,
    /// The definitions.
    pub specs: Vec<Arc<Spec>>,
    pub(crate) file: Option<String>,
    pub(crate) lines: Lines,
}

impl SourceSpec {
    /// A source with no definitions yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            title: None,
            doc: None,
            types: None,
            specs: Vec::new(),
            file: None,
            lines: Lines::default(),
        }
    }

    /// Adds the definition of a type.
    #[must_use]
    pub fn with(mut self, spec: Spec) -> Self {
        self.specs.push(Arc::new(spec));
        self
    }

    /// Its name without the format's ending. Other dots, as in `nwb.base`, are part of the name.
    pub(crate) fn stem(&self) -> &str {
        let endings = [".yaml", ".yml", ".json"];
        endings.iter().find_map(|ending| self.name.strip_suffix(ending)).unwrap_or(&self.name)
    }

    /// How diagnostics call it.
    pub(crate) fn location(&self) -> &str {
        self.file.as_deref().unwrap_or(&self.name)
    }
}

impl NamespaceSpec {
    /// A namespace with no types yet.
    pub fn new(
        name: impl Into<String>,
        version: impl Into<Version>,
        doc: impl Into<String>,
    ) -> Self {
        Self {
            name: name.into(),
            version: version.into(),
            doc: doc.into(),
            full_name: None,
            date: None,
            authors: Vec::new(),
            contacts: Vec::new(),
            schema: Vec::new(),
            dialect: Dialect::default(),
            file: None,
            lines: Lines::default(),
        }
    }

    /// Sets a longer name for people.
    #[must_use]
    pub fn full_name(self, name: impl Into<String>) -> Self {
        Self { full_name: Some(name.into()), ..self }
    }

    /// Adds an author, and how to reach them.
    #[must_use]
    pub fn author(mut self, name: impl Into<String>, contact: impl Into<String>) -> Self {
        self.authors.push(name.into());
        self.contacts.push(contact.into());
        self
    }

    /// Builds on all types of another namespace.
    #[must_use]
    pub fn include(self, namespace: impl Into<String>) -> Self {
        self.including(namespace.into(), None)
    }

    /// Builds on some types of another namespace, and on those that they depend on.
    #[must_use]
    pub fn include_types(
        self,
        namespace: impl Into<String>,
        types: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.including(namespace.into(), Some(types.into_iter().map(Into::into).collect()))
    }

    fn including(mut self, namespace: String, types: Option<Vec<String>>) -> Self {
        let include = Include { namespace, types, lines: Lines::default() };
        self.schema.push(SchemaEntry::Include(include));
        self
    }

    /// Adds a source.
    #[must_use]
    pub fn source(mut self, source: SourceSpec) -> Self {
        self.schema.push(SchemaEntry::Source(source));
        self
    }

    /// Adds the definition of a type to the last source, or to a new `<name>.extensions.yaml`.
    #[must_use]
    pub fn with(mut self, spec: Spec) -> Self {
        if let Some(source) = self.sources_mut().last() {
            source.specs.push(Arc::new(spec));
            return self;
        }
        let source = SourceSpec::new(format!("{}.extensions.yaml", self.name)).with(spec);
        self.source(source)
    }

    /// Its own sources.
    pub fn sources(&self) -> impl Iterator<Item = &SourceSpec> {
        self.schema.iter().filter_map(|entry| match entry {
            SchemaEntry::Source(source) => Some(source),
            SchemaEntry::Include(_) => None,
        })
    }

    pub(crate) fn sources_mut(&mut self) -> impl Iterator<Item = &mut SourceSpec> {
        self.schema.iter_mut().filter_map(|entry| match entry {
            SchemaEntry::Source(source) => Some(source),
            SchemaEntry::Include(_) => None,
        })
    }

    /// The namespaces that it builds on.
    pub fn includes(&self) -> impl Iterator<Item = &Include> {
        self.schema.iter().filter_map(|entry| match entry {
            SchemaEntry::Include(include) => Some(include),
            SchemaEntry::Source(_) => None,
        })
    }

    /// How diagnostics call its file.
    pub(crate) fn location(&self) -> &str {
        self.file.as_deref().unwrap_or(&self.name)
    }
}
