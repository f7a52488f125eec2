//! The readable forms of a namespace and of the entries in its `schema`.

use serde::{Deserialize, Deserializer, Serialize};

use super::invalid::Invalid;
use super::spec::{SpecForm, into_members, list_of_kind, mixed_list};
use crate::{Dialect, Include, Kind, NamespaceSpec, SchemaEntry, SourceSpec, Version};

#[derive(Serialize, Deserialize)]
#[serde(rename = "NamespaceSpec", deny_unknown_fields, expecting = "a namespace")]
pub(super) struct NamespaceForm {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    full_name: Option<String>,
    version: Version,
    #[serde(skip_serializing_if = "Option::is_none")]
    date: Option<String>,
    doc: String,
    #[serde(default, deserialize_with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    author: Vec<String>,
    #[serde(default, deserialize_with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    contact: Vec<String>,
    #[serde(default)]
    dialect: Dialect,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    schema: Vec<SchemaEntry>,
}

impl NamespaceForm {
    pub(super) fn of(spec: &NamespaceSpec) -> Self {
        Self {
            name: spec.name.clone(),
            full_name: spec.full_name.clone(),
            version: spec.version.clone(),
            date: spec.date.clone(),
            doc: spec.doc.clone(),
            author: spec.authors.clone(),
            contact: spec.contacts.clone(),
            dialect: spec.dialect,
            file: spec.file.clone(),
            schema: spec.schema.clone(),
        }
    }

    pub(super) fn into_namespace(self) -> Result<NamespaceSpec, Invalid> {
        Ok(NamespaceSpec {
            full_name: self.full_name,
            date: self.date,
            authors: self.author,
            contacts: self.contact,
            dialect: self.dialect,
            file: self.file,
            schema: self.schema,
            ..NamespaceSpec::new(self.name, self.version, self.doc)
        })
    }
}

fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "`author` and `contact` must be text or a list of text")]
    enum Texts {
        One(String),
        Many(Vec<String>),
    }

    Ok(match Texts::deserialize(deserializer)? {
        Texts::One(text) => vec![text],
        Texts::Many(texts) => texts,
    })
}

/// An included namespace, or a source together with the definitions in its file.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "SchemaEntry", deny_unknown_fields, expecting = "a schema entry")]
pub(super) struct EntryForm {
    #[serde(skip_serializing_if = "Option::is_none")]
    namespace: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doc: Option<String>,
    #[serde(alias = "neurodata_types", skip_serializing_if = "Option::is_none")]
    data_types: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    datasets: Vec<SpecForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    groups: Vec<SpecForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    members: Vec<SpecForm>,
}

impl EntryForm {
    pub(super) fn of(entry: &SchemaEntry) -> Self {
        match entry {
            SchemaEntry::Include(include) => Self::of_include(include),
            SchemaEntry::Source(source) => Self::of_source(source),
        }
    }

    pub(super) fn of_include(include: &Include) -> Self {
        Self {
            namespace: Some(include.namespace.clone()),
            data_types: include.types.clone(),
            ..Self::default()
        }
    }

    pub(super) fn of_source(source: &SourceSpec) -> Self {
        let mut form = Self {
            source: Some(source.name.clone()),
            title: source.title.clone(),
            doc: source.doc.clone(),
            data_types: source.types.clone(),
            file: source.file.clone(),
            ..Self::default()
        };
        let specs = &source.specs;
        let fits_two_lists = specs.iter().all(|spec| spec.kind.can_have_type())
            && specs.is_sorted_by_key(|spec| spec.kind);
        if fits_two_lists {
            form.datasets = list_of_kind(specs, Kind::Dataset);
            form.groups = list_of_kind(specs, Kind::Group);
        } else {
            form.members = mixed_list(specs);
        }
        form
    }

    pub(super) fn into_entry(self) -> Result<SchemaEntry, Invalid> {
        match (&self.namespace, &self.source) {
            (Some(_), None) => self.into_include().map(SchemaEntry::Include),
            (None, Some(_)) => self.into_source().map(SchemaEntry::Source),
            _ => Err(Invalid::NeitherOrBothEntries),
        }
    }

    pub(super) fn into_include(self) -> Result<Include, Invalid> {
        let namespace = self.namespace.ok_or(Invalid::Missing("namespace"))?;
        let texts = [self.source, self.title, self.doc, self.file];
        let lists = [self.datasets, self.groups, self.members];
        if texts.iter().any(Option::is_some) || !lists.iter().all(Vec::is_empty) {
            return Err(Invalid::IncludeWithContent);
        }
        Ok(Include::new(namespace, self.data_types))
    }

    pub(super) fn into_source(self) -> Result<SourceSpec, Invalid> {
        let name = self.source.ok_or(Invalid::Missing("source"))?;
        if self.namespace.is_some() {
            return Err(Invalid::NeitherOrBothEntries);
        }
        let lists = [(Kind::Dataset, self.datasets), (Kind::Group, self.groups)];
        Ok(SourceSpec {
            title: self.title,
            doc: self.doc,
            types: self.data_types,
            specs: into_members(lists, self.members)?,
            file: self.file,
            ..SourceSpec::new(name)
        })
    }
}
