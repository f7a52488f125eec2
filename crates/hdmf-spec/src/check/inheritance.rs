//! Rules about the types that a declaration names, and what it may override.

use crate::diagnostic::{Report, suggestion};
use crate::{DType, Kind, Namespace, Origin, Resolved, Spec, Type, Value};

pub(super) fn check_names(namespace: &Namespace, spec: &Spec, report: &mut Report) {
    if let Some(name) = &spec.type_def
        && let Some((other, true)) = namespace.scope.imported.get(name)
    {
        let other = &other.namespace().name;
        let cause = format!("`{other}` also defines `{name}`; here the name means this definition");
        report.warn(spec.lines.of("_def"), cause);
    }
    if let Some(name) = &spec.type_inc {
        let line = spec.lines.of(if spec.kind == Kind::Link { "target_type" } else { "_inc" });
        if let Some(found) = find(namespace, name, line, report)
            && spec.kind != Kind::Link
            && found.kind() != spec.kind
        {
            let (label, kind) = (spec.label(), found.kind());
            report.error(line, format!("{label} includes `{name}`, which is a type of {kind}"));
        }
    }
    for target in spec.dtype.iter().flat_map(DType::target_types) {
        find(namespace, target, spec.lines.of("dtype"), report);
    }
    spec.members.iter().for_each(|member| check_names(namespace, member, report));
}

fn find<'a>(
    namespace: &'a Namespace,
    name: &str,
    line: Option<usize>,
    report: &mut Report,
) -> Option<&'a Type> {
    let Some(found) = namespace.get(name) else {
        let near = suggestion(name, namespace.visible_types().map(Type::name));
        report.error(line, format!("unknown type `{name}`{near}"));
        return None;
    };
    if found.namespace().name != namespace.name()
        && matches!(namespace.scope.imported.get(name), Some((_, false)))
    {
        let other = &found.namespace().name;
        report.warn(line, format!("`{name}` is not among the types that are taken from `{other}`"));
    }
    Some(found)
}

/// Checks a spec against what it inherits, and then the members that it declares.
pub(super) fn check_overrides(spec: &Resolved, report: &mut Report) {
    check_values(spec, report);
    let inherited = spec.inherited();
    if let Some(inherited) = &inherited {
        check_dtype(spec, inherited, report);
        check_shapes(spec, inherited, report);
    }
    for member in spec.members().iter().filter(|member| member.origin() != Origin::Inherited) {
        let identity = member.declaration().identity();
        let mut olds = inherited.iter().flat_map(Resolved::members);
        if let Some(old) = olds.find(|old| old.declaration().identity() == identity) {
            check_type(member, old, report);
        }
        if member.kind() == Kind::Attribute
            && let Some(other) = member.name().and_then(|name| spec.child(name))
        {
            let (own, holder) = (member.declaration(), other.declared_in());
            let cause = format!(
                "{} has the name of a {} of `{}`",
                own.label(),
                other.kind(),
                holder.name()
            );
            report.warn(own.lines.start, cause);
        }
        // A nested definition is checked as a type.
        if member.declaration().type_def.is_none() {
            check_overrides(member, report);
        }
    }
}

fn check_type(new: &Resolved, old: &Resolved, report: &mut Report) {
    let (own, holder) = (new.declaration(), old.declared_in());
    let (label, holder) = (own.label(), holder.name());
    if new.kind() != old.kind() {
        report.warn(own.lines.start, format!("{label} replaces a {} of `{holder}`", old.kind()));
    } else if let (Some(found), Some(wanted)) = (new.data_type(), old.type_name())
        && !found.is_a(wanted)
    {
        let cause = format!(
            "{label} is a `{wanted}` in `{holder}`, and `{}` is no subtype of that",
            found.name()
        );
        // Python loads a link that points elsewhere, so published schemas have them.
        if new.kind() == Kind::Link {
            report.warn(own.lines.of("target_type"), cause);
        } else {
            report.error(own.lines.of("_inc"), cause);
        }
    }
}

fn check_dtype(new: &Resolved, old: &Resolved, report: &mut Report) {
    let own = new.declaration();
    if let (Some(_), Some(found), Some(wanted)) = (&own.dtype, new.dtype(), old.dtype())
        && !wanted.accepts(found)
    {
        let cause = "a dtype can only be widened within its family";
        let cause =
            format!("{} inherits the dtype {wanted} and can't have {found}: {cause}", own.label());
        report.error(own.lines.of("dtype"), cause);
    }
}

fn check_shapes(new: &Resolved, old: &Resolved, report: &mut Report) {
    let (own, allowed) = (new.declaration(), old.shapes());
    for shape in own.shapes.iter().filter(|_| !allowed.is_empty()) {
        if !allowed.iter().any(|allowed| allowed.overlaps(shape)) {
            let cause =
                format!("{} allows the shape {shape}, which nothing it inherits does", own.label());
            report.warn(own.lines.of("shape"), cause);
        }
    }
}

fn check_values(spec: &Resolved, report: &mut Report) {
    let (own, Some(dtype)) = (spec.declaration(), spec.dtype()) else { return };
    for value in own.value.iter().chain(&own.default_value) {
        if !value.elements().into_iter().all(|element| can_hold(dtype, element)) {
            let cause = format!("{} has the value {value}, which is no {dtype}", own.label());
            report.warn(own.lines.of("value"), cause);
        }
    }
}

fn can_hold(dtype: &DType, value: &Value) -> bool {
    match value {
        Value::Bool(_) => *dtype == DType::Bool,
        Value::Int(int) => dtype.is_numeric() && (*int >= 0 || !DType::UInt8.accepts(dtype)),
        Value::Float(_) => matches!(dtype, DType::Float32 | DType::Float64 | DType::Numeric),
        Value::Text(text) if *dtype == DType::Ascii => text.is_ascii(),
        _ => matches!(dtype, DType::Text | DType::DateTime | DType::Date),
    }
}
