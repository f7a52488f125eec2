//! Reading a namespace file and the sources that it names.

use std::io::ErrorKind;

use super::fields::Fields;
use super::spec::read_source;
use crate::diagnostic::Report;
use crate::text::{Node, parse};
use crate::{
    Diagnostic, Dialect, Include, NamespaceSpec, Reader, SchemaEntry, SourceSpec, Version,
};

const NAMESPACE_KEYS: &[&str] =
    &["name", "doc", "version", "full_name", "date", "author", "contact", "schema"];
const ENTRY_KEYS: &[&str] =
    &["namespace", "source", "title", "doc", "data_types", "neurodata_types"];

/// The namespaces that the document `name` declares.
pub(super) fn read_namespaces(
    reader: &dyn Reader,
    name: &str,
    found: &mut Vec<Diagnostic>,
) -> Vec<NamespaceSpec> {
    let report = &mut Report { file: &reader.locate(name), found };
    let bytes = reader.read(name).map_err(|error| (None, format!("can't be read: {error}")));
    let root = match bytes.and_then(|bytes| parse(&bytes)) {
        Ok(root) => root,
        Err((line, cause)) => {
            report.error(line, cause);
            return Vec::new();
        }
    };
    let known: &[&[&str]] = &[&["namespaces", "groups", "datasets"]];
    let Some(fields) = Fields::new(&root, "a namespace file", known, report) else {
        return Vec::new();
    };
    let nodes = fields.list("namespaces", report);
    if fields.get("groups").or(fields.get("datasets")).is_some() {
        report.error(root.line, "this is a source file; give the namespace file that lists it");
    } else if nodes.is_empty() {
        report.error(root.line, "a namespace file needs a list of `namespaces`");
    }
    nodes.iter().filter_map(|node| read_namespace(node, reader, report)).collect()
}

fn read_namespace(node: &Node, reader: &dyn Reader, report: &mut Report) -> Option<NamespaceSpec> {
    let fields = Fields::new(node, "a namespace", &[NAMESPACE_KEYS], report)?;
    let Some(name) = fields.text("name", report) else {
        report.error(node.line, "a namespace needs a `name`");
        return None;
    };
    let version = fields.text("version", report).unwrap_or_else(|| {
        report.warn(node.line, format!("namespace `{name}` has no `version`"));
        Version::UNVERSIONED.to_owned()
    });
    let mut spec =
        NamespaceSpec::new(name, version, fields.text("doc", report).unwrap_or_default());
    spec.full_name = fields.text("full_name", report);
    spec.date = fields.text("date", report);
    spec.authors = fields.texts("author", report).unwrap_or_default();
    spec.contacts = fields.texts("contact", report).unwrap_or_default();
    for entry in fields.list("schema", report) {
        spec.schema.extend(read_entry(entry, reader, &mut spec.dialect, report));
    }
    spec.file = Some(report.file.to_owned());
    spec.lines = fields.lines;
    Some(spec)
}

fn read_entry(
    node: &Node,
    reader: &dyn Reader,
    dialect: &mut Dialect,
    report: &mut Report,
) -> Option<SchemaEntry> {
    let fields = Fields::new(node, "a schema entry", &[ENTRY_KEYS], report)?;
    let types =
        fields.texts("neurodata_types", report).or_else(|| fields.texts("data_types", report));
    match (fields.text("source", report), fields.text("namespace", report)) {
        (None, Some(namespace)) => {
            Some(SchemaEntry::Include(Include { namespace, types, lines: fields.lines }))
        }
        (Some(name), None) => {
            let (title, doc) = (fields.text("title", report), fields.text("doc", report));
            let mut source =
                SourceSpec { title, doc, types, lines: fields.lines, ..SourceSpec::new(name) };
            fill(&mut source, reader, dialect, report);
            Some(SchemaEntry::Source(source))
        }
        _ => {
            report.error(node.line, "a schema entry needs either a `source` or a `namespace`");
            None
        }
    }
}

/// Reads a source's specs. Caches and some authors drop the file's ending, on either side.
fn fill(source: &mut SourceSpec, reader: &dyn Reader, dialect: &mut Dialect, report: &mut Report) {
    let (mut name, mut bytes) = (source.name.clone(), reader.read(&source.name));
    for ending in ["", ".yaml", ".yml", ".json"] {
        if bytes.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            let other = format!("{}{ending}", source.stem());
            if let Ok(found) = reader.read(&other) {
                (name, bytes) = (other, Ok(found));
            }
        }
    }
    let file = reader.locate(&name);
    let source_report = &mut Report { file: &file, found: report.found };
    match bytes.map(|bytes| parse(&bytes)) {
        Ok(Ok(root)) => source.specs = read_source(&root, dialect, source_report),
        Ok(Err((line, cause))) => source_report.error(line, cause),
        Err(error) => report.error(
            source.lines.of("source"),
            format!("the source `{}` can't be read: {error}", source.name),
        ),
    }
    source.file = Some(file);
}
