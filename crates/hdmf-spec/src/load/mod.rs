//! Loading namespaces into a catalog, in dependency order.

mod fields;
mod namespace;
mod reader;
mod spec;

use std::collections::HashSet;
use std::path::Path;

pub use reader::Reader;

use crate::diagnostic::{Report, suggestion};
use crate::{Catalog, Diagnostic, Error, Namespace, NamespaceSpec, check, limits};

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
    /// An error if any diagnostic is one.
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
    pub fn lenient(self) -> Self {
        Self { is_lenient: true, ..self }
    }

    /// Adds the namespaces in a YAML or JSON file. Their sources are relative to it.
    pub fn file(self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => {
                self.read(&reader::Folder(folder.to_owned()), &name.to_string_lossy())
            }
            _ => self.read(&reader::Folder(Default::default()), &path.to_string_lossy()),
        }
    }

    /// Adds the namespaces in the document `name` of a reader, which also holds their sources.
    pub fn read(mut self, reader: &dyn Reader, name: &str) -> Self {
        self.pending.extend(namespace::read_namespaces(reader, name, &mut self.diagnostics));
        self
    }

    /// Adds a namespace that was built in code.
    pub fn namespace(mut self, spec: NamespaceSpec) -> Self {
        self.pending.push(spec);
        self
    }

    /// Joins the namespaces to each other and checks them.
    pub fn finish(mut self) -> Loaded {
        if let Some(extra) = self.pending.get(limits::NAMESPACES) {
            let cause = format!("past the limit of {} namespaces", limits::NAMESPACES);
            Report { file: extra.location(), found: &mut self.diagnostics }.error(None, cause);
            self.pending.truncate(limits::NAMESPACES);
        }
        let mut namespaces = Vec::new();
        while !self.pending.is_empty() {
            let waiting: HashSet<_> = self.pending.iter().map(|spec| &spec.name).collect();
            let is_ready =
                |spec: &NamespaceSpec| !spec.includes().any(|i| waiting.contains(&i.namespace));
            // With none ready they form a loop, which `dependency` reports.
            let next = self.pending.iter().position(is_ready).unwrap_or(0);
            let spec = self.pending.remove(next);
            namespaces.push(self.join(spec));
        }
        self.diagnostics.retain(|found| !(self.is_lenient && found.is_for_authors));
        self.diagnostics.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        self.diagnostics.dedup();
        Loaded { catalog: self.catalog, namespaces, diagnostics: self.diagnostics }
    }

    fn join(&mut self, spec: NamespaceSpec) -> Namespace {
        if let Some(loaded) = self.catalog.namespace(&spec.name) {
            if *loaded.version() != spec.version {
                let (name, new, old) = (&spec.name, &spec.version, loaded.version());
                Report { file: spec.location(), found: &mut self.diagnostics }.warn(
                    spec.lines.of("version"),
                    format!("`{name}` {new} is ignored, as {old} is already loaded"),
                );
            }
            return loaded.clone();
        }
        let mut dependencies = Vec::new();
        for include in spec.includes() {
            match self.dependency(&spec.name, &include.namespace) {
                Ok(found) => dependencies.push(found),
                Err(cause) => Report { file: spec.location(), found: &mut self.diagnostics }
                    .error(include.lines.of("namespace"), cause),
            }
        }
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

    fn dependency(&mut self, user: &str, name: &str) -> Result<Namespace, String> {
        if let Some(found) = self.catalog.namespace(name) {
            return Ok(found.clone());
        }
        if user == name || self.pending.iter().any(|spec| spec.name == name) {
            return Err(format!(
                "`{user}` and `{name}` include each other, directly or through others"
            ));
        }
        let built_ins = if self.has_built_ins { Catalog::nwb() } else { Catalog::new() };
        if let Some(found) = built_ins.namespace(name) {
            self.catalog.insert(found);
            return Ok(found.clone());
        }
        let known = self.catalog.namespaces().iter().chain(built_ins.namespaces());
        let known = known.map(Namespace::name).chain(self.pending.iter().map(|spec| &*spec.name));
        Err(match suggestion(name, known) {
            near if near.is_empty() => {
                format!("unknown namespace `{name}`; load its namespace file too")
            }
            near => format!("unknown namespace `{name}`{near}"),
        })
    }
}
