//! `hdmf table`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use hdmf::common::DynamicTable;
use hdmf::container::TypedFile;
use hdmf::frame::{Export, Formulas, find_table};
use hdmf::{Error, Index, Result};

use crate::column_names::split_names;
use crate::verdict::Verdict;
use crate::writers::{EscapedLines, Watched};
use crate::{input, output, save};

/// The rows that are printed unless `--rows` asks for others.
const PRINTED_ROWS: u64 = 100;
/// Aligned text is held in memory.
const MOST_PRINTED_ROWS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    Text,
    Csv,
    Parquet,
}

impl Form {
    /// The name of this kind of content, as [`save::save`] knows it.
    fn content(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Csv => "csv",
            Self::Parquet => "parquet",
        }
    }
}

/// Print a table, or save it as CSV or Parquet
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf table session.nwb /intervals/trials
  hdmf table session.nwb /units --columns spike_times,electrodes --join -o units.parquet
  hdmf table session.zarr /intervals/trials --rows 0:10 --format csv")]
pub(crate) struct Table {
    /// The file or store
    file: PathBuf,
    /// The table
    path: String,
    /// Only these columns, after the ids; a category stands for all its columns
    #[arg(long, value_name = "A,B")]
    columns: Option<Vec<String>>,
    /// Leave out these columns, which may include id
    #[arg(long, value_name = "A,B")]
    exclude: Vec<String>,
    /// A position or start:end:step, as in Python [default: all, or the first 100 as text]
    #[arg(long, value_name = "0:10", allow_hyphen_values = true)]
    rows: Option<Index>,
    /// Give the rows that region columns point at, in place of their positions
    #[arg(long)]
    join: bool,
    /// In CSV, put no apostrophe before text that a spreadsheet would run as a formula
    #[arg(long)]
    raw: bool,
    /// The form of the output [default: by the ending of OUT, or text when printing]
    #[arg(long, value_enum)]
    format: Option<Form>,
    /// Write a file in place of printing
    #[arg(short, long, value_name = "OUT.csv|OUT.parquet")]
    output: Option<PathBuf>,
}

impl Table {
    pub(super) fn run(self) -> Result<Verdict> {
        let form = self.form()?;
        let file = input::open(&self.file)?;
        let table = find_table(&TypedFile::new(&file), &self.path)?;
        let export = self.export(&table)?;
        if let Some(path) = &self.output {
            return save::save(&file, path, form.content(), |out| self.write(&export, form, out));
        }
        let verdict = self.print(&export, form).map_err(output::blame_output)?;
        file.root().locate(file.source().confirm_unchanged())?;
        Ok(verdict)
    }

    fn print(&self, export: &Export, form: Form) -> Result<Verdict> {
        let is_terminal = io::stdout().is_terminal();
        // The writer of Parquet can't take a lock on standard output.
        let out = BufWriter::new(io::stdout());
        match form {
            Form::Parquet if is_terminal => {
                Err(Error::invalid("Parquet isn't for a terminal; give -o OUT.parquet"))
            }
            Form::Csv if is_terminal => self.write_readable(export, form, EscapedLines::new(out)),
            _ => self.write_readable(export, form, out),
        }
    }

    fn write(&self, export: &Export, form: Form, out: &mut (dyn Write + Send)) -> Result<Verdict> {
        let formulas = if self.raw { Formulas::Raw } else { Formulas::Defused };
        match form {
            Form::Text => return self.write_text(export, out),
            Form::Csv => export.write_csv(out, formulas)?,
            Form::Parquet => export.write_parquet(out)?,
        }
        Ok(Verdict::Fine)
    }

    /// Writes the table, but names and leaves out the columns that fail before anything is written.
    fn write_readable(
        &self,
        export: &Export,
        form: Form,
        out: impl Write + Send,
    ) -> Result<Verdict> {
        let mut out = Watched::new(out);
        let error = match self.write(export, form, &mut out) {
            Err(error) if !out.has_written() => error,
            outcome => return outcome,
        };
        let unreadable = export.unreadable_columns()?;
        if unreadable.is_empty() {
            return Err(error);
        }
        for (name, cause) in &unreadable {
            output::diagnose("error", format!("{cause}; the column `{name}` is left out"));
        }
        let rest = export.clone().without(unreadable.into_iter().map(|(name, _)| name));
        self.write(&rest, form, &mut out)?;
        Ok(Verdict::Failed)
    }

    fn form(&self) -> Result<Form> {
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

    fn export(&self, table: &DynamicTable) -> Result<Export> {
        let mut export = Export::new(table).without(split_names(table, &self.exclude)?);
        if let Some(lists) = &self.columns {
            export = export.columns(split_names(table, lists)?);
        }
        if let Some(rows) = &self.rows {
            export = export.rows(rows.clone());
        }
        Ok(if self.join { export.joined() } else { export })
    }

    fn write_text(&self, export: &Export, out: &mut dyn Write) -> Result<Verdict> {
        let most_rows = if self.rows.is_some() { MOST_PRINTED_ROWS } else { PRINTED_ROWS };
        let preview = export.preview(most_rows)?;
        write!(out, "{preview}")?;
        out.flush()?;
        for problem in &preview.problems {
            output::diagnose("error", problem);
        }
        Ok(if preview.problems.is_empty() { Verdict::Fine } else { Verdict::Failed })
    }
}
