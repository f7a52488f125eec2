//! `hdmf inspect`

use std::io::Write;
use std::path::{Path, PathBuf};

use hdmf::container::DateTime;
use hdmf::inspect::{Atlas, Config, Finding, Folded, Inspection, Inspector, Level};
use hdmf::{Error, ErrorKind, Result};
use serde::Serialize;

use crate::output::{self, counted, printable};
use crate::progress::Bar;
use crate::verdict::Verdict;
use crate::{input, save};

/// The release of nwbinspector whose checks and JSON these are.
const RULES_VERSION: &str = "0.7.2";
/// A finding of more files names only this many.
const MOST_NAMED: usize = 3;

/// Check files for NWB's best practices, and whether the DANDI archive would take them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf inspect session.nwb
  hdmf inspect sessions --config dandi --threshold CRITICAL
  hdmf inspect dandi://dandi/000003 --json-file-path findings.json

Exit status: 0 nothing critical, 1 a critical finding or a schema error, 2 something could not be read.")]
pub(crate) struct Inspect {
    /// Files, stores, folders or dandisets
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The levels and rules of the DANDI archive, or a YAML file of levels
    #[arg(long, value_name = "dandi|FILE")]
    config: Option<PathBuf>,
    /// Only these checks
    #[arg(long, value_name = "A,B", value_delimiter = ',', conflicts_with = "ignore")]
    select: Option<Vec<String>>,
    /// All but these checks
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    ignore: Vec<String>,
    /// The least level: CRITICAL, BEST_PRACTICE_VIOLATION or BEST_PRACTICE_SUGGESTION
    #[arg(long, value_name = "LEVEL")]
    threshold: Option<Level>,
    /// Don't validate against the schema
    #[arg(long)]
    skip_validate: bool,
    /// The acronyms and names of the regions of the mouse brain, as JSON, CSV or a list
    #[arg(long, value_name = "FILE")]
    atlas: Option<PathBuf>,
    /// Also write the findings as JSON
    #[arg(long, value_name = "FILE")]
    json_file_path: Option<PathBuf>,
    /// Also write what is printed
    #[arg(long, value_name = "FILE")]
    report_file_path: Option<PathBuf>,
    /// Replace those two files if they exist
    #[arg(long)]
    overwrite: bool,
    /// Don't fold findings that are the same in several files
    #[arg(long)]
    detailed: bool,
    /// The number of files at once [default: one a core]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    n_jobs: Option<isize>,
    /// Whether a terminal shows a progress bar [default: true]
    #[arg(long, value_name = "BOOL", value_parser = clap::builder::BoolishValueParser::new())]
    progress_bar: Option<bool>,
}

impl Inspect {
    pub(super) fn run(self) -> Result<Verdict> {
        let inspector = self.inspector()?;
        for (path, content) in [(&self.json_file_path, "json"), (&self.report_file_path, "text")] {
            path.as_deref().map(|path| self.check_output(path, content)).transpose()?;
        }
        let mut files = input::files(&self.paths);
        if let Some(threads @ 1..) = self.n_jobs {
            files = files.threads(threads.unsigned_abs());
        }
        let bar = (self.progress_bar != Some(false)).then(|| Bar::count(&mut files));
        let inspection = files.inspect(&inspector)?;
        drop(bar);

        let report =
            |out: &mut dyn Write| self.write_report(out, &inspection, inspector.is_partial());
        if let Some(path) = &self.json_file_path {
            save::save(None, path, "json", |out| {
                output::write_json(out, &InspectionJson::new(&inspection))
            })?;
        }
        if let Some(path) = &self.report_file_path {
            save::save(None, path, "text", |out| report(out))?;
        }
        output::print_findings(report)?;
        Ok(match inspection.worst() {
            Some(Level::Error) => Verdict::Failed,
            Some(Level::Critical | Level::Schema) => Verdict::Findings,
            _ => Verdict::Fine,
        })
    }

    fn inspector(&self) -> Result<Inspector> {
        let names =
            |list: &[String]| Vec::from_iter(list.iter().map(|name| name.trim().to_owned()));
        let mut inspector = Inspector::new().ignore(names(&self.ignore))?;
        if let Some(selected) = &self.select {
            inspector = inspector.select(names(selected))?;
        }
        if let Some(config) = &self.config {
            inspector = inspector.config(Config::named(config)?);
        }
        if let Some(level) = self.threshold {
            inspector = inspector.threshold(level);
        }
        if let Some(atlas) = &self.atlas {
            inspector = inspector.atlas(Atlas::load(atlas)?);
        }
        Ok(if self.skip_validate { inspector.skip_validation() } else { inspector })
    }

    /// An output that would be refused is refused before the work.
    fn check_output(&self, path: &Path, content: &str) -> Result<()> {
        if path.exists() && !self.overwrite {
            let cause = "it exists; give --overwrite to replace it";
            return Err(Error::new(ErrorKind::AlreadyExists, cause).in_file(path.display()));
        }
        hdmf::check_name(path, content)
    }

    fn write_report(
        &self,
        out: &mut dyn Write,
        inspection: &Inspection,
        is_partial: bool,
    ) -> Result<()> {
        let folded = inspection.folded();
        for of_level in folded.chunk_by(|a, b| a.finding.level == b.finding.level) {
            writeln!(out, "{}\n", of_level[0].finding.level)?;
            for Folded { finding, files, .. } in of_level {
                for files in files.chunks(if self.detailed { 1 } else { files.len() }) {
                    write_finding(out, finding, files)?;
                }
            }
        }
        for skipped in &inspection.skipped {
            writeln!(out, "note: {}", printable(skipped))?;
        }
        writeln!(out, "{}: {}", counted(inspection.files, "file"), tally(inspection))?;
        match &inspection.refused {
            Some(refused) if !refused.is_empty() => {
                writeln!(
                    out,
                    "DANDI would refuse the upload of {}.",
                    printable(&some_of(refused))
                )?;
            }
            Some(_) if is_partial => {
                writeln!(
                    out,
                    "DANDI would find no fault by these checks, but it makes others too."
                )?;
            }
            Some(_) => writeln!(out, "DANDI would accept the upload.")?,
            None => {}
        }
        Ok(())
    }
}

fn some_of(files: &[impl AsRef<str>]) -> String {
    let named: Vec<_> = files.iter().take(MOST_NAMED).map(AsRef::as_ref).collect();
    match files.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {}", named.join(", "), counted(more, "more file")),
    }
}

fn write_finding(out: &mut dyn Write, finding: &Finding, files: &[&str]) -> Result<()> {
    let mut lines = vec![
        format!("{}: {}: {}", some_of(files), finding.path, finding.check),
        format!("  {}", finding.message),
    ];
    let file = if let [only] = files { only } else { "FILE" };
    lines.extend(finding.command(file).map(|command| format!("  {command}")));
    lines.push(String::new());
    output::write_lines(out, &lines)
}

fn tally(inspection: &Inspection) -> String {
    let mut counts = std::collections::BTreeMap::<_, usize>::new();
    for finding in &inspection.findings {
        *counts.entry(finding.level).or_default() += 1;
    }
    let counts: Vec<_> =
        counts.iter().rev().map(|(level, count)| format!("{count} {level}")).collect();
    if counts.is_empty() { "no findings".to_owned() } else { counts.join(", ") }
}

/// The document that nwbinspector writes.
#[derive(Serialize)]
struct InspectionJson<'a> {
    header: HeaderJson,
    messages: Vec<MessageJson<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct HeaderJson {
    timestamp: String,
    platform: String,
    #[serde(rename = "NWBInspector_version")]
    rules_version: &'static str,
}

#[derive(Serialize)]
struct MessageJson<'a> {
    message: String,
    importance: &'static str,
    severity: &'static str,
    check_function_name: &'a str,
    object_type: Option<&'a str>,
    object_name: Option<&'a str>,
    location: &'a str,
    file_path: &'a str,
}

impl<'a> InspectionJson<'a> {
    fn new(inspection: &'a Inspection) -> Self {
        use std::env::consts::{ARCH, OS};

        let header = HeaderJson {
            timestamp: DateTime::now().to_string().replace('T', " "),
            platform: format!("{OS}-{ARCH}, hdmf {}", env!("CARGO_PKG_VERSION")),
            rules_version: RULES_VERSION,
        };
        let message = |finding: &'a Finding| MessageJson {
            message: finding.advice(),
            importance: finding.level.name(),
            severity: if finding.is_severe { "HIGH" } else { "LOW" },
            check_function_name: &finding.check,
            object_type: finding.object_type.as_deref(),
            object_name: finding.object_name(),
            location: finding.path.as_str(),
            file_path: &finding.file,
        };
        Self { header, messages: inspection.findings.iter().map(message).collect() }
    }
}
