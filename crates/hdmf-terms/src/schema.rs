//! The enumerations of a schema, and their expansion.

use std::path::Path;

use hdmf_build::{Error, Result};

use crate::declarations::Declarations;
use crate::error::TermError;
use crate::expansion::expand;
use crate::{Ontology, TermSet, linkml, schemasheets};

/// The enumerations of a LinkML schema, from which term sets are made.
///
/// ```
/// use hdmf_terms::{Ontology, TermSchema};
///
/// let cells = Ontology::from_obo("[Term]\nid: X:1\n\n[Term]\nid: X:2\nname: basket cell\nis_a: X:1\n")?;
/// let schema = TermSchema::from_yaml("enums: {Neuron: {reachable_from: {source_nodes: ['X:1']}}}")?;
/// let neurons = schema.with_ontology(&cells).first()?;
/// assert_eq!(neurons.get("X:2")?.title.as_deref(), Some("basket cell"));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct TermSchema {
    declarations: Declarations,
    ontologies: Vec<Ontology>,
    /// The file or folder that errors name.
    location: Option<String>,
}

impl TermSchema {
    /// Reads a LinkML YAML file with the local files that it imports, or a folder of Schemasheets TSV files.
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` or `Io` if a file can't be read, or if the folder has no sheet. It is
    /// `Invalid` for a file that is malformed, and `Limit` for one that is larger than 1 GiB.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let loaded = if path.is_dir() { schemasheets::load(path) } else { linkml::load(path) };
        let declarations = loaded.map_err(|error| error.in_file(path.display()))?;
        let location = Some(path.display().to_string());
        Ok(Self { declarations, ontologies: Vec::new(), location })
    }

    /// Reads LinkML text, without its imports.
    ///
    /// ```
    /// let schema = hdmf_terms::TermSchema::from_yaml("enums: {Side: {}, Layer: {}}")?;
    /// assert!(schema.names().eq(["Side", "Layer"]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if the text isn't YAML, or a key of LinkML has the wrong sort of value.
    pub fn from_yaml(text: &str) -> Result<Self> {
        let mut schema = Self::default();
        linkml::add_document(&mut schema.declarations, text.as_bytes())?;
        Ok(schema)
    }

    /// Expands `reachable_from` with this ontology too, wherever it has the source nodes.
    #[must_use]
    pub fn with_ontology(mut self, ontology: &Ontology) -> Self {
        self.ontologies.push(ontology.clone());
        self
    }

    /// The names of the enumerations.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.declarations.enumerations.keys().map(String::as_str)
    }

    /// The terms of the first enumeration.
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if there is no enumeration. Otherwise it fails as [`Self::get`] does.
    pub fn first(&self) -> Result<TermSet> {
        match self.names().next() {
            Some(name) => self.get(name),
            None => Err(self.locate(TermError::NoEnumerations.into())),
        }
    }

    /// The terms of one enumeration.
    ///
    /// ```
    /// let yaml = "enums: {Side: {permissible_values: [left]}, Place: {inherits: Side}}";
    /// assert!(hdmf_terms::TermSchema::from_yaml(yaml)?.get("Place")?.contains("left"));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` if the enumeration, one that it inherits from or a source node is unknown.
    /// It is `Invalid` if it inherits from itself, `Limit` if it inherits through too many others, and
    /// `Unsupported` if it has `matches` and lists no values.
    pub fn get(&self, name: &str) -> Result<TermSet> {
        expand(name, &self.declarations, &self.ontologies).map_err(|error| self.locate(error))
    }

    fn locate(&self, error: Error) -> Error {
        match &self.location {
            Some(location) => error.in_file(location),
            None => error,
        }
    }
}

impl TermSet {
    /// The first enumeration of a LinkML YAML file, or of a folder of Schemasheets TSV files.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("sides.yaml");
    /// std::fs::write(&path, "enums: {Side: {permissible_values: [left, right]}}")?;
    /// assert_eq!(hdmf_terms::TermSet::load(path)?.name(), "Side");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` for a missing file, and `Invalid` for one that is malformed or has no
    /// enumeration. [`TermSchema::load`] and [`TermSchema::get`] list the rarer failures.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        TermSchema::load(path)?.first()
    }

    /// The first enumeration of LinkML text.
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if the text is malformed or has no enumeration. [`TermSchema::get`]
    /// lists the rarer failures.
    pub fn from_yaml(text: &str) -> Result<Self> {
        TermSchema::from_yaml(text)?.first()
    }
}
