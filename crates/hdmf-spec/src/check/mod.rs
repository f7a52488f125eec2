//! The language's rules, applied alike to namespaces from files and from code.

mod declaration;
mod header;
mod overrides;
mod type_names;

use crate::report::Report;
use crate::{Diagnostic, Namespace};

/// Applies every rule. `is_whole` says that every namespace and source that it lists was found.
pub(crate) fn check(namespace: &Namespace, is_whole: bool, diagnostics: &mut Vec<Diagnostic>) {
    let declared = namespace.spec();
    header::check(declared, &mut Report::new(declared.location(), diagnostics));
    for source in declared.sources() {
        let report = &mut Report::new(source.location(), diagnostics);
        for spec in &source.specs {
            declaration::check_defines_type(spec, declared.dialect, report);
            declaration::check(spec, report);
            if is_whole {
                type_names::check(namespace, spec, report);
            }
        }
        for defined in namespace.types_in(source) {
            overrides::check(defined.spec(), report);
        }
    }
}

/// Applies the one rule that matters to a reader too: a type whose parent is unknown lacks its members.
pub(crate) fn check_parents(namespace: &Namespace, diagnostics: &mut Vec<Diagnostic>) {
    for source in namespace.spec().sources() {
        let report = &mut Report::new(source.location(), diagnostics);
        for defined in namespace.types_in(source) {
            let spec = defined.declaration();
            if let Some(parent) = &spec.type_inc
                && namespace.get(parent).is_none()
            {
                let cause = format!("{} extends the unknown type `{parent}`", spec.label());
                report.error(spec.lines.of("_inc"), cause);
            }
        }
    }
}
