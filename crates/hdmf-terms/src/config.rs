//! The type configuration file.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf_build::Result;
use hdmf_container::TypedFile;
use hdmf_spec::{Kind, Resolved};
use indexmap::IndexMap;

use crate::TermSet;
use crate::check::TermCheck;
use crate::text::{self, expected, member, pairs, text_at};

/// Term sets for fields of types, from YAML that nests `namespaces`, `data_types`, fields and `termset`.
///
/// ```no_run
/// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
/// let config = hdmf_terms::TypeConfig::load("lab.yaml")?.and("project.yaml")?;
/// let applied = config.apply(&file)?;
/// // What is written through `file` here is checked.
/// applied.unload();
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct TypeConfig {
    /// By namespace and type.
    types: IndexMap<(String, String), Vec<(String, TermSet)>>,
}

impl TypeConfig {
    /// Reads a configuration and its term sets, whose paths are relative to it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::default().and(path)
    }

    /// Reads another. Each type that it names loses the fields that it had so far.
    pub fn and(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        text::load(path, |bytes| {
            let document = text::yaml(bytes)?;
            let namespaces = member(&document, "namespaces")
                .ok_or_else(|| expected("the key `namespaces`", &document))?;
            for namespace in pairs(Some(namespaces))? {
                for data_type in pairs(member(&namespace.value, "data_types"))? {
                    let mut fields = Vec::new();
                    for field in pairs(Some(&data_type.value))? {
                        if let Some(terms) = text_at(&field.value, "termset")? {
                            let terms = TermSet::load(path.with_file_name(terms))?;
                            fields.push((field.key.clone(), terms));
                        }
                    }
                    self.types.insert((namespace.key.clone(), data_type.key.clone()), fields);
                }
            }
            Ok(())
        })?;
        Ok(self)
    }

    /// Each namespace, type and field, with its term set.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &str, &str, &TermSet)> {
        self.types.iter().flat_map(|((namespace, name), fields)| {
            fields.iter().map(move |(field, terms)| (&**namespace, &**name, &**field, terms))
        })
    }

    /// Holds these fields to their terms from now on, in objects of these types and their subtypes.
    pub fn apply(&self, file: &TypedFile) -> Result<AppliedConfig> {
        let catalog = file.catalog()?;
        let mut applied = AppliedConfig { is_off: Arc::default(), warnings: Vec::new() };
        for (namespace, name, field, terms) in self.fields() {
            let found = catalog.get(namespace, name);
            let path = found.and_then(|found| field_path(found.spec(), field));
            match found {
                None => {
                    applied.warnings.push(format!("the file knows no {name} in {namespace} yet"))
                }
                // A table may have any column.
                Some(found) if path.is_none() && !found.is_a("DynamicTable") => {
                    applied.warnings.push(format!("{name} has no field `{field}`"));
                }
                Some(_) => {}
            }
            let namespace = found.map_or(namespace, |found| &found.namespace().name);
            let check = Arc::new(TermCheck::switched(terms, &applied.is_off));
            file.add_check(namespace, name, path.as_deref().unwrap_or(field), check);
        }
        Ok(applied)
    }
}

/// Python names a field without its path: `experimenter` for `general/experimenter`.
fn field_path(spec: &Resolved, field: &str) -> Option<String> {
    if field == "data" && spec.kind() == Kind::Dataset {
        return Some(String::new());
    }
    let mut pending = VecDeque::from([(String::new(), spec)]);
    while let Some((prefix, holder)) = pending.pop_front() {
        for member in holder.members() {
            let Some(name) = member.name() else { continue };
            let path = format!("{prefix}{name}");
            if name == field || path == field || path.replace('/', "__") == field {
                return Some(path);
            }
            if member.type_name().is_none() {
                pending.push_back((path + "/", member));
            }
        }
    }
    None
}

/// A configuration at work on one file. Dropping this leaves it at work.
#[derive(Debug)]
pub struct AppliedConfig {
    is_off: Arc<AtomicBool>,
    warnings: Vec<String>,
}

impl AppliedConfig {
    /// The types and fields that the file's schema doesn't have.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Ends the checks.
    pub fn unload(self) {
        self.is_off.store(true, Ordering::Relaxed);
    }
}
