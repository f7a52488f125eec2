//! The errors of validation, as findings.

use hdmf_build::ObjectPath;
use hdmf_validate::Report;

use crate::finding::{Finding, Level};
use crate::objects::Reached;

pub(crate) fn findings(report: &Report, objects: &[Reached], file: &str) -> Vec<Finding> {
    let types: std::collections::HashMap<_, _> = objects
        .iter()
        .filter_map(|object| Some((&object.path, &object.container.stored_type().ok()??.name)))
        .collect();
    let mut findings = Vec::new();
    for error in report.errors() {
        // The place in the schema starts with the type of the nearest object that has one.
        let mut holders = std::iter::successors(Some(error.path.clone()), ObjectPath::parent);
        let typed = holders.find_map(|holder| Some((types.get(&holder)?.as_str(), holder)));
        let (type_name, holder) = typed.unwrap_or(("root", ObjectPath::root()));
        let parts = [Some(type_name), error.path.relative_to(&holder), error.attribute.as_deref()];
        let parts: Vec<_> = parts.into_iter().flatten().filter(|part| !part.is_empty()).collect();
        let message = match &error.attribute {
            Some(name) => format!("the attribute `{name}`: {}", error.message),
            None => error.message.clone(),
        };
        findings.push(Finding::new(Level::Schema, &parts.join("/"), file, &error.path, message));
    }
    findings
}
