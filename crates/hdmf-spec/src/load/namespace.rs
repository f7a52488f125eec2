//! Reading a namespace file and the sources that it names.

use std::io;

use super::fields::Fields;
use super::reader::Reader;
use super::spec::read_source;
use crate::report::Report;
use crate::text::{Node, parse};
use crate::{Diagnostic, Dialect, Include, NamespaceSpec, SchemaEntry, SourceSpec, Version};

/// The keys of a source are among these, so that giving one by mistake has an error of its own.
const FILE_KEYS: &[&str] = &["namespaces", "groups", "datasets"];
const NAMESPACE_KEYS: &[&str] =
    &["name", "doc", "version", "full_name", "date", "author", "contact", "schema"];
const ENTRY_KEYS: &[&str] =
    &["namespace", "source", "title", "doc", Dialect::Hdmf.filter_key(), Dialect::Nwb.filter_key()];

/// The namespaces that the document `name` declares.
pub(super) fn read_namespaces(
    reader: &dyn Reader,
    name: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<NamespaceSpec> {
    let file = reader.locate(name);
    let report = &mut Report::new(&file, diagnostics);
    let bytes = match reader.read(name) {
        Ok(bytes) => bytes,
        Err(error) => {
            report.failure(None, format!("can't be read: {error}"), error);
            return Vec::new();
        }
    };
    let Some(root) = parse_or_report(&bytes, report) else { return Vec::new() };

    let mut namespaces = Vec::new();
    for node in namespace_nodes(&root, report) {
        namespaces.extend(read_namespace(node, reader, report));
    }
    namespaces
}

fn parse_or_report(bytes: &[u8], report: &mut Report) -> Option<Node> {
    match parse(bytes) {
        Ok(root) => Some(root),
        Err(fault) => {
            report.failure(fault.line, fault.message.clone(), fault);
            None
        }
    }
}

fn namespace_nodes<'a>(root: &'a Node, report: &mut Report) -> &'a [Node] {
    let Some(fields) = Fields::new(root, "a namespace file", &[FILE_KEYS], report) else {
        return &[];
    };
    let nodes = fields.list("namespaces", report);
    if fields.has("groups") || fields.has("datasets") {
        report.error(root.line, "this is a source file; give the namespace file that lists it");
    } else if nodes.is_empty() {
        report.error(root.line, "a namespace file needs a list of `namespaces`");
    }
    nodes
}

fn read_namespace(node: &Node, reader: &dyn Reader, report: &mut Report) -> Option<NamespaceSpec> {
    let fields = Fields::new(node, "a namespace", &[NAMESPACE_KEYS], report)?;
    let Some(name) = fields.text("name", report) else {
        report.error(node.line, "a namespace needs a `name`");
        return None;
    };
    let version = fields.text("version", report);
    if version.is_none() {
        report.warn(node.line, format!("namespace `{name}` has no `version`"));
    }
    let version = version.as_deref().unwrap_or(Version::UNVERSIONED);
    let doc = fields.text("doc", report).unwrap_or_default();

    let mut spec = NamespaceSpec::new(name, version, doc);
    spec.full_name = fields.text("full_name", report);
    spec.date = fields.text("date", report);
    spec.authors = fields.texts("author", report).unwrap_or_default();
    spec.contacts = fields.texts("contact", report).unwrap_or_default();
    for entry in fields.list("schema", report) {
        spec.schema.extend(read_entry(entry, reader, &mut spec.dialect, report));
    }
    spec.file = Some(report.file().to_owned());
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
    let types = match fields.texts(Dialect::Nwb.filter_key(), report) {
        Some(types) => Some(types),
        None => fields.texts(Dialect::Hdmf.filter_key(), report),
    };
    match (fields.text("source", report), fields.text("namespace", report)) {
        (None, Some(namespace)) => {
            Some(SchemaEntry::Include(Include { namespace, types, lines: fields.lines }))
        }
        (Some(name), None) => {
            let mut source = SourceSpec::new(name);
            source.title = fields.text("title", report);
            source.doc = fields.text("doc", report);
            source.types = types;
            source.lines = fields.lines;
            read_specs_of(&mut source, reader, dialect, report);
            Some(SchemaEntry::Source(source))
        }
        _ => {
            report.error(node.line, "a schema entry needs either a `source` or a `namespace`");
            None
        }
    }
}

fn read_specs_of(
    source: &mut SourceSpec,
    reader: &dyn Reader,
    dialect: &mut Dialect,
    report: &mut Report,
) {
    match find_document(source, reader) {
        Ok(document) => {
            let file = reader.locate(&document.name);
            let report = &mut report.on(&file);
            if let Some(root) = parse_or_report(&document.bytes, report) {
                source.specs = read_source(&root, dialect, report);
            }
            source.file = Some(file);
        }
        Err(error) => {
            let cause = format!("the source `{}` can't be read: {error}", source.name);
            report.failure(source.lines.of("source"), cause, error);
            source.file = Some(reader.locate(&source.name));
        }
    }
}

struct Document {
    name: String,
    bytes: Vec<u8>,
}

/// Reads a source's file. Caches and some authors drop the file's ending, on either side.
fn find_document(source: &SourceSpec, reader: &dyn Reader) -> io::Result<Document> {
    let not_found = match reader.read(&source.name) {
        Ok(bytes) => return Ok(Document { name: source.name.clone(), bytes }),
        Err(error) if error.kind() == io::ErrorKind::NotFound => error,
        Err(error) => return Err(error),
    };
    for ending in std::iter::once("").chain(SourceSpec::ENDINGS) {
        let name = format!("{}{ending}", source.stem());
        if let Ok(bytes) = reader.read(&name) {
            return Ok(Document { name, bytes });
        }
    }
    Err(not_found)
}
