//! Writing a namespace as YAML or JSON files, and as the JSON that data files cache.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use crate::text::{Node, to_json, to_yaml};
use crate::{DType, Dialect, Kind, Namespace, Quantity, SchemaEntry, Shape, SourceSpec, Spec};

/// The text format of schema files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `<name>.namespace.yaml` and its sources.
    Yaml,
    /// `<name>.namespace.json` and its sources.
    Json,
    /// The JSON that a data file holds under `/specifications/<name>/<version>`: `namespace`, and
    /// each source without its ending. Filters are left out, as Python leaves them out.
    Cached,
}

impl Namespace {
    /// The namespace file and then each source, as pairs of name and text.
    ///
    /// The pairs are a [`Reader`](crate::Reader), so they load again as they are.
    pub fn documents(&self, format: Format) -> Vec<(String, String)> {
        let (spec, emit) = (self.spec(), if format == Format::Yaml { to_yaml } else { to_json });
        let mut documents =
            vec![(file_name(&format!("{}.namespace", spec.name), format), String::new())];
        if format == Format::Cached {
            documents[0].0 = "namespace".to_owned();
        }
        let mut schema = Vec::new();
        for entry in &spec.schema {
            let (mut pairs, types) = match entry {
                SchemaEntry::Include(include) => {
                    (vec![("namespace", text(&include.namespace))], &include.types)
                }
                SchemaEntry::Source(source) => {
                    let name = free_name(source, format, &documents);
                    let [title, doc] =
                        [&source.title, &source.doc].map(|t| t.as_ref().and_then(text));
                    let pairs = vec![("source", text(&name)), ("title", title), ("doc", doc)];
                    documents.push((name, emit(&source_node(source, spec.dialect))));
                    // What the filter left out isn't written, so it has done its work.
                    (pairs, &None)
                }
            };
            let key = if spec.dialect == Dialect::Nwb { "neurodata_types" } else { "data_types" };
            pairs
                .push((key, types.as_deref().filter(|_| format != Format::Cached).and_then(texts)));
            schema.push(Node::map(pairs));
        }
        let namespace = Node::map([
            ("name", text(&spec.name)),
            ("full_name", spec.full_name.as_ref().and_then(text)),
            ("version", text(spec.version.as_str())),
            ("date", spec.date.as_ref().and_then(text)),
            ("doc", text(&spec.doc)),
            ("author", texts(&spec.authors)),
            ("contact", texts(&spec.contacts)),
            ("schema", Some(Node::list(schema))),
        ]);
        documents[0].1 = emit(&Node::map([("namespaces", Some(Node::list([namespace])))]));
        documents
    }

    /// Writes its [`Self::documents`] into `folder`, and gives the path of the namespace file.
    pub fn write(&self, folder: impl AsRef<Path>, format: Format) -> io::Result<PathBuf> {
        let (folder, documents) = (folder.as_ref(), self.documents(format));
        for (name, text) in &documents {
            let path = folder.join(name);
            let written = fs::create_dir_all(path.parent().unwrap_or(folder));
            written.and_then(|()| fs::write(&path, text)).map_err(|error| {
                io::Error::new(error.kind(), format!("{}: {error}", path.display()))
            })?;
        }
        Ok(folder.join(&documents[0].0))
    }
}

/// A name that stays inside the folder, or the group, that it is written to.
fn file_name(stem: &str, format: Format) -> String {
    let is_inside = Path::new(stem).components().all(|part| matches!(part, Component::Normal(_)));
    let stem = if is_inside && format != Format::Cached {
        stem
    } else {
        stem.rsplit(['/', '\\']).next().unwrap_or(stem)
    };
    match format {
        Format::Yaml => format!("{stem}.yaml"),
        Format::Json => format!("{stem}.json"),
        Format::Cached => stem.to_owned(),
    }
}

fn free_name(source: &SourceSpec, format: Format, taken: &[(String, String)]) -> String {
    let mut stem = source.stem().to_owned();
    while taken.iter().any(|(name, _)| *name == file_name(&stem, format)) {
        stem.push('_');
    }
    file_name(&stem, format)
}

fn text(text: impl Into<String>) -> Option<Node> {
    Some(Node::quoted(text))
}

fn texts(texts: &[String]) -> Option<Node> {
    (!texts.is_empty()).then(|| Node::list(texts.iter().map(Node::quoted)))
}

fn member_lists(specs: &[Arc<Spec>], dialect: Dialect) -> [(&'static str, Option<Node>); 4] {
    Kind::ALL.map(|kind| {
        let specs = specs.iter().filter(|spec| spec.kind == kind);
        let nodes: Vec<_> = specs.map(|spec| spec_node(spec, dialect)).collect();
        (kind.list_key(), (!nodes.is_empty()).then(|| Node::list(nodes)))
    })
}

fn source_node(source: &SourceSpec, dialect: Dialect) -> Node {
    if source.specs.is_empty() {
        return Node::map([("groups", Some(Node::list([])))]);
    }
    Node::map(member_lists(&source.specs, dialect))
}

fn spec_node(spec: &Spec, dialect: Dialect) -> Node {
    let (def, inc) = match (spec.kind, dialect) {
        (Kind::Link, _) => ("", "target_type"),
        (_, Dialect::Hdmf) => ("data_type_def", "data_type_inc"),
        (_, Dialect::Nwb) => ("neurodata_type_def", "neurodata_type_inc"),
    };
    let quantity = match spec.quantity {
        Quantity::ONE => ("quantity", None),
        _ if spec.kind == Kind::Attribute => ("required", Some(Node::bare(false))),
        Quantity::Exactly(count) => ("quantity", Some(Node::bare(count))),
        Quantity::Optional => ("quantity", text("?")),
        Quantity::Any => ("quantity", text("*")),
        Quantity::AtLeastOne => ("quantity", text("+")),
    };
    let null = || Node::bare("null");
    let has_names =
        spec.shapes.iter().flat_map(|shape| &shape.axes).any(|axis| axis.name.is_some());
    let dims = shapes_node(&spec.shapes, |axis| axis.name.as_ref().map_or_else(null, Node::quoted));
    let pairs = [
        (def, spec.type_def.as_ref().and_then(text)),
        ("name", spec.name.as_ref().and_then(text)),
        (inc, spec.type_inc.as_ref().and_then(text)),
        ("default_name", spec.default_name.as_ref().and_then(text)),
        ("doc", text(&spec.doc)),
        ("dtype", spec.dtype.as_ref().map(dtype_node)),
        ("dims", dims.filter(|_| has_names)),
        ("shape", shapes_node(&spec.shapes, |axis| axis.length.map_or_else(null, Node::bare))),
        ("value", spec.value.as_ref().map(Node::from)),
        ("default_value", spec.default_value.as_ref().map(Node::from)),
        quantity,
        ("linkable", spec.linkable.map(Node::bare)),
    ];
    Node::map(pairs.into_iter().chain(member_lists(&spec.members, dialect)))
}

fn shapes_node(shapes: &[Shape], axis: impl Fn(&crate::Axis) -> Node) -> Option<Node> {
    let axes = |shape: &Shape| Node::list(shape.axes.iter().map(&axis));
    match shapes {
        [] => None,
        [only] => Some(axes(only)),
        _ => Some(Node::list(shapes.iter().map(axes))),
    }
}

fn dtype_node(dtype: &DType) -> Node {
    let pointer =
        |target, kind| Node::map([("target_type", text(target)), ("reftype", text(kind))]);
    match dtype {
        DType::Reference(target) => pointer(target, "object"),
        DType::Region(target) => pointer(target, "region"),
        DType::Compound(fields) => Node::list(fields.iter().map(|field| {
            let dtype = Some(dtype_node(&field.dtype));
            Node::map([("name", text(&field.name)), ("doc", text(&field.doc)), ("dtype", dtype)])
        })),
        _ => Node::quoted(dtype.to_string()),
    }
}
