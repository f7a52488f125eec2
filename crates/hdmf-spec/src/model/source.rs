//! The declaration of a source file.

use std::sync::Arc;

use super::{Lines, Spec};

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
    /// Where it was read from, unless it was built in code.
    pub(crate) file: Option<String>,
    pub(crate) lines: Lines,
}

impl SourceSpec {
    /// The endings that tell a file's format.
    pub(crate) const ENDINGS: [&str; 3] = [".yaml", ".yml", ".json"];

    /// A source with no definitions yet.
    ///
    /// ```
    /// use hdmf_spec::{NamespaceSpec, SourceSpec, Spec};
    ///
    /// let source = SourceSpec::new("lab.behavior.yaml").with(Spec::group("Licks.").defines("Licks"));
    /// let namespace = NamespaceSpec::new("lab", "0.1.0", "Ours.").source(source);
    /// assert_eq!(namespace.sources().count(), 1);
    /// ```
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
        let stem = Self::ENDINGS.iter().find_map(|ending| self.name.strip_suffix(ending));
        stem.unwrap_or(&self.name)
    }

    /// How diagnostics call it.
    pub(crate) fn location(&self) -> &str {
        self.file.as_deref().unwrap_or(&self.name)
    }
}
