//! Choosing the schema that a file is held to.

use hdmf_build::schema::FileSchema;
use hdmf_build::{File, Note, ObjectPath};
use hdmf_spec::{Catalog, Loader, NamespaceSpec};

/// The schema for one file.
pub(crate) struct SchemaChoice {
    pub(crate) catalog: Catalog,
    /// What the user should know about it.
    pub(crate) remarks: Vec<Note>,
    /// Whether the built-in schema stands in for one that the file doesn't have.
    pub(crate) lacks_cache: bool,
}

impl SchemaChoice {
    pub(crate) fn built_in() -> Self {
        Self::of(Catalog::nwb())
    }

    fn of(catalog: Catalog) -> Self {
        Self { catalog, remarks: Vec::new(), lacks_cache: false }
    }

    /// The schema that the file caches, or else the built-in one.
    pub(crate) fn cached_in(file: &File) -> Self {
        match FileSchema::of(file) {
            Ok(schema) => {
                let mut choice = Self::of(schema.catalog().clone());
                for diagnostic in schema.diagnostics() {
                    choice.remark(&diagnostic.file, diagnostic.message.clone());
                }
                choice.lacks_cache = !schema.is_cached();
                choice
            }
            Err(error) => {
                let mut choice = Self::built_in();
                let cause = format!("the cached schema can't be read: {}", error.cause());
                choice.remark(error.object().unwrap_or("/"), cause);
                choice.lacks_cache = true;
                choice
            }
        }
    }

    pub(crate) fn remark(&mut self, path: &str, message: String) {
        self.remarks.push(Note::new(&ObjectPath::from(path), message));
    }

    pub(crate) fn remark_on_missing_cache(&mut self) {
        let mut names = Vec::new();
        for namespace in self.catalog.namespaces() {
            names.push(format!("{} {}", namespace.name(), namespace.version()));
        }
        let names = names.join(", ");
        self.remark(
            "/",
            format!("the file caches no schema, so it is held to the built-in {names}"),
        );
    }

    /// Adds these namespaces, in place of any that have their names.
    pub(crate) fn replace_with(&mut self, given: &[NamespaceSpec]) {
        // All are joined anew, so that each builds on the given namespaces.
        let mut loader = Loader::new().lenient().with_built_ins();
        for kept in self.catalog.namespaces() {
            if given.iter().all(|given| given.name != kept.spec().name) {
                loader = loader.namespace(kept.spec().clone());
            }
        }
        for namespace in given {
            loader = loader.namespace(namespace.clone());
        }
        let loaded = loader.finish();
        for diagnostic in &loaded.diagnostics {
            self.remark("/", diagnostic.message.clone());
        }
        self.catalog = loaded.catalog;
    }
}
