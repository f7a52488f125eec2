//! The enumerations of a schema, and their expansion.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use hdmf_build::{Error, Result};
use indexmap::IndexMap;

use crate::expression::{Expansion, Expression};
use crate::term_set::Inner;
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
    pub(crate) prefixes: HashMap<String, String>,
    pub(crate) enumerations: IndexMap<String, Expression>,
    pub(crate) ontologies: Vec<Ontology>,
    location: Option<String>,
}

impl TermSchema {
    /// Reads a LinkML YAML file with the local files that it imports, or a folder of Schemasheets TSV files.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let schema = if path.is_dir() { schemasheets::load(path) } else { linkml::load(path) };
        let schema = schema.map_err(|error| error.in_file(path.display()))?;
        Ok(Self { location: Some(path.display().to_string()), ..schema })
    }

    /// Reads LinkML text, without its imports.
    pub fn from_yaml(text: &str) -> Result<Self> {
        let mut schema = Self::default();
        linkml::add(&mut schema, text.as_bytes())?;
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
        self.enumerations.keys().map(String::as_str)
    }

    /// The terms of the first enumeration.
    pub fn first(&self) -> Result<TermSet> {
        let none = || self.locate(Error::invalid("the schema has no enumeration under `enums`"));
        self.get(self.names().next().ok_or_else(none)?)
    }

    /// The terms of one enumeration.
    pub fn get(&self, name: &str) -> Result<TermSet> {
        let mut expansion = Expansion::new(self);
        let mut terms = expansion.named(name).map_err(|error| self.locate(error))?;
        for term in terms.values_mut() {
            term.uri = term.id.as_deref().and_then(|id| self.uri(id));
        }
        let needs_ontology = expansion.needs_ontology;
        Ok(TermSet(Arc::new(Inner { name: name.to_owned(), terms, needs_ontology })))
    }

    fn uri(&self, id: &str) -> Option<String> {
        let (prefix, local) = id.split_once(':')?;
        match self.prefixes.get(prefix) {
            Some(start) => Some(format!("{start}{local}")),
            None => local.starts_with("//").then(|| id.to_owned()),
        }
    }

    fn locate(&self, error: Error) -> Error {
        self.location.iter().fold(error, Error::in_file)
    }
}
