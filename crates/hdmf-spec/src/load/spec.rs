//! Reading the specs of a source file.

use std::sync::Arc;

use super::fields::Fields;
use crate::diagnostic::{Report, suggestion};
use crate::text::{Data, Node};
use crate::{Axis, DType, Dialect, FieldSpec, Kind, Quantity, Severity, Shape, Spec, Value};

const COMMON: &[&str] = &["doc", "name"];
const VALUED: &[&str] = &["dtype", "shape", "dims", "value", "default_value"];
const TYPED: &[&str] = &[
    "data_type_def",
    "data_type_inc",
    "neurodata_type_def",
    "neurodata_type_inc",
    "default_name",
    "quantity",
    "linkable",
    "attributes",
];

/// The definitions in a source file. NWB's spelling of a key sets `dialect`.
pub(super) fn read_source(
    root: &Node,
    dialect: &mut Dialect,
    report: &mut Report,
) -> Vec<Arc<Spec>> {
    let Some(fields) = Fields::new(root, "a source file", &[&["groups", "datasets"]], report)
    else {
        return Vec::new();
    };
    if fields.get("groups").or(fields.get("datasets")).is_none() {
        report.error(root.line, "a source file needs a list of `groups` or `datasets`");
    }
    read_members(&fields, &[Kind::Dataset, Kind::Group], dialect, report)
}

fn read_members(
    fields: &Fields,
    kinds: &[Kind],
    dialect: &mut Dialect,
    report: &mut Report,
) -> Vec<Arc<Spec>> {
    let mut members = Vec::new();
    for &kind in kinds {
        for node in fields.list(kind.list_key(), report) {
            members.extend(read_spec(node, kind, dialect, report).map(Arc::new));
        }
    }
    members
}

fn read_spec(node: &Node, kind: Kind, dialect: &mut Dialect, report: &mut Report) -> Option<Spec> {
    let (what, known, member_kinds): (_, &[&[&str]], &[Kind]) = match kind {
        Kind::Attribute => ("an attribute", &[COMMON, VALUED, &["required"]], &[]),
        Kind::Dataset => ("a dataset", &[COMMON, VALUED, TYPED], &[Kind::Attribute]),
        Kind::Group => ("a group", &[COMMON, TYPED, &["groups", "datasets", "links"]], &Kind::ALL),
        Kind::Link => ("a link", &[COMMON, &["target_type", "quantity"]], &[]),
    };
    let fields = Fields::new(node, what, known, report)?;
    let mut spec = Spec::new(kind, fields.text("doc", report).unwrap_or_default());
    spec.name = fields.text("name", report);
    let quantity = match kind {
        Kind::Attribute => {
            fields.flag("required", report).filter(|r| !r).map(|_| Quantity::Optional)
        }
        _ => fields.read("quantity", "a number from 1, '?', '*' or '+'", report, |node| {
            Quantity::parse(node.text()?)
        }),
    };
    spec.quantity = quantity.unwrap_or(Quantity::ONE);
    if matches!(kind, Kind::Attribute | Kind::Dataset) {
        spec.dtype = fields.get("dtype").and_then(|dtype| read_dtype(dtype, report));
        spec.shapes = read_shapes(&fields, report);
        let is_text = matches!(spec.dtype, Some(DType::Text | DType::Ascii));
        let read = |node: &Node| if is_text { as_typed(node) } else { node.value() };
        [spec.value, spec.default_value] = ["value", "default_value"].map(|key| {
            fields.read(key, "a number, text, a boolean or a list of them", report, read)
        });
        if kind == Kind::Attribute && spec.default_value.is_some() {
            spec.quantity = Quantity::Optional;
        }
    }
    if matches!(kind, Kind::Dataset | Kind::Group) {
        let keys =
            [["data_type_def", "neurodata_type_def"], ["data_type_inc", "neurodata_type_inc"]];
        [spec.type_def, spec.type_inc] = keys.map(|[standard, nwb]| {
            let (standard_name, nwb_name) =
                (fields.text(standard, report), fields.text(nwb, report));
            if nwb_name.is_some() {
                *dialect = Dialect::Nwb;
                if standard_name.is_some() && standard_name != nwb_name {
                    report
                        .error(fields.lines.of(nwb), format!("`{standard}` and `{nwb}` disagree"));
                }
            }
            nwb_name.or(standard_name)
        });
        spec.default_name = fields.text("default_name", report);
        spec.linkable = fields.flag("linkable", report);
    }
    if kind == Kind::Link {
        spec.type_inc = fields.text("target_type", report);
    }
    spec.members = read_members(&fields, member_kinds, dialect, report);
    spec.lines = fields.lines;
    Some(spec)
}

/// The value of a text spec, where `1.10` is four characters.
fn as_typed(node: &Node) -> Option<Value> {
    match node.items() {
        Some(items) => items.iter().map(as_typed).collect::<Option<_>>().map(Value::List),
        None => node.text().map(Value::from),
    }
}

fn read_dtype(node: &Node, report: &mut Report) -> Option<DType> {
    match &node.data {
        Data::List(fields) => {
            Some(DType::Compound(fields.iter().filter_map(|f| read_field(f, report)).collect()))
        }
        Data::Map(_) => read_reference(node, report),
        Data::Bare(name) | Data::Quoted(name) => DType::from_name(name).or_else(|| {
            let near = match name.as_str() {
                "str" | "string" => "; did you mean `text`?".to_owned(),
                "boolean" => "; did you mean `bool`?".to_owned(),
                _ => suggestion(name, DType::names()),
            };
            report.error(node.line, format!("unknown dtype `{name}`{near}"));
            None
        }),
    }
}

fn read_field(node: &Node, report: &mut Report) -> Option<FieldSpec> {
    let fields = Fields::new(node, "a compound's field", &[COMMON, &["dtype"]], report)?;
    let (Some(name), Some(dtype)) = (fields.text("name", report), fields.get("dtype")) else {
        report.error(node.line, "a compound's field needs a `name` and a `dtype`");
        return None;
    };
    if !fields.lines.has("doc") {
        report.tell_author(
            Severity::Error,
            node.line,
            &format!("the field `{name}` needs a `doc`"),
        );
    }
    let doc = fields.text("doc", report).unwrap_or_default();
    Some(FieldSpec::new(name, read_dtype(dtype, report)?, doc))
}

fn read_reference(node: &Node, report: &mut Report) -> Option<DType> {
    let fields = Fields::new(node, "a reference dtype", &[&["target_type", "reftype"]], report)?;
    let is_region =
        fields.read("reftype", "`object` or `region`", report, |node| match node.text()? {
            "object" | "ref" | "reference" => Some(false),
            "region" => Some(true),
            _ => None,
        });
    if fields.get("reftype").is_none() {
        report.tell_author(
            Severity::Warning,
            node.line,
            "Python HDMF needs `reftype: object` in a reference dtype",
        );
    }
    let Some(target) = fields.text("target_type", report) else {
        report.error(node.line, "a reference dtype needs a `target_type`");
        return None;
    };
    Some(if is_region == Some(true) { DType::Region(target) } else { DType::Reference(target) })
}

/// A list of axes, or a list of such lists, as alternatives. A null axis is `None`.
fn alternatives<T>(node: &Node, read: fn(&str) -> Option<T>) -> Option<Vec<Vec<Option<T>>>> {
    let axis = |axis: &Node| if axis.is_null() { Some(None) } else { read(axis.text()?).map(Some) };
    let axes =
        |list: &Node| list.items().filter(|items| !items.is_empty())?.iter().map(axis).collect();
    match node.items()? {
        lists if lists.iter().any(|list| list.items().is_some()) => {
            lists.iter().map(axes).collect()
        }
        _ => Some(vec![axes(node)?]),
    }
}

fn read_shapes(fields: &Fields, report: &mut Report) -> Vec<Shape> {
    let expected = "a list of lengths and nulls, or a list of such lists";
    let lengths = fields.read("shape", expected, report, |n| alternatives(n, |t| t.parse().ok()));
    let expected = "a list of names, or a list of such lists";
    let names = fields.read("dims", expected, report, |n| alternatives(n, |t| Some(t.to_owned())));
    let mut names = names.unwrap_or_default();
    let lengths: Vec<Vec<Option<u64>>> =
        lengths.unwrap_or_else(|| names.iter().map(|names| vec![None; names.len()]).collect());
    // Python caches these fillers for a spec with no `dims`, one for each alternative shape.
    let is_filler = |(nth, name): (usize, &Option<String>)| *name == Some(format!("dim_{nth}"));
    if matches!(&names[..], [names] if names.iter().enumerate().all(is_filler)) {
        names.clear();
    }
    if !names.is_empty() && !names.iter().map(Vec::len).eq(lengths.iter().map(Vec::len)) {
        let entries = |key| fields.get(key).and_then(Node::items).map(<[Node]>::len);
        let (line, cause) = (fields.lines.of("dims"), "`dims` must name each axis of `shape`");
        // Python compares the outer lists only, so published schemas differ further in.
        let severity =
            if entries("dims") == entries("shape") { Severity::Warning } else { Severity::Error };
        report.tell_author(severity, line, cause);
        names.clear();
    }
    let mut names = names.into_iter().flatten();
    let mut axis = |length| Axis { name: names.next().flatten(), length };
    lengths
        .into_iter()
        .map(|axes| Shape { axes: axes.into_iter().map(&mut axis).collect() })
        .collect()
}
