//! The language's rules, applied alike to namespaces from files and from code.

mod declaration;
mod inheritance;

use crate::diagnostic::Report;
use crate::{Diagnostic, Kind, Namespace, SchemaEntry};

/// `is_whole` says that every namespace and source that it lists was found.
pub(crate) fn check(namespace: &Namespace, is_whole: bool, found: &mut Vec<Diagnostic>) {
    check_header(namespace, &mut Report { file: namespace.spec().location(), found });
    for source in namespace.spec().sources() {
        let report = &mut Report { file: source.location(), found };
        for spec in &source.specs {
            if !matches!(spec.kind, Kind::Group | Kind::Dataset) || spec.type_def.is_none() {
                let key = namespace.spec().dialect.type_attribute();
                let cause = "stands at the top of a source, so it must define a type with";
                report.error(spec.lines.start, format!("{} {cause} `{key}_def`", spec.label()));
            }
            declaration::check(spec, report);
            if is_whole {
                inheritance::check_names(namespace, spec, report);
            }
        }
        for defined in namespace.types().iter().filter(|defined| defined.source() == source.name) {
            inheritance::check_overrides(defined.spec(), report);
        }
    }
}

/// The one rule that matters to a reader too: a type whose parent is unknown lacks its members.
pub(crate) fn check_parents(namespace: &Namespace, found: &mut Vec<Diagnostic>) {
    for source in namespace.spec().sources() {
        for defined in namespace.types().iter().filter(|defined| defined.source() == source.name) {
            let own = defined.declaration();
            if let Some(parent) = own.type_inc.as_ref().filter(|name| namespace.get(name).is_none())
            {
                let cause = format!("{} extends the unknown type `{parent}`", own.label());
                Report { file: source.location(), found }.error(own.lines.of("_inc"), cause);
            }
        }
    }
}

fn check_header(namespace: &Namespace, report: &mut Report) {
    let (spec, name) = (namespace.spec(), namespace.name());
    // Both become names of groups when a file caches the namespace.
    let is_no_name = |text: &str| matches!(text, "" | "." | "..") || text.contains('/');
    if is_no_name(name) || name.contains(char::is_whitespace) {
        let cause = format!("`{name}` is no name for a namespace, which has no white space or `/`");
        report.error(spec.lines.of("name"), cause);
    }
    if is_no_name(spec.version.as_str()) {
        report.error(spec.lines.of("version"), format!("`{}` is no version", spec.version));
    }
    if spec.doc.is_empty() && !spec.lines.has("doc") {
        report.error(spec.lines.start, format!("namespace `{name}` needs a `doc`"));
    }
    if spec.schema.is_empty() {
        report.error(spec.lines.start, format!("namespace `{name}` needs a `schema` list"));
    }
    for (nth, entry) in spec.schema.iter().enumerate() {
        if let SchemaEntry::Source(source) = entry
            && spec.schema[..nth]
                .iter()
                .any(|e| matches!(e, SchemaEntry::Source(s) if s.name == source.name))
        {
            report
                .error(source.lines.start, format!("the source `{}` is listed twice", source.name));
        }
    }
}
