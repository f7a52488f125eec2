//! The forms in which a table is printed or saved.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf::frame::{Combined, Formulas};
use hdmf::{Error, Files, Result};

use crate::progress::Bar;
use crate::verdict::Verdict;
use crate::writers::EscapedLines;
use crate::{output, save};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Form {
    Text,
    Csv,
    Parquet,
}

impl Form {
    /// The name of this kind of content, as [`save::save`] knows it.
    pub(crate) fn content(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Csv => "csv",
            Self::Parquet => "parquet",
        }
    }

    /// Standard output, as this form needs it.
    pub(crate) fn standard_output(self) -> Result<Box<dyn Write + Send>> {
        let is_terminal = io::stdout().is_terminal();
        // The writer of Parquet can't take a lock on standard output.
        let out = BufWriter::new(io::stdout());
        match self {
            Self::Parquet if is_terminal => {
                Err(Error::invalid("Parquet isn't for a terminal; give -o OUT.parquet"))
            }
            Self::Csv if is_terminal => Ok(Box::new(EscapedLines::new(out))),
            _ => Ok(Box::new(out)),
        }
    }
}

#[derive(clap::Args)]
pub(crate) struct Flags {
    /// In CSV, put no apostrophe before text that a spreadsheet would run as a formula
    #[arg(long)]
    raw: bool,
    /// The form of the output [default: by the ending of OUT, or text when printing]
    #[arg(long, value_enum)]
    format: Option<Form>,
    /// Write a file in place of printing
    #[arg(short, long, value_name = "OUT.csv|OUT.parquet")]
    pub(crate) output: Option<PathBuf>,
}

impl Flags {
    pub(crate) fn form(&self) -> Result<Form> {
        if let Some(form) = self.format {
            return Ok(form);
        }
        let Some(path) = &self.output else { return Ok(Form::Text) };
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match ending.as_str() {
            "csv" => Ok(Form::Csv),
            "parquet" | "pq" => Ok(Form::Parquet),
            _ => {
                let cause = "the name must end in .csv or .parquet, unless --format is given";
                Err(Error::invalid(cause).in_file(path.display()))
            }
        }
    }

    pub(crate) fn formulas(&self) -> Formulas {
        if self.raw { Formulas::Raw } else { Formulas::Defused }
    }

    /// Writes a table of many files. One that can't be read is named, and the others go on.
    pub(crate) fn write_combined(
        &self,
        mut files: Files,
        most_text_rows: u64,
        combine: impl FnOnce(&Files) -> Result<Combined>,
    ) -> Result<Verdict> {
        let form = self.form()?;
        let bar = Bar::count(&mut files);
        let has_failed = Arc::new(AtomicBool::new(false));
        let noted = has_failed.clone();
        let diagnose = bar.diagnostics();
        let files = files.on_failure(move |error| {
            diagnose(&error);
            noted.store(true, Ordering::Relaxed);
            Ok(())
        });
        let write = |out: &mut (dyn Write + Send)| {
            let combined = combine(&files)?;
            match form {
                Form::Text => {
                    let preview = combined.preview(most_text_rows)?;
                    drop(bar);
                    write!(out, "{preview}")?;
                    Ok(out.flush()?)
                }
                Form::Csv => combined.write_csv(out, self.formulas()),
                Form::Parquet => combined.write_parquet(out),
            }
        };
        match &self.output {
            Some(path) => save::save(None, path, form.content(), write)?,
            None => write(&mut form.standard_output()?).map_err(output::blame_output)?,
        }
        Ok(if has_failed.load(Ordering::Relaxed) { Verdict::Failed } else { Verdict::Fine })
    }
}
