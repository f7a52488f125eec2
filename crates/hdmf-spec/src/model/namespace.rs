//! The declaration of a namespace.

use std::sync::Arc;

use super::{Dialect, Lines, SourceSpec, Spec, Version};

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
    /// Where it was read from, unless it was built in code.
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

impl Include {
    pub(crate) fn new(namespace: String, types: Option<Vec<String>>) -> Self {
        Self { namespace, types, lines: Lines::default() }
    }
}

impl NamespaceSpec {
    /// A namespace with no types yet.
    ///
    /// ```
    /// use hdmf_spec::{NamespaceSpec, Spec};
    ///
    /// let namespace = NamespaceSpec::new("ndx-licks", "0.1.0", "Licking at a spout.")
    ///     .author("Example Lab", "lab@example.org")
    ///     .include("core")
    ///     .with(Spec::group("Licks.").defines("Licks").includes("TimeSeries"));
    /// assert_eq!(namespace.sources().next().unwrap().name, "ndx-licks.extensions.yaml");
    /// ```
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
        self.including(Include::new(namespace.into(), None))
    }

    /// Builds on some types of another namespace, and on those that they depend on.
    ///
    /// ```
    /// use hdmf_spec::{Catalog, NamespaceSpec};
    ///
    /// let spec = NamespaceSpec::new("lab", "1", "Ours.").include_types("hdmf-common", ["VectorData"]);
    /// let namespace = Catalog::new().add(spec)?;
    /// let names: Vec<_> = namespace.visible_types().map(|found| found.name()).collect();
    /// assert_eq!(names, ["Data", "VectorData"]);
    /// # Ok::<(), hdmf_spec::Error>(())
    /// ```
    #[must_use]
    pub fn include_types(
        self,
        namespace: impl Into<String>,
        types: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let types = types.into_iter().map(Into::into).collect();
        self.including(Include::new(namespace.into(), Some(types)))
    }

    fn including(mut self, include: Include) -> Self {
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
