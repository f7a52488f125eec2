//! Rules about the types that a declaration names.

use crate::report::{Report, suggestion};
use crate::{DType, Kind, Namespace, Spec, Type};

/// Checks a spec and all its members.
pub(super) fn check(namespace: &Namespace, spec: &Spec, report: &mut Report) {
    if let Some(name) = &spec.type_def
        && let Some(shadowed) = namespace.taken_import(name)
    {
        let other = &shadowed.namespace().name;
        let cause = format!("`{other}` also defines `{name}`; here the name means this definition");
        report.warn(spec.lines.of("_def"), cause);
    }
    if let Some(name) = &spec.type_inc {
        check_included(namespace, spec, name, report);
    }
    for target in spec.dtype.iter().flat_map(DType::target_types) {
        check_usable(namespace, target, spec.lines.of("dtype"), report);
    }
    for member in &spec.members {
        check(namespace, member, report);
    }
}

fn check_included(namespace: &Namespace, spec: &Spec, name: &str, report: &mut Report) {
    if spec.kind == Kind::Link {
        check_usable(namespace, name, spec.lines.of("target_type"), report);
        return;
    }
    let line = spec.lines.of("_inc");
    check_usable(namespace, name, line, report);
    if let Some(kind) = namespace.get(name).map(Type::kind)
        && kind != spec.kind
    {
        let cause = format!("{} includes `{name}`, which is a type of {kind}", spec.label());
        report.error(line, cause);
    }
}

/// Checks that the type exists, and that no filter leaves it out.
fn check_usable(namespace: &Namespace, name: &str, line: Option<usize>, report: &mut Report) {
    let Some(found) = namespace.get(name) else {
        let hint = suggestion(name, namespace.visible_types().map(Type::name));
        report.error(line, format!("unknown type `{name}`{hint}"));
        return;
    };
    let home = &found.namespace().name;
    if home != namespace.name() && namespace.taken_import(name).is_none() {
        report.warn(line, format!("`{name}` is not among the types that are taken from `{home}`"));
    }
}
