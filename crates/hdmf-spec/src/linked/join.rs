//! Joining a declared namespace to those that it builds on.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::handles::{Definition, Import, Namespace, Scope, Type};
use crate::limits::ANCESTORS;
use crate::report::{Report, suggestion};
use crate::{Diagnostic, Dialect, Include, NamespaceSpec, SourceSpec, Spec};

impl Namespace {
    pub(crate) fn join(
        mut spec: NamespaceSpec,
        dependencies: Vec<Self>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        if dependencies.iter().any(|other| other.spec().dialect == Dialect::Nwb) {
            spec.dialect = Dialect::Nwb;
        }
        let file = spec.location().to_owned();
        let report = &mut Report::new(&file, diagnostics);

        let imports = imports(&spec, &dependencies, report);
        for source in spec.sources_mut() {
            apply_filter(source, report);
        }
        let definitions = definitions(&spec, report);
        let mut scope = Scope { spec, dependencies, definitions, imports };
        cut_endless_ancestry(&mut scope, report);

        let scope = Arc::new(scope);
        let indexes = 0..scope.definitions.len();
        let own_types = indexes.map(|index| Type::new(scope.clone(), index)).collect();
        Self { scope, own_types }
    }
}

/// All types of the included namespaces. Of two with one name, the first stays.
fn imports(
    spec: &NamespaceSpec,
    dependencies: &[Namespace],
    report: &mut Report,
) -> IndexMap<String, Import> {
    let mut imports = IndexMap::new();
    for include in spec.includes() {
        let Some(other) = dependencies.iter().find(|other| other.name() == include.namespace)
        else {
            continue;
        };
        let wanted = wanted_from(other, include, report);
        let own = other.types().iter().map(|found| (found, true));
        let passed_on =
            other.scope.imports.values().map(|found| (&found.data_type, found.is_taken));
        for (data_type, is_visible_there) in own.chain(passed_on) {
            let import = imports
                .entry(data_type.name().to_owned())
                .or_insert_with(|| Import { data_type: data_type.clone(), is_taken: false });
            import.is_taken |= match &wanted {
                Some(wanted) => wanted.contains(data_type.name()),
                None => is_visible_there,
            };
        }
    }
    imports
}

/// The names that an include's filter lets in, if it has a filter.
fn wanted_from<'a>(
    other: &'a Namespace,
    include: &'a Include,
    report: &mut Report,
) -> Option<HashSet<&'a str>> {
    let names = include.types.as_deref()?;
    for name in names {
        if other.get(name).is_none() {
            let known = other.visible_types().map(Type::name);
            report.error(include.lines.of("_types"), no_such_type(other.name(), name, known));
        }
    }
    Some(with_dependencies(names, |name| other.get(name).map(Type::declaration)))
}

/// Drops the definitions that a source's filter leaves out.
fn apply_filter(source: &mut SourceSpec, report: &mut Report) {
    let Some(names) = &source.types else { return };

    // A nested definition comes and goes with the outermost one around it.
    let mut outermost = IndexMap::new();
    for top in &source.specs {
        for (name, _) in definitions_in(top) {
            outermost.insert(name, top.as_ref());
        }
    }
    for name in names {
        if !outermost.contains_key(name.as_str()) {
            let known = outermost.keys().copied();
            report.error(source.lines.of("_types"), no_such_type(&source.name, name, known));
        }
    }
    let wanted = with_dependencies(names, |name| outermost.get(name).copied());
    let is_wanted =
        |top: &&Arc<Spec>| definitions_in(top).iter().any(|(name, _)| wanted.contains(name));
    source.specs = source.specs.iter().filter(is_wanted).cloned().collect();
}

fn no_such_type<'a>(holder: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    format!("`{holder}` has no type `{name}`{}", suggestion(name, known))
}

/// `names`, and the names of all types that those use, however indirectly.
fn with_dependencies<'a>(
    names: &'a [String],
    find: impl Fn(&str) -> Option<&'a Spec>,
) -> HashSet<&'a str> {
    let mut wanted = HashSet::new();
    let mut pending: Vec<&str> = names.iter().map(String::as_str).collect();
    while let Some(name) = pending.pop() {
        if wanted.insert(name)
            && let Some(spec) = find(name)
        {
            pending.extend(spec.types_used());
        }
    }
    wanted
}

fn definitions(namespace: &NamespaceSpec, report: &mut Report) -> IndexMap<String, Definition> {
    let mut definitions = IndexMap::<String, Definition>::new();
    for source in namespace.sources() {
        for (name, spec) in source.specs.iter().flat_map(definitions_in) {
            match definitions.get(name) {
                // Old caches repeat a nested definition in each type that inherits it.
                Some(first) if first.spec == *spec => {}
                Some(first) => {
                    let cause = format!("the type `{name}` is already defined in {}", first.source);
                    report.on(source.location()).error(spec.lines.of("_def"), cause);
                }
                None => {
                    let definition = Definition {
                        spec: spec.clone(),
                        source: source.name.clone(),
                        parent: spec.type_inc.clone().filter(|parent| parent != name),
                    };
                    definitions.insert(name.to_owned(), definition);
                }
            }
        }
    }
    definitions
}

/// The types that a spec and its members define, with their names.
fn definitions_in(spec: &Arc<Spec>) -> Vec<(&str, &Arc<Spec>)> {
    let mut found = Vec::new();
    if let Some(name) = &spec.type_def {
        found.push((name.as_str(), spec));
    }
    found.extend(spec.members.iter().flat_map(definitions_in));
    found
}

/// Takes the parent from each type whose ancestry is a loop or is too long.
fn cut_endless_ancestry(scope: &mut Scope, report: &mut Report) {
    for index in 0..scope.definitions.len() {
        let Some(cause) = ancestry_fault(scope, index) else { continue };
        let definition = &mut scope.definitions[index];
        definition.parent = None;

        let source = scope.spec.sources().find(|source| source.name == definition.source);
        let file = source.map_or(scope.spec.location(), SourceSpec::location);
        report.on(file).error(definition.spec.lines.of("_inc"), cause);
    }
}

fn ancestry_fault(scope: &Scope, index: usize) -> Option<String> {
    let (name, definition) = scope.definitions.get_index(index)?;
    let parent_of = |name: &&String| scope.definitions.get(*name)?.parent.as_ref();
    let parents = std::iter::successors(definition.parent.as_ref(), parent_of);
    let chain: Vec<&String> = parents.take(ANCESTORS + 1).collect();
    if chain.contains(&name) {
        return Some(format!("the type `{name}` is its own ancestor"));
    }

    // A loop further up is reported for a type that is part of it.
    let leads_into_loop = chain.iter().collect::<HashSet<_>>().len() < chain.len();
    let imported = chain.last().and_then(|last| scope.imports.get(*last));
    let foreign_ancestors = imported.map_or(0, |import| import.data_type.ancestors().count());
    if !leads_into_loop && chain.len() + foreign_ancestors > ANCESTORS {
        return Some(format!("`{name}` is past the limit of {ANCESTORS} ancestors"));
    }
    None
}
