//! `hdmf validate`

use std::io::Write;
use std::path::{Path, PathBuf};

use hdmf::validation::{Finding, Report, Validator};
use hdmf::{Error, Result};
use serde_json::{Value, json};

use super::Verdict;
use super::schema::{count, read_namespaces, usable};
use crate::output;

/// Check files against their schema, and for broken links, references and tables
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf validate session.nwb session.zarr
  hdmf validate --json *.nwb
  hdmf validate session.nwb --schema spec/ndx-lab.namespace.yaml

Exit status: 0 no errors, 1 errors in a file, 2 a file or schema could not be opened.")]
pub(crate) struct Validate {
    /// Files or stores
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

/// What was learnt of one file, ready for either form of output.
struct Outcome {
    lines: Vec<String>,
    json: Value,
    verdict: Verdict,
}

impl Validate {
    pub(super) fn run(self) -> Result<Verdict> {
        let validator = self.validator()?;
        let (mut verdict, mut all) = (Verdict::Fine, Vec::new());
        for path in &self.files {
            let outcome =
                self.outcome(&validator, path).unwrap_or_else(|error| failure(path, &error));
            verdict = verdict.max(outcome.verdict);
            if self.json {
                all.push(outcome.json);
            } else {
                output::print_findings(|out| print_lines(out, &outcome.lines))?;
            }
        }
        if self.json {
            output::print_findings(|out| Ok(writeln!(out, "{:#}", Value::from(all))?))?;
        }
        Ok(verdict)
    }

    fn validator(&self) -> Result<Validator> {
        let given = usable(read_namespaces(&self.schema)?)?;
        let mut validator = given.iter().fold(Validator::new(), Validator::with_namespace);
        if self.no_cached_namespace {
            validator = validator.ignoring_cache();
        }
        Ok(self.namespace.iter().fold(validator, Validator::only_namespace))
    }

    fn outcome(&self, validator: &Validator, path: &Path) -> Result<Outcome> {
        let (file, name) = (crate::input::open(path)?, hdmf::location_of(path));
        if !self.list_namespaces {
            return Ok(findings(&name, &validator.validate(&file)?));
        }
        let catalog = validator.catalog(&file);
        let namespaces = catalog.namespaces().iter().map(|found| (found.name(), found.version()));
        let lines = namespaces.clone().map(|(found, version)| format!("{name}: {found} {version}"));
        let listed =
            namespaces.map(|(found, version)| json!({"name": found, "version": version.as_str()}));
        let json = json!({"file": name, "namespaces": listed.collect::<Value>()});
        Ok(Outcome { lines: lines.collect(), json, verdict: Verdict::Fine })
    }
}

fn findings(name: &str, report: &Report) -> Outcome {
    let (errors, all) = (report.errors().count(), report.findings.len());
    let state = if errors == 0 { "valid".to_owned() } else { count(errors, "error") };
    let mut lines: Vec<_> =
        report.findings.iter().map(|found| format!("{name}: {found}")).collect();
    lines.push(match all - errors {
        0 => format!("{name}: {state}"),
        warnings => format!("{name}: {state}, {}", count(warnings, "warning")),
    });
    let json =
        json!({"file": name, "findings": report.findings.iter().map(to_json).collect::<Value>()});
    Outcome { lines, json, verdict: if errors == 0 { Verdict::Fine } else { Verdict::Findings } }
}

fn to_json(finding: &Finding) -> Value {
    json!({
        "severity": finding.severity().to_string(),
        "kind": finding.kind.name(),
        "path": finding.location(),
        "message": finding.message,
    })
}

/// A file that can't be checked has an error in the JSON too, so that no script takes it for valid.
fn failure(path: &Path, error: &Error) -> Outcome {
    output::diagnose("error", error);
    let finding =
        json!({"severity": "error", "kind": "unreadable", "path": "/", "message": error.cause()});
    let json = json!({"file": hdmf::location_of(path), "findings": [finding]});
    Outcome { lines: Vec::new(), json, verdict: Verdict::Failed }
}

fn print_lines(out: &mut dyn Write, lines: &[String]) -> Result<()> {
    Ok(lines.iter().try_for_each(|line| writeln!(out, "{}", output::printable(line)))?)
}
