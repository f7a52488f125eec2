//! A set of terms.

use std::sync::Arc;

use hdmf_build::{Error, Result};
use indexmap::IndexMap;

/// Comparing texts takes quadratic time, so only this many characters of each count.
const COMPARED_CHARACTERS: usize = 200;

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

impl Term {
    /// How much its text, title or id is like a normalized text, from 0 to 1.
    fn likeness(&self, wanted: &str) -> f64 {
        let names = std::iter::once(&self.text).chain(&self.title).chain(&self.id);
        let scores = names.map(|name| strsim::normalized_levenshtein(&normalized(name), wanted));
        scores.fold(0.0, f64::max)
    }
}

fn normalized(text: &str) -> String {
    let start: String = text.trim().chars().take(COMPARED_CHARACTERS).collect();
    start.to_lowercase()
}

/// Terms by their text.
pub(crate) type Terms = IndexMap<String, Term>;

#[derive(Debug, PartialEq, Eq)]
struct Enumeration {
    name: String,
    terms: Terms,
    needs_ontology: bool,
}

/// The permitted values of one LinkML enumeration. Clones share them.
///
/// [`TermSchema`](crate::TermSchema) picks another enumeration than the first, and expands dynamic ones.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TermSet {
    enumeration: Arc<Enumeration>,
}

impl TermSet {
    pub(crate) fn new(name: &str, terms: Terms, needs_ontology: bool) -> Self {
        let enumeration = Enumeration { name: name.to_owned(), terms, needs_ontology };
        Self { enumeration: Arc::new(enumeration) }
    }

    /// The name of the enumeration.
    pub fn name(&self) -> &str {
        &self.enumeration.name
    }

    /// Its terms, in order.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = &Term> {
        self.enumeration.terms.values()
    }

    /// Whether terms are missing because they come from an ontology that wasn't given.
    pub fn needs_ontology(&self) -> bool {
        self.enumeration.needs_ontology
    }

    /// Whether exactly this text is a term.
    pub fn contains(&self, text: &str) -> bool {
        self.enumeration.terms.contains_key(text)
    }

    /// The term with exactly this text, if there is one.
    pub fn find(&self, text: &str) -> Option<&Term> {
        self.enumeration.terms.get(text)
    }

    /// The term with exactly this text.
    ///
    /// ```
    /// let sides = hdmf_terms::TermSet::from_yaml("enums: {Side: {permissible_values: [left, right]}}")?;
    /// assert_eq!(sides.get("left")?.text, "left");
    /// assert!(sides.get("Left").unwrap_err().cause().ends_with(r#"did you mean "left"?"#));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if the text is no term. The message suggests the nearest one.
    pub fn get(&self, text: &str) -> Result<&Term> {
        self.find(text).ok_or_else(|| {
            let hint = self.hint_for(text);
            Error::invalid(format!("{text:?} is not in the term set {}{hint}", self.name()))
        })
    }

    /// The end of the message for a text that is no term.
    fn hint_for(&self, unknown: &str) -> String {
        if self.needs_ontology() {
            return ", whose terms come from an ontology that wasn't given".to_owned();
        }
        match self.nearest(unknown) {
            Some(Term { text, title: Some(title), .. }) => {
                format!("; did you mean {text:?} ({title:?})?")
            }
            Some(Term { text, .. }) => format!("; did you mean {text:?}?"),
            None => ", which is empty".to_owned(),
        }
    }

    /// The term whose text, title or id is most like this text, whatever the case.
    ///
    /// ```
    /// let sides = hdmf_terms::TermSet::from_yaml("enums: {Side: {permissible_values: [left, right]}}")?;
    /// assert_eq!(sides.nearest("RIGTH").unwrap().text, "right");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn nearest(&self, text: &str) -> Option<&Term> {
        let wanted = normalized(text);
        let by_distance = self.terms().map(|term| (1.0 - term.likeness(&wanted), term));
        let (_, nearest) = by_distance.min_by(|(a, _), (b, _)| a.total_cmp(b))?;
        Some(nearest)
    }
}
