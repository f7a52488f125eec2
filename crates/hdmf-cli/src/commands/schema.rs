//! `hdmf schema`

use std::fs;
use std::path::{Path, PathBuf};

use hdmf::schema_docs::{self, Markup};
use hdmf::spec::{Catalog, Diagnostic, Loaded, Loader, Namespace};
use hdmf::{Error, Result};

use super::Verdict;
use crate::output;

/// Check, document and generate code for schemas, such as NWB extensions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf schema check spec/ndx-lab.namespace.yaml
  hdmf schema docs spec/ndx-lab.namespace.yaml -o reference
  hdmf schema docs core --format rst
  hdmf schema codegen spec/ndx-lab.namespace.yaml -o src/types.rs

core, hdmf-common and hdmf-experimental are built in. Give any other namespace that yours builds on.")]
pub(crate) struct Schema {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Check(Check),
    Docs(Docs),
    Codegen(Codegen),
}

#[derive(clap::Args)]
struct Input {
    /// Namespace files in any order, folders that hold them, or names of built-in namespaces
    #[arg(required = true, value_name = "NAMESPACE.yaml")]
    namespaces: Vec<PathBuf>,
}

/// Report each mistake in a schema, with its file and line
#[derive(clap::Args)]
struct Check {
    #[command(flatten)]
    input: Input,
    /// Let warnings, such as an unknown key, fail the check too
    #[arg(long)]
    strict: bool,
    /// Write the report to this file
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
}

/// Write the reference for a schema
#[derive(clap::Args)]
struct Docs {
    #[command(flatten)]
    input: Input,
    /// The markup; by default rst if OUT ends in .rst, else markdown
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// A folder for linked pages and figures, or a file ending in .md or .rst for one document
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
}

/// Write typed Rust for a schema: a view and a builder for each type
#[derive(clap::Args)]
struct Codegen {
    #[command(flatten)]
    input: Input,
    /// The Rust file to write
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "md")]
    Markdown,
    Rst,
}

impl Schema {
    pub(super) fn run(self) -> Result<Verdict> {
        match self.action {
            Action::Check(action) => action.run(),
            Action::Docs(action) => action.run(),
            Action::Codegen(action) => action.run(),
        }
    }
}

impl Input {
    fn load(&self) -> Result<Loaded> {
        read_namespaces(&self.namespaces)
    }
}

impl Check {
    fn run(self) -> Result<Verdict> {
        let Loaded { namespaces, diagnostics, .. } = self.input.load()?;
        let errors = diagnostics.iter().filter(|found| found.is_error()).count();
        let warnings = diagnostics.len() - errors;
        let mut lines: Vec<_> = diagnostics.iter().map(ToString::to_string).collect();
        lines.extend(namespaces.iter().map(|found| {
            format!("{} {}: {}", found.name(), found.version(), count(found.types().len(), "type"))
        }));
        lines.push(format!("{}, {}", count(errors, "error"), count(warnings, "warning")));
        let text: String =
            lines.iter().map(|line| format!("{}\n", output::printable(line))).collect();
        emit(&text, self.output.as_deref())?;
        Ok(if errors > 0 || self.strict && warnings > 0 {
            Verdict::Findings
        } else {
            Verdict::Fine
        })
    }
}

impl Docs {
    fn run(self) -> Result<Verdict> {
        let namespaces = usable(self.input.load()?)?;
        let ending = self.output.as_deref().and_then(Path::extension).and_then(|e| e.to_str());
        let markup = match (self.format, ending) {
            (Some(Format::Rst), _) | (None, Some("rst")) => Markup::ReStructuredText,
            _ => Markup::Markdown,
        };
        match self.output.as_deref() {
            Some(folder) if !matches!(ending, Some("md" | "rst")) => {
                schema_docs::write(&namespaces, markup, folder)?;
            }
            file => emit(&schema_docs::document(&namespaces, markup), file)?,
        }
        Ok(Verdict::Fine)
    }
}

impl Codegen {
    fn run(self) -> Result<Verdict> {
        let code = hdmf::codegen::generate(&usable(self.input.load()?)?);
        emit(&code, self.output.as_deref()).map(|()| Verdict::Fine)
    }
}

/// Loads what the user named. It is an error only if one of the names stands for nothing.
pub(super) fn read_namespaces(paths: &[PathBuf]) -> Result<Loaded> {
    let mut loader = Loader::new();
    for path in paths {
        loader = match fs::metadata(path) {
            Ok(found) if found.is_dir() => namespace_files(path)?.iter().fold(loader, Loader::file),
            Ok(_) => loader.file(path),
            Err(error) => {
                match path.to_str().and_then(|name| Catalog::nwb().namespace(name).cloned()) {
                    Some(built_in) => loader.namespace(built_in.spec().clone()),
                    None => return Err(Error::from(error).in_file(path.display())),
                }
            }
        };
    }
    Ok(loader.with_built_ins().finish())
}

fn namespace_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> =
        entries.map_err(|error| Error::from(error).in_file(folder.display()))?;
    files.retain(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let is_named_so = |ending| name.ends_with(&format!("namespace.{ending}"));
        !name.starts_with('.') && ["yaml", "yml", "json"].into_iter().any(is_named_so)
    });
    files.sort();
    if files.is_empty() {
        return Err(Error::not_found("the folder has no *namespace.yaml").in_file(folder.display()));
    }
    Ok(files)
}

/// The namespaces of a schema with no errors. Its diagnostics go to standard error.
pub(super) fn usable(mut loaded: Loaded) -> Result<Vec<Namespace>> {
    let located = |found: &Diagnostic| {
        let line = found.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}: {}", found.file, found.message)
    };
    // The last error ends the command, which prints it.
    let last = loaded.diagnostics.iter().rposition(Diagnostic::is_error);
    let last = last.map(|position| loaded.diagnostics.remove(position));
    for found in &loaded.diagnostics {
        output::diagnose(&found.severity.to_string(), located(found));
    }
    last.map_or(Ok(loaded.namespaces), |found| Err(Error::invalid(located(&found))))
}

fn emit(text: &str, file: Option<&Path>) -> Result<()> {
    match file {
        Some(file) => {
            fs::write(file, text).map_err(|error| Error::from(error).in_file(file.display()))
        }
        None => output::print_findings(|out| Ok(out.write_all(text.as_bytes())?)),
    }
}

/// A number with its noun, such as `2 errors`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
