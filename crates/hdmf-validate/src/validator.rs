//! The settings of a validation, and its entry points.

use hdmf_build::schema::{StoredType, cache_path};
use hdmf_build::support::nwb_1_cause;
use hdmf_build::{Error, File, ObjectPath, Result};
use hdmf_spec::{Catalog, Namespace, NamespaceSpec};

use crate::age::Age;
use crate::run::Run;
use crate::schema_choice::SchemaChoice;
use crate::{Finding, FindingKind, Report};

/// Validates a file against its cached schema or, if it has none, the built-in one.
///
/// ```
/// let file = hdmf_build::File::in_memory();
/// file.root().set_attribute("data_type", "SimpleMultiContainer")?;
/// file.root().set_attribute("namespace", "hdmf-common")?;
/// assert!(hdmf_validate::validate(&file)?.is_valid());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// With these settings it doesn't fail. What is wrong in the file, damage included, is in the report.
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

    /// Validates a file. What is wrong in the file, damage included, is in the report.
    ///
    /// # Errors
    ///
    /// [`NotFound`](hdmf_build::ErrorKind::NotFound) if [`Self::only_namespace`] names none of the
    /// file's namespaces.
    pub fn validate(&self, file: &File) -> Result<Report> {
        self.validate_observed(file, &mut |_| Ok(()))
    }

    /// Validates a file, and shows `observe` where it has got to, for a progress bar or a way to stop.
    ///
    /// ```
    /// let mut seen = Vec::new();
    /// hdmf_validate::Validator::new().validate_observed(&hdmf_build::File::in_memory(), &mut |path| {
    ///     seen.push(path.to_string());
    ///     Ok(())
    /// })?;
    /// assert_eq!(seen, ["/"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails as [`Self::validate`] does. An error of `observe` ends the work, and is passed on.
    pub fn validate_observed(
        &self,
        file: &File,
        observe: &mut dyn FnMut(&ObjectPath) -> Result<()>,
    ) -> Result<Report> {
        let mut choice = self.choose_schema(file);
        let scope = self.scope(&choice.catalog).map_err(|error| error.in_file(file.location()))?;
        if let Some(message) = nwb_1_cause(file) {
            // Each object would miss the schema of NWB 2, so this is the one thing to say. Only the
            // last versions of NWB 1 had a typed root, and some of the later types.
            if matches!(StoredType::of(&file.root()), Ok(None)) {
                let path = ObjectPath::root();
                let finding =
                    Finding { kind: FindingKind::UnknownType, path, attribute: None, message };
                return Ok(Report { findings: vec![finding], catalog: choice.catalog });
            }
            choice.remark("/", message);
        }

        // A cache that can't be found is among the remarks.
        let cache = cache_path(file).ok().flatten();
        let mut run = Run::new(file, &choice.catalog, scope, cache);
        run.most_elements = self.most_elements;
        if choice.lacks_cache {
            run.age = Age::of(file);
        }
        for remark in choice.remarks {
            run.report(FindingKind::Schema, &remark.path, remark.message);
        }
        let findings = run.walk(observe)?;
        Ok(Report { findings, catalog: choice.catalog })
    }

    /// The namespaces that it would hold this file to.
    ///
    /// ```
    /// let catalog = hdmf_validate::Validator::new().catalog(&hdmf_build::File::in_memory());
    /// assert!(catalog.namespace("core").is_some());
    /// ```
    pub fn catalog(&self, file: &File) -> Catalog {
        self.choose_schema(file).catalog
    }

    fn choose_schema(&self, file: &File) -> SchemaChoice {
        let mut choice = if self.ignores_cache {
            SchemaChoice::built_in()
        } else {
            SchemaChoice::cached_in(file)
        };
        if !self.given.is_empty() {
            choice.replace_with(&self.given);
        } else if choice.lacks_cache {
            choice.remark_on_missing_cache();
        }
        choice
    }

    /// The one namespace that was asked for and those that it builds on, if one was.
    fn scope(&self, catalog: &Catalog) -> Result<Option<Catalog>> {
        let Some(name) = &self.only else { return Ok(None) };
        let Some(namespace) = catalog.namespace(name) else {
            let known: Vec<_> = catalog.namespaces().iter().map(Namespace::name).collect();
            let known = known.join(", ");
            return Err(Error::not_found(format!("no namespace `{name}`; there is {known}")));
        };
        let mut scope = Catalog::new();
        scope.insert(namespace);
        Ok(Some(scope))
    }
}
