//! The schema that generated code carries.

use std::sync::OnceLock;

use hdmf_build::{Error, ErrorKind, Result};
use hdmf_spec::{Catalog, Loader, Namespace};

/// The schema that generated code carries, so that files can cache it. It is parsed on first use.
#[derive(Debug)]
pub struct EmbeddedNamespace {
    documents: &'static [(&'static str, &'static str)],
    dependencies: &'static [&'static Self],
    loaded: OnceLock<Namespace>,
}

impl EmbeddedNamespace {
    /// Takes pairs of name and text, the namespace file first, and the embedded namespaces it builds on.
    pub const fn new(
        documents: &'static [(&'static str, &'static str)],
        dependencies: &'static [&'static Self],
    ) -> Self {
        Self { documents, dependencies, loaded: OnceLock::new() }
    }

    /// The namespace, built on the built-in ones where it needs them.
    ///
    /// # Errors
    ///
    /// `Invalid` if its documents, or those of a dependency, hold no sound namespace.
    pub fn load(&self) -> Result<Namespace> {
        if let Some(loaded) = self.loaded.get() {
            return Ok(loaded.clone());
        }
        let parsed = self.parse()?;
        Ok(self.loaded.get_or_init(|| parsed).clone())
    }

    fn parse(&self) -> Result<Namespace> {
        let mut catalog = Catalog::new();
        for dependency in self.dependencies {
            catalog.insert(&dependency.load()?);
        }
        let first = self.documents.first().map_or("", |(name, _)| name);
        let loader = Loader::onto(&catalog).with_built_ins().lenient();
        let loaded = loader.read(&self.documents.to_vec(), first).finish().checked();
        let mut loaded = loaded.map_err(|error| Error::wrap(ErrorKind::Invalid, error))?;
        loaded.namespaces.pop().ok_or_else(|| Error::invalid(format!("{first} holds no namespace")))
    }
}
