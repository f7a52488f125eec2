//! `hdmf validate`

use std::path::PathBuf;

use hdmf::spec::Catalog;
use hdmf::validation::{Finding, Report, Validator};
use hdmf::{Error, File, Result};
use serde::Serialize;

use crate::output::{self, counted};
use crate::verdict::Verdict;
use crate::{input, namespaces};

/// Check files against their schema, and for broken links, references and tables
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf validate session.nwb session.zarr
  hdmf validate --json *.nwb
  hdmf validate session.nwb --schema spec/ndx-lab.namespace.yaml

Exit status: 0 no errors, 1 errors in a file, 2 a file or schema could not be opened.")]
pub(crate) struct Validate {
    /// Files, stores, folders or dandisets
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print a JSON list with the findings of each file
    #[arg(long)]
    json: bool,
    /// Use these namespaces in place of cached ones of the same name; may be repeated
    #[arg(long, value_name = "NAMESPACE.yaml")]
    schema: Vec<PathBuf>,
    /// Check against this namespace only, with those that it builds on
    #[arg(long, short, value_name = "NAME", alias = "ns")]
    namespace: Option<String>,
    /// Print the namespaces that each file would be checked against, and check nothing
    #[arg(long)]
    list_namespaces: bool,
    /// Use the built-in schemas, whatever the files cache
    #[arg(long)]
    no_cached_namespace: bool,
}

impl Validate {
    pub(super) fn run(self) -> Result<Verdict> {
        let validator = self.validator()?;
        let mut verdict = Verdict::Fine;
        let mut files = Vec::new();
        let lists_namespaces = self.list_namespaces;
        let examine = move |name: &str, file: Result<File>| {
            (
                name.to_owned(),
                file.and_then(|file| examine(&validator, name, &file, lists_namespaces)),
            )
        };
        for (name, examined) in input::files(&self.files).map(examine) {
            let outcome = examined.unwrap_or_else(|error| {
                output::diagnose("error", &error);
                Outcome::of_failure(name, &error)
            });
            verdict = verdict.max(outcome.verdict);
            if self.json {
                files.push(outcome.json);
            } else {
                output::print_findings(|out| output::write_lines(out, &outcome.lines))?;
            }
        }
        if self.json {
            output::print_findings(|out| output::write_json(out, &files))?;
        }
        Ok(verdict)
    }

    fn validator(&self) -> Result<Validator> {
        let mut validator = Validator::new();
        for namespace in &namespaces::load_usable(&self.schema)? {
            validator = validator.with_namespace(namespace);
        }
        if self.no_cached_namespace {
            validator = validator.ignoring_cache();
        }
        if let Some(name) = &self.namespace {
            validator = validator.only_namespace(name);
        }
        Ok(validator)
    }
}

fn examine(
    validator: &Validator,
    name: &str,
    file: &File,
    lists_namespaces: bool,
) -> Result<Outcome> {
    if lists_namespaces {
        Ok(Outcome::of_catalog(name.to_owned(), &validator.catalog(file)))
    } else {
        Ok(Outcome::of_report(name.to_owned(), &validator.validate(file)?))
    }
}

/// What was learnt of one file, ready for either form of output.
struct Outcome {
    lines: Vec<String>,
    json: FileJson,
    verdict: Verdict,
}

impl Outcome {
    fn of_report(file: String, report: &Report) -> Self {
        let mut lines = Vec::new();
        let mut findings = Vec::new();
        for finding in &report.findings {
            lines.push(format!("{file}: {finding}"));
            findings.push(FindingJson::new(finding));
        }
        let errors = report.errors().count();
        lines.push(format!("{file}: {}", summary(errors, findings.len() - errors)));
        let verdict = if errors == 0 { Verdict::Fine } else { Verdict::Findings };
        Self { lines, json: FileJson::Findings { file, findings }, verdict }
    }

    fn of_catalog(file: String, catalog: &Catalog) -> Self {
        let mut lines = Vec::new();
        let mut namespaces = Vec::new();
        for namespace in catalog.namespaces() {
            let name = namespace.name().to_owned();
            let version = namespace.version();
            lines.push(format!("{file}: {name} {version}"));
            namespaces.push(NamespaceJson { name, version: version.as_str().to_owned() });
        }
        Self { lines, json: FileJson::Namespaces { file, namespaces }, verdict: Verdict::Fine }
    }

    /// A file that can't be checked has an error in the JSON too, so that no script takes it for valid.
    fn of_failure(file: String, error: &Error) -> Self {
        let finding = FindingJson {
            severity: "error".to_owned(),
            kind: "unreadable",
            path: "/".to_owned(),
            message: error.cause().to_owned(),
        };
        let json = FileJson::Findings { file, findings: vec![finding] };
        Self { lines: Vec::new(), json, verdict: Verdict::Failed }
    }
}

/// The verdict on a file in words, such as `valid, 1 warning`.
fn summary(errors: usize, warnings: usize) -> String {
    let state = if errors == 0 { "valid".to_owned() } else { counted(errors, "error") };
    if warnings == 0 { state } else { format!("{state}, {}", counted(warnings, "warning")) }
}

/// A file as `--json` prints it.
#[derive(Serialize)]
#[serde(untagged)]
enum FileJson {
    Findings { file: String, findings: Vec<FindingJson> },
    Namespaces { file: String, namespaces: Vec<NamespaceJson> },
}

#[derive(Serialize)]
struct NamespaceJson {
    name: String,
    version: String,
}

#[derive(Serialize)]
struct FindingJson {
    severity: String,
    kind: &'static str,
    path: String,
    message: String,
}

impl FindingJson {
    fn new(finding: &Finding) -> Self {
        Self {
            severity: finding.severity().to_string(),
            kind: finding.kind.name(),
            path: finding.location(),
            message: finding.message.clone(),
        }
    }
}
