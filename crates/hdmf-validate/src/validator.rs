//! Choosing the schema that a file is held to.

use hdmf_build::schema::{FileSchema, StoredType, cache_path};
use hdmf_build::support::nwb_1_cause;
use hdmf_build::{Error, File, ObjectPath, Result};
use hdmf_spec::{Catalog, Diagnostic, Loader, Namespace, NamespaceSpec};

use crate::age::Age;
use crate::run::Run;
use crate::{Finding, FindingKind, Report};

/// Validates a file against its cached schema or, if it has none, the built-in one.
///
/// What is wrong in the file, damage included, is in the report and is no `Err`.
pub fn validate(file: &File) -> Result<Report> {
    Validator::new().validate(file)
}

/// Validation with another choice of schema. One validator serves any number of files.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_spec::{Catalog, DType, NamespaceSpec, Spec};
/// use hdmf_validate::Validator;
///
/// let note = Spec::group("A note.").defines("Note").with(Spec::attribute("text", DType::Text, "Its text."));
/// let namespace = Catalog::new().add(NamespaceSpec::new("notes", "1.0", "Notes.").with(note))?;
///
/// let file = File::in_memory();
/// file.root().set_attribute("data_type", "Note")?;
/// file.root().set_attribute("namespace", "notes")?;
/// file.root().set_attribute("text", 3)?;
/// let report = Validator::new().with_namespace(&namespace).validate(&file)?;
/// assert_eq!(report.errors().next().unwrap().to_string(), "error: /@text: expected text, found int32");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Validator {
    given: Vec<NamespaceSpec>,
    ignores_cache: bool,
    only: Option<String>,
    most_elements: Option<u64>,
}

impl Validator {
    /// The settings of [`validate`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a namespace, in place of a cached or built-in one of its name.
    ///
    /// What it builds on still comes from the file's cache, unless that is given too.
    pub fn with_namespace(mut self, namespace: &Namespace) -> Self {
        self.given.push(namespace.spec().clone());
        self
    }

    /// Uses the built-in schemas, whatever the file caches.
    pub fn ignoring_cache(self) -> Self {
        Self { ignores_cache: true, ..self }
    }

    /// Holds the file only to this namespace and those that it builds on.
    ///
    /// An object of another namespace is checked as its nearest ancestor in those.
    pub fn only_namespace(self, name: impl Into<String>) -> Self {
        Self { only: Some(name.into()), ..self }
    }

    /// Reads no dataset with more than this many elements, and reports its values as unchecked.
    pub fn reading_at_most(self, elements: u64) -> Self {
        Self { most_elements: Some(elements), ..self }
    }

    /// Validates a file. It is an `Err` only if [`Self::only_namespace`] names none of its namespaces.
    pub fn validate(&self, file: &File) -> Result<Report> {
        let Choice { catalog, mut remarks, lacks_cache } = self.choose_schema(file);
        let scope = self.only.as_ref().map(|name| scope(&catalog, name)).transpose();
        let scope = scope.map_err(|error| error.in_file(file.location()))?;
        if let Some(message) = nwb_1_cause(file) {
            let path = ObjectPath::root();
            // Each object would miss the schema of NWB 2, so this is the one thing to say. Only the
            // last versions of NWB 1 had a typed root, and some of the later types.
            if matches!(StoredType::of(&file.root()), Ok(None)) {
                let kind = FindingKind::UnknownType;
                let finding = Finding { kind, path, attribute: None, message };
                return Ok(Report { findings: vec![finding], catalog });
            }
            remarks.push((path, message));
        }
        // A cache that can't be found is among the remarks.
        let mut run = Run::new(file, &catalog, scope, cache_path(file).ok().flatten());
        run.most_elements = self.most_elements;
        if lacks_cache {
            run.age = Age::of(file);
        }
        for (path, remark) in remarks {
            run.report(FindingKind::Schema, &path, remark);
        }
        Ok(Report { findings: run.walk(), catalog })
    }

    /// The namespaces that it would hold this file to.
    pub fn catalog(&self, file: &File) -> Catalog {
        self.choose_schema(file).catalog
    }

    fn choose_schema(&self, file: &File) -> Choice {
        let mut catalog = Catalog::nwb();
        let mut remarks = Vec::new();
        let mut lacks_cache = !self.ignores_cache;
        match (!self.ignores_cache).then(|| FileSchema::of(file)) {
            Some(Ok(schema)) => {
                remarks.extend(schema.diagnostics().iter().map(remark));
                catalog = schema.catalog().clone();
                lacks_cache = !schema.is_cached();
            }
            Some(Err(error)) => {
                let cause = format!("the cached schema can't be read: {}", error.cause());
                remarks.push((error.object().unwrap_or("/").into(), cause));
            }
            None => {}
        }
        if self.given.is_empty() && lacks_cache {
            let names =
                catalog.namespaces().iter().map(|n| format!("{} {}", n.name(), n.version()));
            let names = names.collect::<Vec<_>>().join(", ");
            let cause = format!("the file caches no schema, so it is held to the built-in {names}");
            remarks.push((ObjectPath::root(), cause));
        }
        if !self.given.is_empty() {
            // All are joined anew, so that each builds on the given namespaces.
            let kept = catalog.namespaces().iter().map(Namespace::spec);
            let kept = kept.filter(|kept| self.given.iter().all(|given| given.name != kept.name));
            let loader = Loader::new().lenient().with_built_ins();
            let loaded = kept.chain(&self.given).cloned().fold(loader, Loader::namespace).finish();
            remarks.extend(
                loaded.diagnostics.iter().map(|found| (ObjectPath::root(), found.message.clone())),
            );
            catalog = loaded.catalog;
        }
        Choice { catalog, remarks, lacks_cache }
    }
}

/// The schema for one file.
struct Choice {
    catalog: Catalog,
    /// What the user should know about it.
    remarks: Vec<(ObjectPath, String)>,
    /// Whether the built-in schema stands in for one that the file doesn't have.
    lacks_cache: bool,
}

fn remark(diagnostic: &Diagnostic) -> (ObjectPath, String) {
    (diagnostic.file.as_str().into(), diagnostic.message.clone())
}

/// The namespace `name` and those that it builds on.
fn scope(catalog: &Catalog, name: &str) -> Result<Catalog> {
    let Some(namespace) = catalog.namespace(name) else {
        let known: Vec<_> = catalog.namespaces().iter().map(Namespace::name).collect();
        return Err(Error::not_found(format!(
            "no namespace `{name}`; there is {}",
            known.join(", ")
        )));
    };
    let mut scope = Catalog::new();
    scope.insert(namespace);
    Ok(scope)
}
