//! The findings of the checks for best practice.

use hdmf_build::File;
use hdmf_inspect::{Finding, Inspector, Level};

use crate::html::{self, counted, escape};

const MOST_ROWS: usize = 300;
const HEADER: [&str; 3] = ["", "Object", "Finding"];

pub(crate) fn render(file: &File, most_values: u64) -> String {
    let inspection = Inspector::new().skip_validation().reading_at_most(most_values).inspect(file);
    let folded = inspection.folded();
    let rows: Vec<_> = folded.iter().take(MOST_ROWS).map(|each| row(each.finding)).collect();
    let mut html = format!("<p>{}.</p>", counted(folded.len() as u64, "finding"));
    if !rows.is_empty() {
        html += &html::folded_table("finding", "practices", &HEADER, &rows);
    }
    for skipped in &inspection.skipped {
        html += &html::note(&format!("{}.", escape(skipped)));
    }
    html += &html::note(&format!(
        "This page lists up to {MOST_ROWS} findings. <code>hdmf inspect</code> lists all, with the \
         commands that mend them."
    ));
    format!("<div class=\"card\">{html}</div>")
}

fn row(finding: &Finding) -> Vec<String> {
    let badge = match finding.level {
        Level::Suggestion => "suggestion",
        Level::Violation => "<span class=\"warning\">violation</span>",
        Level::Critical => "<span class=\"error\">critical</span>",
        _ => "<span class=\"error\">unreadable</span>",
    };
    let message = format!("{} <code>{}</code>", escape(&finding.message), escape(&finding.check));
    vec![badge.to_owned(), escape(finding.path.as_str()), message]
}
