//! Declarations as the trees of their documents.

use std::sync::Arc;

use super::format::Format;
use crate::model::RefType;
use crate::text::{Data, Node, Pair};
use crate::{
    Axis, DType, Dialect, FieldSpec, Include, Kind, NamespaceSpec, Quantity, Shape, SourceSpec,
    Spec,
};

/// A mapping that is being built. Its keys stay in the order in which they are added.
#[derive(Default)]
struct Mapping {
    pairs: Vec<Pair>,
}

impl Mapping {
    fn with(mut self, key: &str, value: Node) -> Self {
        self.pairs.push(Pair { key: key.to_owned(), line: None, value });
        self
    }

    fn optional(self, key: &str, value: Option<Node>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    fn text(self, key: &str, text: &str) -> Self {
        self.with(key, Node::quoted(text))
    }

    fn optional_text(self, key: &str, text: Option<&str>) -> Self {
        self.optional(key, text.map(Node::quoted))
    }

    /// Adds a list, unless it is empty.
    fn list(self, key: &str, items: impl Iterator<Item = Node>) -> Self {
        let items: Vec<Node> = items.collect();
        if items.is_empty() { self } else { self.with(key, Node::list(items)) }
    }

    fn quantity(self, spec: &Spec) -> Self {
        if spec.quantity == Quantity::ONE {
            self
        } else if spec.kind == Kind::Attribute {
            self.with("required", Node::bare(false))
        } else if let Some(sign) = spec.quantity.sign() {
            self.text("quantity", sign)
        } else {
            self.with("quantity", Node::bare(spec.quantity.least()))
        }
    }

    /// Adds a list for each kind of spec.
    fn members(mut self, specs: &[Arc<Spec>], dialect: Dialect) -> Self {
        for kind in Kind::ALL {
            let of_kind = specs.iter().filter(|spec| spec.kind == kind);
            self = self.list(kind.list_key(), of_kind.map(|spec| spec_node(spec, dialect)));
        }
        self
    }

    fn finish(self) -> Node {
        Node::new(Data::Map(self.pairs))
    }
}

/// The namespace file, with these `entries` as its `schema`.
pub(super) fn namespace_file(spec: &NamespaceSpec, entries: Vec<Node>) -> Node {
    let namespace = Mapping::default()
        .text("name", &spec.name)
        .optional_text("full_name", spec.full_name.as_deref())
        .text("version", spec.version.as_str())
        .optional_text("date", spec.date.as_deref())
        .text("doc", &spec.doc)
        .list("author", spec.authors.iter().map(Node::quoted))
        .list("contact", spec.contacts.iter().map(Node::quoted))
        .with("schema", Node::list(entries))
        .finish();
    Mapping::default().with("namespaces", Node::list([namespace])).finish()
}

pub(super) fn include_entry(include: &Include, dialect: Dialect, format: Format) -> Node {
    let filter = match &include.types {
        Some(types) if format != Format::Cached => types.as_slice(),
        _ => &[],
    };
    Mapping::default()
        .text("namespace", &include.namespace)
        .list(dialect.filter_key(), filter.iter().map(Node::quoted))
        .finish()
}

/// The entry has no filter. What that left out isn't written, so it has done its work.
pub(super) fn source_entry(source: &SourceSpec, file_name: &str) -> Node {
    Mapping::default()
        .text("source", file_name)
        .optional_text("title", source.title.as_deref())
        .optional_text("doc", source.doc.as_deref())
        .finish()
}

pub(super) fn source_file(source: &SourceSpec, dialect: Dialect) -> Node {
    if source.specs.is_empty() {
        return Mapping::default().with("groups", Node::list([])).finish();
    }
    Mapping::default().members(&source.specs, dialect).finish()
}

fn spec_node(spec: &Spec, dialect: Dialect) -> Node {
    let inc_key = if spec.kind == Kind::Link { "target_type" } else { dialect.inc_key() };
    Mapping::default()
        .optional_text(dialect.def_key(), spec.type_def.as_deref())
        .optional_text("name", spec.name.as_deref())
        .optional_text(inc_key, spec.type_inc.as_deref())
        .optional_text("default_name", spec.default_name.as_deref())
        .text("doc", &spec.doc)
        .optional("dtype", spec.dtype.as_ref().map(dtype_node))
        .optional("dims", dims_node(&spec.shapes))
        .optional("shape", axes_node(&spec.shapes, |axis| axis.length.map(Node::bare)))
        .optional("value", spec.value.as_ref().map(Node::from))
        .optional("default_value", spec.default_value.as_ref().map(Node::from))
        .quantity(spec)
        .optional("linkable", spec.linkable.map(Node::bare))
        .members(&spec.members, dialect)
        .finish()
}

fn dims_node(shapes: &[Shape]) -> Option<Node> {
    if !shapes.iter().any(Shape::has_names) {
        return None;
    }
    axes_node(shapes, |axis| axis.name.as_ref().map(Node::quoted))
}

/// One property of each axis, which is null where an axis lacks it. Several shapes make a list of lists.
fn axes_node(shapes: &[Shape], property: fn(&Axis) -> Option<Node>) -> Option<Node> {
    let axis_node = |axis| property(axis).unwrap_or_else(Node::null);
    let mut lists = Vec::new();
    for shape in shapes {
        lists.push(Node::list(shape.axes.iter().map(axis_node)));
    }
    if lists.len() > 1 { Some(Node::list(lists)) } else { lists.pop() }
}

fn dtype_node(dtype: &DType) -> Node {
    match dtype {
        DType::Reference(target) => reference_node(target, RefType::Object),
        DType::Region(target) => reference_node(target, RefType::Region),
        DType::Compound(fields) => Node::list(fields.iter().map(field_node)),
        named => Node::quoted(named.to_string()),
    }
}

fn reference_node(target: &str, reftype: RefType) -> Node {
    Mapping::default().text("target_type", target).text("reftype", reftype.name()).finish()
}

fn field_node(field: &FieldSpec) -> Node {
    Mapping::default()
        .text("name", &field.name)
        .text("doc", &field.doc)
        .with("dtype", dtype_node(&field.dtype))
        .finish()
}
