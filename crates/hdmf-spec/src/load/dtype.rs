//! Reading a `dtype`: a name, a reference or a compound.

use super::fields::Fields;
use crate::model::RefType;
use crate::report::{Report, suggestion};
use crate::text::{Data, Node};
use crate::{DType, FieldSpec, Severity};

pub(super) fn read_dtype(node: &Node, report: &mut Report) -> Option<DType> {
    match &node.data {
        Data::List(items) => {
            let mut fields = Vec::new();
            for item in items {
                fields.extend(read_field(item, report));
            }
            Some(DType::Compound(fields))
        }
        Data::Map(_) => read_reference(node, report),
        Data::Bare(name) | Data::Quoted(name) => {
            let dtype = DType::from_name(name);
            if dtype.is_none() {
                report.error(node.line, format!("unknown dtype `{name}`{}", dtype_hint(name)));
            }
            dtype
        }
    }
}

fn dtype_hint(unknown: &str) -> String {
    match unknown {
        "str" | "string" => "; did you mean `text`?".to_owned(),
        "boolean" => "; did you mean `bool`?".to_owned(),
        _ => suggestion(unknown, DType::names()),
    }
}

fn read_field(node: &Node, report: &mut Report) -> Option<FieldSpec> {
    let fields = Fields::new(node, "a compound's field", &[&["doc", "name", "dtype"]], report)?;
    let (Some(name), Some(dtype)) = (fields.text("name", report), fields.get("dtype")) else {
        report.error(node.line, "a compound's field needs a `name` and a `dtype`");
        return None;
    };
    if !fields.has("doc") {
        let cause = format!("the field `{name}` needs a `doc`");
        report.tell_author(Severity::Error, node.line, &cause);
    }
    let doc = fields.text("doc", report).unwrap_or_default();
    let dtype = read_dtype(dtype, report)?;
    Some(FieldSpec::new(name, dtype, doc))
}

fn read_reference(node: &Node, report: &mut Report) -> Option<DType> {
    let fields = Fields::new(node, "a reference dtype", &[&["target_type", "reftype"]], report)?;
    let expected = "`object` or `region`";
    let reftype = fields.read("reftype", expected, report, |node| RefType::parse(node.text()?));
    if !fields.has("reftype") {
        let cause = "Python HDMF needs `reftype: object` in a reference dtype";
        report.tell_author(Severity::Warning, node.line, cause);
    }
    let Some(target) = fields.text("target_type", report) else {
        report.error(node.line, "a reference dtype needs a `target_type`");
        return None;
    };
    Some(reftype.unwrap_or(RefType::Object).to(target))
}
