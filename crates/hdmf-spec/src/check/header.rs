//! Rules for a namespace's own keys.

use std::collections::HashSet;

use crate::NamespaceSpec;
use crate::report::Report;

pub(super) fn check(spec: &NamespaceSpec, report: &mut Report) {
    let name = &spec.name;
    if !can_name_group(name) || name.contains(char::is_whitespace) {
        let cause = format!("`{name}` is no name for a namespace, which has no white space or `/`");
        report.error(spec.lines.of("name"), cause);
    }
    if !can_name_group(spec.version.as_str()) {
        report.error(spec.lines.of("version"), format!("`{}` is no version", spec.version));
    }
    if spec.doc.is_empty() && !spec.lines.has("doc") {
        report.error(spec.lines.start, format!("namespace `{name}` needs a `doc`"));
    }
    if spec.schema.is_empty() {
        report.error(spec.lines.start, format!("namespace `{name}` needs a `schema` list"));
    }
    let mut listed = HashSet::new();
    for source in spec.sources() {
        if !listed.insert(&source.name) {
            let cause = format!("the source `{}` is listed twice", source.name);
            report.error(source.lines.start, cause);
        }
    }
}

/// The name and the version both become names of groups when a file caches the namespace.
fn can_name_group(text: &str) -> bool {
    !matches!(text, "" | "." | "..") && !text.contains('/')
}
