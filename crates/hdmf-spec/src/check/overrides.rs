//! Rules about what a declaration may override.

use crate::report::Report;
use crate::{DType, Kind, Origin, Resolved, Value};

/// Checks a spec against what it inherits, and then the members that it declares.
pub(super) fn check(spec: &Resolved, report: &mut Report) {
    check_values(spec, report);
    let inherited = spec.inherited();
    if let Some(inherited) = &inherited {
        check_dtype(spec, inherited, report);
        check_shapes(spec, inherited, report);
    }
    let inherited_members = inherited.as_ref().map(Resolved::members).unwrap_or_default();
    for member in spec.members().iter().filter(|member| member.origin() != Origin::Inherited) {
        let identity = member.declaration().identity();
        let is_overridden = |old: &&Resolved| old.declaration().identity() == identity;
        if let Some(old) = inherited_members.iter().find(is_overridden) {
            check_type(member, old, report);
        }
        if member.kind() == Kind::Attribute {
            check_attribute_name(member, spec, report);
        }
        // A nested definition is checked as a type.
        if member.declaration().type_def.is_none() {
            check(member, report);
        }
    }
}

fn check_attribute_name(attribute: &Resolved, holder: &Resolved, report: &mut Report) {
    let Some(namesake) = attribute.name().and_then(|name| holder.child(name)) else { return };
    let own = attribute.declaration();
    let cause = format!(
        "{} has the name of a {} of `{}`",
        own.label(),
        namesake.kind(),
        namesake.declared_in().name()
    );
    report.warn(own.lines.start, cause);
}

fn check_type(new: &Resolved, old: &Resolved, report: &mut Report) {
    let own = new.declaration();
    let ancestor = old.declared_in();
    if new.kind() != old.kind() {
        let cause = format!("{} replaces a {} of `{}`", own.label(), old.kind(), ancestor.name());
        report.warn(own.lines.start, cause);
        return;
    }
    let Some(found) = new.data_type() else { return };
    let Some(wanted) = old.type_name() else { return };
    if found.is_a(wanted) {
        return;
    }
    let cause = format!(
        "{} is a `{wanted}` in `{}`, and `{}` is no subtype of that",
        own.label(),
        ancestor.name(),
        found.name()
    );
    // Python loads a link that points elsewhere, so published schemas have them.
    if new.kind() == Kind::Link {
        report.warn(own.lines.of("target_type"), cause);
    } else {
        report.error(own.lines.of("_inc"), cause);
    }
}

fn check_dtype(new: &Resolved, old: &Resolved, report: &mut Report) {
    let own = new.declaration();
    if own.dtype.is_some()
        && let Some(found) = new.dtype()
        && let Some(wanted) = old.dtype()
        && !wanted.accepts(found)
    {
        let label = own.label();
        let rule = "a dtype can only be widened within its family";
        let cause = format!("{label} inherits the dtype {wanted} and can't have {found}: {rule}");
        report.error(own.lines.of("dtype"), cause);
    }
}

fn check_shapes(new: &Resolved, old: &Resolved, report: &mut Report) {
    if old.shapes().is_empty() {
        return;
    }
    let own = new.declaration();
    for shape in &own.shapes {
        if !old.shapes().iter().any(|allowed| allowed.overlaps(shape)) {
            let label = own.label();
            let cause = format!("{label} allows the shape {shape}, which nothing it inherits does");
            report.warn(own.lines.of("shape"), cause);
        }
    }
}

fn check_values(spec: &Resolved, report: &mut Report) {
    let Some(dtype) = spec.dtype() else { return };
    let own = spec.declaration();
    for value in own.value.iter().chain(&own.default_value) {
        if !value.elements().into_iter().all(|element| can_hold(dtype, element)) {
            let cause = format!("{} has the value {value}, which is no {dtype}", own.label());
            report.warn(own.lines.of("value"), cause);
        }
    }
}

fn can_hold(dtype: &DType, element: &Value) -> bool {
    match element {
        Value::Bool(_) => *dtype == DType::Bool,
        Value::Int(int) if *int < 0 => dtype.is_numeric() && !dtype.is_unsigned(),
        Value::Int(_) => dtype.is_numeric(),
        Value::Float(_) => matches!(dtype, DType::Float32 | DType::Float64 | DType::Numeric),
        Value::Text(text) if *dtype == DType::Ascii => text.is_ascii(),
        _ => matches!(dtype, DType::Text | DType::DateTime | DType::Date),
    }
}
