//! The findings of validation.

use hdmf_build::Result;
use hdmf_validate::{Finding, Report, Severity};

use crate::html::{self, counted, escape};

const MOST_ROWS: usize = 300;
const HEADER: [&str; 3] = ["", "Object", "Finding"];

/// The counts in words, such as `2 errors, 1 warning`.
pub(crate) fn tally(report: &Report) -> String {
    let errors = report.errors().count() as u64;
    let warnings = report.findings.len() as u64 - errors;
    format!("{}, {}", counted(errors, "error"), counted(warnings, "warning"))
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
    let rows: Vec<_> = findings.into_iter().take(MOST_ROWS).map(row).collect();
    if !rows.is_empty() {
        html += &html::folded_table("finding", "findings", &HEADER, &rows);
    }
    html += &html::note(&format!(
        "This page checks the values of small datasets only, and lists up to {MOST_ROWS} findings. \
         <code>hdmf validate</code> checks and lists all."
    ));
    format!("<div class=\"card\">{html}</div>")
}

fn row(finding: &Finding) -> Vec<String> {
    let severity = if finding.severity() == Severity::Error { "error" } else { "warning" };
    let badge = format!("<span class=\"{severity}\">{severity}</span>");
    vec![badge, escape(&finding.location()), escape(&finding.message)]
}
