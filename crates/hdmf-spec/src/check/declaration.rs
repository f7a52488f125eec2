//! Rules that a declaration can break on its own.

use std::collections::HashSet;

use crate::diagnostic::Report;
use crate::{DType, Kind, Quantity, Spec};

pub(super) fn check(spec: &Spec, report: &mut Report) {
    let label = spec.label();
    for (key, cause) in errors(spec) {
        report.error(spec.lines.of(key), format!("{label} {cause}"));
    }
    for (key, cause) in warnings(spec) {
        report.warn(spec.lines.of(key), format!("{label} {cause}"));
    }
    if let Some(dtype) = &spec.dtype {
        check_dtype(spec, dtype, report);
    }
    let mut seen = HashSet::new();
    for member in &spec.members {
        if !seen.insert(member.identity()) {
            let cause = match member.name {
                Some(_) => "is declared twice",
                None => "is the second unnamed member of its type",
            };
            report.error(member.lines.start, format!("{} {cause} in {label}", member.label()));
        }
        check(member, report);
    }
}

/// Pairs of the key at fault and the cause.
type Causes = Vec<(&'static str, &'static str)>;

fn broken<const N: usize>(rules: [(bool, &'static str, &'static str); N]) -> Causes {
    rules
        .into_iter()
        .filter(|(is_broken, ..)| *is_broken)
        .map(|(_, key, cause)| (key, cause))
        .collect()
}

fn errors(spec: &Spec) -> Causes {
    let (is_attribute, is_link) = (spec.kind == Kind::Attribute, spec.kind == Kind::Link);
    let is_object = !is_attribute && !is_link;
    let is_bad_name =
        |name: &String| name.is_empty() || (is_object || is_link) && name.contains('/');
    let has_values = spec.dtype.is_some()
        || !spec.shapes.is_empty()
        || spec.value.is_some()
        || spec.default_value.is_some();
    let can_hold =
        |member: Kind| spec.kind == Kind::Group || is_object && member == Kind::Attribute;
    // A dtype that was given but not understood has its own error.
    let lacks_dtype = spec.dtype.is_none() && !spec.lines.has("dtype");
    broken([
        (spec.doc.is_empty() && !spec.lines.has("doc"), "", "needs a `doc`"),
        (
            is_object && spec.name.is_none() && spec.type_name().is_none(),
            "",
            "needs a `name` or a type",
        ),
        (is_attribute && spec.name.is_none(), "", "needs a `name`"),
        (is_attribute && lacks_dtype, "", "needs a `dtype`"),
        (is_link && spec.type_inc.is_none(), "", "needs a `target_type`"),
        (
            spec.name.iter().chain(&spec.default_name).any(is_bad_name),
            "name",
            "has a name that is empty or holds `/`",
        ),
        (
            spec.name.is_some() && spec.quantity.is_many() && !is_link,
            "quantity",
            "has a fixed name, so there can be at most one",
        ),
        (spec.quantity == Quantity::Exactly(0), "quantity", "needs a quantity of at least 1"),
        (
            spec.value.is_some() && spec.default_value.is_some(),
            "value",
            "can't have both a `value` and a `default_value`",
        ),
        (
            spec.shapes.iter().any(|shape| shape.axes.is_empty()),
            "shape",
            "has a shape with no axes; a scalar has no `shape`",
        ),
        (
            has_values && (is_link || spec.kind == Kind::Group),
            "",
            "can't have a dtype, a shape or a value",
        ),
        (!is_object && spec.type_def.is_some(), "", "can't define a type"),
        (is_attribute && spec.type_inc.is_some(), "", "can't include a type"),
        (!spec.members.iter().all(|member| can_hold(member.kind)), "", "can't hold such members"),
    ])
}

fn warnings(spec: &Spec) -> Causes {
    let is_compound = matches!(spec.dtype, Some(DType::Compound(_)));
    broken([
        (
            spec.name.is_some() && spec.default_name.is_some(),
            "default_name",
            "has a `name`, so its `default_name` is ignored",
        ),
        (
            spec.type_def.is_some() && spec.type_def == spec.type_inc,
            "_inc",
            "can't extend itself, so it extends nothing",
        ),
        (
            spec.kind == Kind::Link && spec.name.is_some() && spec.quantity.is_many(),
            "quantity",
            "has a fixed name, so there can be at most one",
        ),
        (
            spec.kind == Kind::Attribute && is_compound,
            "dtype",
            "is a compound, which Python HDMF allows in datasets only",
        ),
    ])
}

fn check_dtype(spec: &Spec, dtype: &DType, report: &mut Report) {
    let (line, label) = (spec.lines.of("dtype"), spec.label());
    match dtype {
        DType::Region(_) => {
            report
                .warn(line, format!("{label} has a region reference, which Python HDMF 4 dropped"));
        }
        DType::Compound(fields) if fields.is_empty() => {
            report.error(line, format!("{label} has a compound with no fields"));
        }
        DType::Compound(fields) => {
            let mut seen = HashSet::new();
            for field in fields {
                let cause = match &field.dtype {
                    _ if !seen.insert(&field.name) => "is declared twice",

                    DType::Compound(_) => "is a compound inside a compound",
                    other => {
                        check_dtype(spec, other, report);
                        continue;
                    }
                };
                report.error(line, format!("the field `{}` of {label} {cause}", field.name));
            }
        }
        _ => {}
    }
}
