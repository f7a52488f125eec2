//! The type configuration file.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use hdmf_build::Result;
use hdmf_container::TypedFile;
use hdmf_spec::text::Node;
use hdmf_spec::{Kind, Resolved};
use indexmap::IndexMap;

use crate::check::{OffSwitch, TermCheck};
use crate::{TermSet, file, yaml};

/// Term sets for fields of types, from YAML that nests `namespaces`, `data_types`, fields and `termset`.
///
/// ```
/// use hdmf_common::DynamicTable;
/// use hdmf_container::TypedFile;
///
/// # let folder = tempfile::tempdir()?;
/// let config = "
/// namespaces:
///   hdmf-common:
///     data_types:
///       DynamicTable: {description: {termset: subjects.yaml}}";
/// let subjects = "enums: {Subject: {permissible_values: [Licks]}}";
/// std::fs::write(folder.path().join("config.yaml"), config)?;
/// std::fs::write(folder.path().join("subjects.yaml"), subjects)?;
///
/// let file = TypedFile::new(&hdmf_build::File::in_memory());
/// let applied = hdmf_terms::TypeConfig::load(folder.path().join("config.yaml"))?.apply(&file)?;
/// assert!(file.create(DynamicTable::builder("table", "Whiskers")).is_err());
///
/// applied.unload();
/// file.create(DynamicTable::builder("table", "Whiskers"))?;
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct TypeConfig {
    types: IndexMap<TypeName, Vec<FieldTerms>>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct TypeName {
    namespace: String,
    name: String,
}

#[derive(Debug, Clone)]
struct FieldTerms {
    field: String,
    terms: TermSet,
}

impl TypeConfig {
    /// Reads a configuration and its term sets, whose paths are relative to it.
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` or `Io` if the file can't be read, and `Invalid` if it is malformed.
    /// Each term set fails as in [`TermSet::load`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::default().and(path)
    }

    /// Reads another. Each type that it names loses the fields that it had so far.
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` or `Io` if the file can't be read, and `Invalid` if it is malformed.
    /// Each term set fails as in [`TermSet::load`].
    pub fn and(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        file::load(path, |bytes| self.add_document(&yaml::parse(bytes)?, path))?;
        Ok(self)
    }

    fn add_document(&mut self, document: &Node, path: &Path) -> Result<()> {
        let Some(namespaces) = yaml::member(document, "namespaces") else {
            return Err(yaml::unexpected(document, "the key `namespaces`"));
        };
        for namespace in yaml::pairs_of(namespaces)? {
            for data_type in yaml::pairs_at(&namespace.value, "data_types")? {
                let name =
                    TypeName { namespace: namespace.key.clone(), name: data_type.key.clone() };
                self.types.insert(name, load_fields(&data_type.value, path)?);
            }
        }
        Ok(())
    }

    /// Each namespace, type and field, with its term set.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &str, &str, &TermSet)> {
        self.types.iter().flat_map(|(TypeName { namespace, name }, fields)| {
            fields.iter().map(|FieldTerms { field, terms }| {
                (namespace.as_str(), name.as_str(), field.as_str(), terms)
            })
        })
    }

    /// Holds these fields to their terms from now on, in objects of these types and their subtypes.
    ///
    /// # Errors
    ///
    /// It fails only if the file's own schema can't be read, with the kind that
    /// [`TypedFile::catalog`] gives. A type or field that the schema lacks is a warning.
    pub fn apply(&self, file: &TypedFile) -> Result<AppliedConfig> {
        let catalog = file.catalog()?;
        let switch = OffSwitch::default();
        let mut warnings = Vec::new();
        for (namespace, name, field, terms) in self.fields() {
            let check = Arc::new(TermCheck::new(terms, switch.clone()));
            let Some(data_type) = catalog.get(namespace, name) else {
                warnings.push(format!("the file knows no {name} in {namespace} yet"));
                file.add_check(namespace, name, field, check);
                continue;
            };
            let path = field_path(data_type.spec(), field);
            // A table may have any column.
            if path.is_none() && !data_type.is_a("DynamicTable") {
                warnings.push(format!("{name} has no field `{field}`"));
            }
            let home = &data_type.namespace().name;
            file.add_check(home, name, path.as_deref().unwrap_or(field), check);
        }
        Ok(AppliedConfig { switch, warnings })
    }
}

/// Loads the term set of each field of a type. Their paths are relative to `config_file`.
fn load_fields(data_type: &Node, config_file: &Path) -> Result<Vec<FieldTerms>> {
    let mut fields = Vec::new();
    for pair in yaml::pairs_of(data_type)? {
        if let Some(term_file) = yaml::text_at(&pair.value, "termset")? {
            let terms = TermSet::load(config_file.with_file_name(term_file))?;
            fields.push(FieldTerms { field: pair.key.clone(), terms });
        }
    }
    Ok(fields)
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
    switch: OffSwitch,
    warnings: Vec<String>,
}

impl AppliedConfig {
    /// The types and fields that the file's schema doesn't have.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Ends the checks.
    pub fn unload(self) {
        self.switch.turn_off();
    }
}
