//! A loaded namespace: its own types, and those that it takes from others.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::diagnostic::{Report, suggestion};
use crate::{Diagnostic, Dialect, NamespaceSpec, Spec, Type, Version, limits};

/// A namespace in a [`Catalog`](crate::Catalog). Clones share it.
#[derive(Clone)]
pub struct Namespace {
    pub(crate) scope: Arc<Scope>,
    /// Kept outside the scope, which they point to, so that no cycle of `Arc`s forms.
    own: Arc<[Type]>,
}

/// What the names of types mean inside one namespace.
pub(crate) struct Scope {
    pub(crate) spec: NamespaceSpec,
    pub(crate) definitions: IndexMap<String, Definition>,
    dependencies: Vec<Namespace>,
    /// The types of its dependencies, each with whether a filter lets it in.
    pub(crate) imported: IndexMap<String, (Type, bool)>,
}

pub(crate) struct Definition {
    pub(crate) spec: Arc<Spec>,
    pub(crate) source: String,
    /// `None` also where following it would never end.
    pub(crate) parent: Option<String>,
}

impl Scope {
    /// Its own types come first, so an extension keeps a name that its base later took.
    pub(crate) fn find(self: &Arc<Self>, name: &str) -> Option<Type> {
        match self.definitions.get_index_of(name) {
            Some(index) => Some(Type::new(self.clone(), index)),
            None => self.imported.get(name).map(|(found, _)| found.clone()),
        }
    }

    fn import(&mut self, found: &mut Vec<Diagnostic>) {
        let mut report = Report { file: self.spec.location(), found };
        for include in self.spec.includes() {
            let Some(other) = self.dependencies.iter().find(|n| n.name() == include.namespace)
            else {
                continue;
            };
            let listed = include.types.as_deref();
            for name in listed.unwrap_or_default().iter().filter(|name| other.get(name).is_none()) {
                let near = suggestion(name, other.visible_types().map(Type::name));
                let cause = format!("`{}` has no type `{name}`{near}", other.name());
                report.error(include.lines.of("_types"), cause);
            }
            let wanted = listed
                .map(|names| with_dependencies(names, |name| Some(other.get(name)?.declaration())));
            let inherited = other.scope.imported.values().map(|(found, is_in)| (found, *is_in));
            for (found, is_in) in other.own.iter().map(|found| (found, true)).chain(inherited) {
                let is_in = wanted.as_ref().map_or(is_in, |wanted| wanted.contains(found.name()));
                let entry = self.imported.entry(found.name().to_owned());
                entry.or_insert_with(|| (found.clone(), false)).1 |= is_in;
            }
        }
    }

    /// Drops the definitions that a source's filter leaves out.
    fn filter_sources(&mut self, found: &mut Vec<Diagnostic>) {
        let file = self.spec.location().to_owned();
        let mut report = Report { file: &file, found };
        for source in self.spec.sources_mut() {
            let Some(names) = &source.types else { continue };
            let mut holders = IndexMap::new();
            for top in &source.specs {
                holders.extend(definitions_in(top).into_iter().map(|(name, _)| (name, &**top)));
            }
            for name in names.iter().filter(|name| !holders.contains_key(name.as_str())) {
                let near = suggestion(name, holders.keys().copied());
                let cause = format!("`{}` has no type `{name}`{near}", source.name);
                report.error(source.lines.of("_types"), cause);
            }
            let wanted = with_dependencies(names, |name| holders.get(name).copied());
            let is_wanted = |top: &&Arc<Spec>| {
                definitions_in(top).iter().any(|(name, _)| wanted.contains(name))
            };
            source.specs = source.specs.iter().filter(is_wanted).cloned().collect();
        }
    }

    fn define(&mut self, found: &mut Vec<Diagnostic>) {
        for source in self.spec.sources() {
            for (name, spec) in source.specs.iter().flat_map(definitions_in) {
                match self.definitions.get(name) {
                    // Old caches repeat a nested definition in each type that inherits it.
                    Some(first) if first.spec == *spec => {}
                    Some(first) => Report { file: source.location(), found }.error(
                        spec.lines.of("_def"),
                        format!("the type `{name}` is already defined in {}", first.source),
                    ),
                    None => {
                        let parent = spec.type_inc.clone().filter(|parent| parent != name);
                        let (spec, source) = (spec.clone(), source.name.clone());
                        self.definitions
                            .insert(name.to_owned(), Definition { spec, source, parent });
                    }
                }
            }
        }
    }

    fn cut_endless_ancestry(&mut self, found: &mut Vec<Diagnostic>) {
        for index in 0..self.definitions.len() {
            let Some((name, definition)) = self.definitions.get_index(index) else { continue };
            let parents = std::iter::successors(definition.parent.as_ref(), |parent| {
                self.definitions.get(*parent)?.parent.as_ref()
            });
            let chain: Vec<_> = parents.take(limits::ANCESTORS + 1).collect();
            let last = chain.last().and_then(|last| self.imported.get(*last));
            let beyond = last.map_or(0, |(last, _)| last.ancestors().count());
            let ends = chain.iter().collect::<HashSet<_>>().len() == chain.len();
            let cause = if chain.contains(&name) {
                format!("the type `{name}` is its own ancestor")
            } else if ends && chain.len() + beyond > limits::ANCESTORS {
                format!("`{name}` is past the limit of {} ancestors", limits::ANCESTORS)
            } else {
                continue;
            };
            let source = self.spec.sources().find(|source| source.name == definition.source);
            let file = source.map_or(self.spec.location(), |source| source.location());
            Report { file, found }.error(definition.spec.lines.of("_inc"), cause);
            self.definitions[index].parent = None;
        }
    }
}

/// The types that a spec and its members define.
fn definitions_in(spec: &Arc<Spec>) -> Vec<(&str, &Arc<Spec>)> {
    let own = spec.type_def.as_deref().map(|name| (name, spec));
    own.into_iter().chain(spec.members.iter().flat_map(definitions_in)).collect()
}

/// `names`, and the names of all types that those use, however indirectly.
fn with_dependencies<'a>(
    names: &'a [String],
    find: impl Fn(&str) -> Option<&'a Spec>,
) -> HashSet<&'a str> {
    let (mut wanted, mut queue) =
        (HashSet::new(), Vec::from_iter(names.iter().map(String::as_str)));
    while let Some(name) = queue.pop() {
        if wanted.insert(name) {
            queue.extend(find(name).into_iter().flat_map(Spec::types_used));
        }
    }
    wanted
}

impl Namespace {
    pub(crate) fn join(
        mut spec: NamespaceSpec,
        dependencies: Vec<Self>,
        found: &mut Vec<Diagnostic>,
    ) -> Self {
        if dependencies.iter().any(|other| other.spec().dialect == Dialect::Nwb) {
            spec.dialect = Dialect::Nwb;
        }
        let mut scope =
            Scope { spec, dependencies, definitions: IndexMap::new(), imported: IndexMap::new() };
        scope.import(found);
        scope.filter_sources(found);
        scope.define(found);
        scope.cut_endless_ancestry(found);
        let scope = Arc::new(scope);
        let own =
            (0..scope.definitions.len()).map(|index| Type::new(scope.clone(), index)).collect();
        Self { scope, own }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.spec().name
    }

    /// Its version.
    pub fn version(&self) -> &Version {
        &self.spec().version
    }

    /// Its declaration, with its sources.
    pub fn spec(&self) -> &NamespaceSpec {
        &self.scope.spec
    }

    /// The namespaces that it includes directly.
    pub fn dependencies(&self) -> &[Self] {
        &self.scope.dependencies
    }

    /// The types that it defines, nested definitions included, in the order of its sources.
    pub fn types(&self) -> &[Type] {
        &self.own
    }

    /// Its own types, then those that it includes.
    pub fn visible_types(&self) -> impl Iterator<Item = &Type> {
        let imported = self.scope.imported.iter();
        let imported = imported
            .filter(|(name, (_, is_in))| *is_in && !self.scope.definitions.contains_key(*name));
        self.own.iter().chain(imported.map(|(_, (found, _))| found))
    }

    /// The type that `name` means here: its own, or else one from a namespace that it builds on.
    pub fn get(&self, name: &str) -> Option<&Type> {
        match self.scope.definitions.get_index_of(name) {
            Some(index) => self.own.get(index),
            None => self.scope.imported.get(name).map(|(found, _)| found),
        }
    }
}

impl fmt::Debug for Namespace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Namespace({} {})", self.name(), self.version())
    }
}
