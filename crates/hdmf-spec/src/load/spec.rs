//! Reading the specs of a source file.

use std::sync::Arc;

use super::dtype::read_dtype;
use super::fields::{Fields, KeySets};
use super::shapes::read_shapes;
use crate::report::Report;
use crate::text::Node;
use crate::{DType, Dialect, Kind, Quantity, Spec, Value};

const COMMON_KEYS: &[&str] = &["doc", "name"];
const VALUE_KEYS: &[&str] = &["dtype", "shape", "dims", "value", "default_value"];
const TYPE_KEYS: &[&str] = &[
    Dialect::Hdmf.def_key(),
    Dialect::Hdmf.inc_key(),
    Dialect::Nwb.def_key(),
    Dialect::Nwb.inc_key(),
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
    let keys = &["groups", "datasets"];
    let Some(fields) = Fields::new(root, "a source file", &[keys], report) else {
        return Vec::new();
    };
    if !fields.has("groups") && !fields.has("datasets") {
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
            if let Some(member) = read_spec(node, kind, dialect, report) {
                members.push(Arc::new(member));
            }
        }
    }
    members
}

fn read_spec(node: &Node, kind: Kind, dialect: &mut Dialect, report: &mut Report) -> Option<Spec> {
    let fields = Fields::new(node, with_article(kind), keys_of(kind), report)?;
    let doc = fields.text("doc", report).unwrap_or_default();
    let mut spec = Spec::new(kind, doc);
    spec.name = fields.text("name", report);
    spec.quantity = read_quantity(&fields, kind, report);
    if kind.can_have_values() {
        spec.dtype = fields.get("dtype").and_then(|node| read_dtype(node, report));
        spec.shapes = read_shapes(&fields, report);
        spec.value = read_value(&fields, "value", spec.dtype.as_ref(), report);
        spec.default_value = read_value(&fields, "default_value", spec.dtype.as_ref(), report);
    }
    if spec.is_attribute_with_default() {
        spec.quantity = Quantity::Optional;
    }
    if kind.can_have_type() {
        spec.type_def = read_type_name(&fields, Dialect::def_key, dialect, report);
        spec.type_inc = read_type_name(&fields, Dialect::inc_key, dialect, report);
        spec.default_name = fields.text("default_name", report);
        spec.linkable = fields.flag("linkable", report);
    }
    if kind == Kind::Link {
        spec.type_inc = fields.text("target_type", report);
    }
    spec.members = read_members(&fields, kind.member_kinds(), dialect, report);
    spec.lines = fields.lines;
    Some(spec)
}

fn with_article(kind: Kind) -> &'static str {
    match kind {
        Kind::Attribute => "an attribute",
        Kind::Dataset => "a dataset",
        Kind::Group => "a group",
        Kind::Link => "a link",
    }
}

fn keys_of(kind: Kind) -> KeySets<'static> {
    match kind {
        Kind::Attribute => &[COMMON_KEYS, VALUE_KEYS, &["required"]],
        Kind::Dataset => &[COMMON_KEYS, VALUE_KEYS, TYPE_KEYS],
        Kind::Group => &[COMMON_KEYS, TYPE_KEYS, &["groups", "datasets", "links"]],
        Kind::Link => &[COMMON_KEYS, &["target_type", "quantity"]],
    }
}

fn read_quantity(fields: &Fields, kind: Kind, report: &mut Report) -> Quantity {
    if kind == Kind::Attribute {
        let is_required = fields.flag("required", report).unwrap_or(true);
        return if is_required { Quantity::ONE } else { Quantity::Optional };
    }
    let expected = "a number from 1, '?', '*' or '+'";
    let stated = fields.read("quantity", expected, report, |node| Quantity::parse(node.text()?));
    stated.unwrap_or(Quantity::ONE)
}

/// The value of a type key in either spelling. NWB's spelling sets `dialect`.
fn read_type_name(
    fields: &Fields,
    key_in: fn(Dialect) -> &'static str,
    dialect: &mut Dialect,
    report: &mut Report,
) -> Option<String> {
    let hdmf_key = key_in(Dialect::Hdmf);
    let nwb_key = key_in(Dialect::Nwb);
    let hdmf_name = fields.text(hdmf_key, report);
    let Some(nwb_name) = fields.text(nwb_key, report) else { return hdmf_name };

    *dialect = Dialect::Nwb;
    if hdmf_name.is_some_and(|hdmf_name| hdmf_name != nwb_name) {
        report.error(fields.lines.of(nwb_key), format!("`{hdmf_key}` and `{nwb_key}` disagree"));
    }
    Some(nwb_name)
}

fn read_value(
    fields: &Fields,
    key: &str,
    dtype: Option<&DType>,
    report: &mut Report,
) -> Option<Value> {
    let is_text = matches!(dtype, Some(DType::Text | DType::Ascii));
    let convert = if is_text { text_as_typed } else { Node::value };
    fields.read(key, "a number, text, a boolean or a list of them", report, convert)
}

/// The value of a text spec, where `1.10` is four characters.
fn text_as_typed(node: &Node) -> Option<Value> {
    let Some(items) = node.items() else { return node.text().map(Value::from) };
    let values: Option<Vec<Value>> = items.iter().map(text_as_typed).collect();
    values.map(Value::List)
}
