//! `hdmf schema`

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use hdmf::schema_docs::{self, Markup};
use hdmf::spec::Loaded;
use hdmf::{Error, Result};

use crate::namespaces;
use crate::output::{self, counted};
use crate::verdict::Verdict;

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

impl Check {
    fn run(self) -> Result<Verdict> {
        let Loaded { namespaces, diagnostics, .. } = hdmf::load_schemas(&self.input.namespaces)?;
        let errors = diagnostics.iter().filter(|found| found.is_error()).count();
        let warnings = diagnostics.len() - errors;

        let mut lines: Vec<_> = diagnostics.iter().map(ToString::to_string).collect();
        for namespace in &namespaces {
            let types = counted(namespace.types().len(), "type");
            lines.push(format!("{} {}: {types}", namespace.name(), namespace.version()));
        }
        lines.push(format!("{}, {}", counted(errors, "error"), counted(warnings, "warning")));
        let mut text = Vec::new();
        output::write_lines(&mut text, &lines)?;
        emit(text, self.output.as_deref())?;

        let fails = errors > 0 || (self.strict && warnings > 0);
        Ok(if fails { Verdict::Findings } else { Verdict::Fine })
    }
}

impl Docs {
    fn run(self) -> Result<Verdict> {
        let namespaces = namespaces::load_usable(&self.input.namespaces)?;
        let ending = self.output.as_deref().and_then(Path::extension).and_then(OsStr::to_str);
        let markup = match (self.format, ending) {
            (Some(Format::Rst), _) | (None, Some("rst")) => Markup::ReStructuredText,
            _ => Markup::Markdown,
        };
        match self.output.as_deref() {
            Some(folder) if !matches!(ending, Some("md" | "rst")) => {
                schema_docs::write(&namespaces, markup, folder)?;
            }
            file => emit(schema_docs::document(&namespaces, markup), file)?,
        }
        Ok(Verdict::Fine)
    }
}

impl Codegen {
    fn run(self) -> Result<Verdict> {
        let namespaces = namespaces::load_usable(&self.input.namespaces)?;
        emit(hdmf::codegen::generate(&namespaces), self.output.as_deref())?;
        Ok(Verdict::Fine)
    }
}

/// Writes to the file if there is one, and otherwise to standard output.
fn emit(text: impl AsRef<[u8]>, file: Option<&Path>) -> Result<()> {
    match file {
        Some(file) => {
            fs::write(file, text).map_err(|error| Error::from(error).in_file(file.display()))
        }
        None => output::print_findings(|out| Ok(out.write_all(text.as_ref())?)),
    }
}
