//! A set of terms.

use std::path::Path;
use std::sync::Arc;

use hdmf_build::{Error, Result};
use indexmap::IndexMap;

use crate::TermSchema;

/// One permitted value.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// The value as it is stored.
    pub text: String,
    /// What it means, as a compact URI such as `NCBITaxon:10090`.
    pub id: Option<String>,
    /// The id with its prefix expanded, if the schema declares that prefix.
    pub uri: Option<String>,
    /// A name for people, where the text is a code.
    pub title: Option<String>,
    /// Its definition.
    pub description: Option<String>,
}

pub(crate) type Terms = IndexMap<String, Term>;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Inner {
    pub(crate) name: String,
    pub(crate) terms: Terms,
    pub(crate) needs_ontology: bool,
}

/// The permitted values of one LinkML enumeration. Clones share them.
///
/// [`TermSchema`] picks another enumeration than the first, and expands dynamic ones.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TermSet(pub(crate) Arc<Inner>);

impl TermSet {
    /// The first enumeration of a LinkML YAML file, or of a folder of Schemasheets TSV files.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        TermSchema::load(path)?.first()
    }

    /// The first enumeration of LinkML text.
    pub fn from_yaml(text: &str) -> Result<Self> {
        TermSchema::from_yaml(text)?.first()
    }

    /// The name of the enumeration.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its terms, in order.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = &Term> {
        self.0.terms.values()
    }

    /// Whether terms are missing because they come from an ontology that wasn't given.
    pub fn needs_ontology(&self) -> bool {
        self.0.needs_ontology
    }

    /// Whether exactly this text is a term.
    pub fn contains(&self, text: &str) -> bool {
        self.0.terms.contains_key(text)
    }

    /// The term with exactly this text, if there is one.
    pub fn find(&self, text: &str) -> Option<&Term> {
        self.0.terms.get(text)
    }

    /// The term with exactly this text, or an error that suggests the nearest.
    pub fn get(&self, text: &str) -> Result<&Term> {
        self.find(text).ok_or_else(|| {
            let hint = match self.nearest(text) {
                _ if self.needs_ontology() => {
                    ", whose terms come from an ontology that wasn't given".to_owned()
                }
                Some(Term { text, title: Some(title), .. }) => {
                    format!("; did you mean {text:?} ({title:?})?")
                }
                Some(term) => format!("; did you mean {:?}?", term.text),
                None => ", which is empty".to_owned(),
            };
            Error::invalid(format!("{text:?} is not in the term set {}{hint}", self.name()))
        })
    }

    /// The term whose text, title or id is most like this text, whatever the case.
    pub fn nearest(&self, text: &str) -> Option<&Term> {
        let plain = |text: &str| text.trim().chars().take(200).collect::<String>().to_lowercase();
        let wanted = plain(text);
        let distance = |term: &Term| {
            let names = [&term.text].into_iter().chain(&term.title).chain(&term.id);
            let likeness = names.map(|name| strsim::normalized_levenshtein(&plain(name), &wanted));
            1.0 - likeness.fold(0.0, f64::max)
        };
        let scored = self.terms().map(|term| (distance(term), term));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, term)| term)
    }
}
