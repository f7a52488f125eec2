//! Loading namespaces into a catalog, in dependency order.

use std::collections::HashSet;
use std::path::Path;

use super::namespace::read_namespaces;
use super::reader::{Folder, Reader};
use crate::limits::NAMESPACES;
use crate::report::{Report, suggestion};
use crate::{Catalog, Diagnostic, Error, Namespace, NamespaceSpec, check};

/// Loads any number of namespaces, given in any order, and reports every problem in them.
///
/// [`Catalog::load`] and [`Catalog::add`] are the short ways to load one.
///
/// ```
/// use hdmf_spec::Loader;
///
/// let documents = vec![
///     ("namespace.yaml", "
/// namespaces:
/// - {name: lab, version: 1.10, doc: Ours., schema: [{namespace: core}, {source: types.yaml}]}"),
///     ("types.yaml", "
/// groups:
/// - {neurodata_type_def: Licks, neurodata_type_inc: TimeSereis, doc: Licks.}"),
/// ];
/// let loaded = Loader::new().with_built_ins().read(&documents, "namespace.yaml").finish();
/// assert_eq!(
///     loaded.diagnostics[0].to_string(),
///     "types.yaml:3: error: unknown type `TimeSereis`; did you mean `TimeSeries`?"
/// );
/// ```
#[derive(Debug, Default)]
#[must_use]
pub struct Loader {
    catalog: Catalog,
    pending: Vec<NamespaceSpec>,
    diagnostics: Vec<Diagnostic>,
    has_built_ins: bool,
    is_lenient: bool,
}

/// What a [`Loader`] made: everything usable, and what was wrong with the rest.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The catalog, with the new namespaces in it.
    pub catalog: Catalog,
    /// The namespaces that were given to the loader, each after those that it builds on.
    pub namespaces: Vec<Namespace>,
    /// The problems, by file and line.
    pub diagnostics: Vec<Diagnostic>,
}

impl Loaded {
    /// Gives itself back if its diagnostics are warnings at most.
    ///
    /// ```
    /// let loaded = hdmf_spec::Loader::new().file("absent.namespace.yaml").finish();
    /// let error = loaded.checked().unwrap_err();
    /// assert_eq!(error.diagnostics()[0].file, "absent.namespace.yaml");
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if any diagnostic is an error. The [`Error`] holds all of them, with the warnings.
    pub fn checked(self) -> Result<Self, Error> {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            Err(Error(self.diagnostics))
        } else {
            Ok(self)
        }
    }
}

impl Loader {
    /// Starts from an empty catalog.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts from `catalog`. A namespace that it already holds wins over one of the same name.
    pub fn onto(catalog: &Catalog) -> Self {
        Self { catalog: catalog.clone(), ..Self::default() }
    }

    /// Takes `core`, `hdmf-common` and `hdmf-experimental` from [`Catalog::nwb`] where they are
    /// needed and nothing else supplies them.
    pub fn with_built_ins(self) -> Self {
        Self { has_built_ins: true, ..self }
    }

    /// Reports only what can't be understood, and skips the rules for authors.
    ///
    /// This is for schemas cached in files, which were written under older rules and can't be fixed.
    ///
    /// ```
    /// use hdmf_spec::{Loader, NamespaceSpec, Spec};
    ///
    /// let undocumented = NamespaceSpec::new("lab", "1", "").with(Spec::group("").defines("Licks"));
    /// let loaded = Loader::new().lenient().namespace(undocumented).finish();
    /// assert!(loaded.diagnostics.is_empty());
    /// ```
    pub fn lenient(self) -> Self {
        Self { is_lenient: true, ..self }
    }

    /// Adds the namespaces in a YAML or JSON file. Their sources are relative to it.
    pub fn file(self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => self.read(&Folder(folder), &name.to_string_lossy()),
            _ => self.read(&Folder(Path::new("")), &path.to_string_lossy()),
        }
    }

    /// Adds the namespaces in the document `name` of a reader, which also holds their sources.
    pub fn read(mut self, reader: &dyn Reader, name: &str) -> Self {
        let specs = read_namespaces(reader, name, &mut self.diagnostics);
        self.pending.extend(specs);
        self
    }

    /// Adds a namespace that was built in code.
    pub fn namespace(mut self, spec: NamespaceSpec) -> Self {
        self.pending.push(spec);
        self
    }

    /// Joins the namespaces to each other and checks them.
    ///
    /// ```
    /// use hdmf_spec::{Loader, NamespaceSpec};
    ///
    /// let project = NamespaceSpec::new("project", "1", "One study.").include("lab");
    /// let lab = NamespaceSpec::new("lab", "1", "All of ours.").include("core");
    /// let loaded = Loader::new().with_built_ins().namespace(project).namespace(lab).finish();
    /// assert_eq!(loaded.namespaces[0].name(), "lab");
    /// ```
    pub fn finish(mut self) -> Loaded {
        if let Some(extra) = self.pending.get(NAMESPACES) {
            let cause = format!("past the limit of {NAMESPACES} namespaces");
            Report::new(extra.location(), &mut self.diagnostics).error(None, cause);
            self.pending.truncate(NAMESPACES);
        }
        let mut namespaces = Vec::new();
        while let Some(spec) = self.take_next() {
            namespaces.push(self.join(spec));
        }
        if self.is_lenient {
            self.diagnostics.retain(|found| !found.is_for_authors);
        }
        self.diagnostics.sort_by(|a, b| a.file.cmp(&b.file).then(a.line.cmp(&b.line)));
        self.diagnostics.dedup();
        Loaded { catalog: self.catalog, namespaces, diagnostics: self.diagnostics }
    }

    /// Takes a pending namespace that waits for no other.
    fn take_next(&mut self) -> Option<NamespaceSpec> {
        if self.pending.is_empty() {
            return None;
        }
        let pending: HashSet<&String> = self.pending.iter().map(|spec| &spec.name).collect();
        let is_ready = |spec: &NamespaceSpec| {
            spec.includes().all(|include| !pending.contains(&include.namespace))
        };
        // With none ready they form a loop, which `dependency` reports.
        let next = self.pending.iter().position(is_ready).unwrap_or(0);
        Some(self.pending.remove(next))
    }

    fn join(&mut self, spec: NamespaceSpec) -> Namespace {
        if let Some(loaded) = self.catalog.namespace(&spec.name) {
            warn_of_other_version(&spec, loaded, &mut self.diagnostics);
            return loaded.clone();
        }
        let dependencies = self.dependencies(&spec);

        // With a namespace or a source missing, each use of its types would repeat that error.
        let is_whole = dependencies.len() == spec.includes().count()
            && spec.sources().all(|source| source.file.is_none() || !source.specs.is_empty());
        let namespace = Namespace::join(spec, dependencies, &mut self.diagnostics);
        if !self.is_lenient {
            check::check(&namespace, is_whole, &mut self.diagnostics);
        } else if is_whole {
            check::check_parents(&namespace, &mut self.diagnostics);
        }
        self.catalog.insert(&namespace);
        namespace
    }

    /// The namespaces that `spec` includes. Each that is missing is reported.
    fn dependencies(&mut self, spec: &NamespaceSpec) -> Vec<Namespace> {
        let mut dependencies = Vec::new();
        for include in spec.includes() {
            match self.dependency(&spec.name, &include.namespace) {
                Ok(found) => dependencies.push(found),
                Err(missing) => {
                    let mut report = Report::new(spec.location(), &mut self.diagnostics);
                    report.error(include.lines.of("namespace"), missing.to_string());
                }
            }
        }
        dependencies
    }

    /// The namespace called `name`, which `user` includes.
    fn dependency(&mut self, user: &str, name: &str) -> Result<Namespace, MissingNamespace> {
        if let Some(found) = self.catalog.namespace(name) {
            return Ok(found.clone());
        }
        if user == name || self.pending.iter().any(|spec| spec.name == name) {
            return Err(MissingNamespace::Loop { user: user.to_owned(), name: name.to_owned() });
        }
        let built_ins = if self.has_built_ins { Catalog::nwb() } else { Catalog::new() };
        if let Some(found) = built_ins.namespace(name) {
            self.catalog.insert(found);
            return Ok(found.clone());
        }

        let loaded = self.catalog.namespaces().iter().chain(built_ins.namespaces());
        let pending = self.pending.iter().map(|spec| spec.name.as_str());
        let hint = suggestion(name, loaded.map(Namespace::name).chain(pending));
        let name = name.to_owned();
        if hint.is_empty() {
            Err(MissingNamespace::NotLoaded { name })
        } else {
            Err(MissingNamespace::Misspelt { name, hint })
        }
    }
}

/// Why an included namespace isn't there.
#[derive(Debug, thiserror::Error)]
enum MissingNamespace {
    #[error("`{user}` and `{name}` include each other, directly or through others")]
    Loop { user: String, name: String },
    #[error("unknown namespace `{name}`; load its namespace file too")]
    NotLoaded { name: String },
    #[error("unknown namespace `{name}`{hint}")]
    Misspelt { name: String, hint: String },
}

fn warn_of_other_version(
    ignored: &NamespaceSpec,
    loaded: &Namespace,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let NamespaceSpec { name, version, .. } = ignored;
    if version != loaded.version() {
        let cause =
            format!("`{name}` {version} is ignored, as {} is already loaded", loaded.version());
        Report::new(ignored.location(), diagnostics).warn(ignored.lines.of("version"), cause);
    }
}
