//! The findings of validation.

use hdmf_build::Result;
use hdmf_validate::{Report, Severity};

use crate::html::{self, counted, escape};

const MOST_ROWS: usize = 300;

/// `2 errors, 1 warning`
pub(crate) fn tally(report: &Report) -> String {
    let (errors, all) = (report.errors().count() as u64, report.findings.len() as u64);
    format!("{}, {}", counted(errors, "error"), counted(all - errors, "warning"))
}

pub(crate) fn render(validation: &Result<Report>) -> String {
    let report = match validation {
        Ok(report) => report,
        Err(error) => return html::problem(error),
    };
    let namespaces = report.catalog.namespaces().iter();
    let namespaces: Vec<_> =
        namespaces.map(|found| format!("{} {}", found.name(), found.version())).collect();
    let mut html = format!("<p>{}, against {}.</p>", tally(report), escape(&namespaces.join(", ")));
    let mut findings: Vec<_> = report.findings.iter().collect();
    findings.sort_by_key(|finding| finding.severity() != Severity::Error);
    let mut rows = Vec::new();
    for finding in findings.iter().take(MOST_ROWS) {
        let severity = if finding.severity() == Severity::Error { "error" } else { "warning" };
        let badge = format!("<span class=\"{severity}\">{severity}</span>");
        rows.push(vec![badge, escape(&finding.location()), escape(&finding.message)]);
    }
    if !rows.is_empty() {
        html += &html::folded_table(
            "finding",
            "findings",
            &["", "Object", "Finding"].map(str::to_owned),
            &rows,
        );
    }
    format!(
        "<div class=\"card\">{html}<p class=\"note\">This page checks the values of small datasets only, and \
         lists up to {MOST_ROWS} findings. <code>hdmf validate</code> checks and lists all.</p></div>"
    )
}
