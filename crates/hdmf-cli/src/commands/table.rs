//! `hdmf table`

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use hdmf::common::DynamicTable;
use hdmf::container::{Container, TypedFile, View};
use hdmf::frame::{Export, Formulas};
use hdmf::{Error, File, Index, Result};

use super::Verdict;
use crate::{output, save};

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
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Option<Vec<String>>,
    /// Leave out these columns, which may include id
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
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
        let (form, file) = (self.form()?, crate::input::open(&self.file)?);
        let export = self.export(&find(&file, &self.path)?);
        let formulas = if self.raw { Formulas::Raw } else { Formulas::Defused };
        let write = |out: &mut (dyn Write + Send)| match form {
            Form::Text => self.write_text(&export, out),
            Form::Csv => export.write_csv(out, formulas).map(|()| Verdict::Fine),
            Form::Parquet => export.write_parquet(out).map(|()| Verdict::Fine),
        };
        if let Some(path) = &self.output {
            return save::save(&file, path, write);
        }
        let verdict = match form {
            Form::Parquet if std::io::stdout().is_terminal() => {
                Err(Error::invalid("Parquet isn't for a terminal; give -o OUT.parquet"))
            }
            Form::Csv if std::io::stdout().is_terminal() => output::print(|out| {
                export.write_csv(Terminal(out, Vec::new()), formulas).map(|()| Verdict::Fine)
            }),
            // The writer of Parquet can't take a lock on standard output.
            _ => write(&mut std::io::BufWriter::new(std::io::stdout())).map_err(|error| {
                let is_output = error.downcast_ref::<std::io::Error>().is_some();
                if is_output { error.in_file("standard output") } else { error }
            }),
        }?;
        file.root().locate(file.source().confirm_unchanged()).map(|()| verdict)
    }

    fn form(&self) -> Result<Form> {
        let (None, Some(path)) = (self.format, &self.output) else {
            return Ok(self.format.unwrap_or(Form::Text));
        };
        match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "csv" => Ok(Form::Csv),
            "parquet" | "pq" => Ok(Form::Parquet),
            _ => Err(Error::invalid(
                "the name must end in .csv or .parquet, unless --format is given",
            )
            .in_file(path.display())),
        }
    }

    fn export(&self, table: &DynamicTable) -> Export {
        let export = Export::new(table).without(&self.exclude);
        let export = self.columns.iter().fold(export, Export::columns);
        let export = self.rows.iter().cloned().fold(export, Export::rows);
        if self.join { export.joined() } else { export }
    }

    fn write_text(&self, export: &Export, out: &mut dyn Write) -> Result<Verdict> {
        let preview =
            export.preview(if self.rows.is_some() { MOST_PRINTED_ROWS } else { PRINTED_ROWS })?;
        write!(out, "{preview}")?;
        out.flush()?;
        preview.problems.iter().for_each(|problem| output::diagnose("error", problem));
        Ok(if preview.problems.is_empty() { Verdict::Fine } else { Verdict::Failed })
    }
}

/// It goes by what the group holds, as a file that caches no schema may have types of any name.
fn as_table(object: &Container) -> Option<DynamicTable> {
    let has_ids = object.as_group()?.entry("id").ok()?.is_some();
    let is_table =
        object.attribute("colnames").ok()?.is_some() || object.is_a("DynamicTable").ok()?;
    (has_ids && is_table).then(|| DynamicTable::wrap(object.clone()))
}

fn find(file: &File, path: &str) -> Result<DynamicTable> {
    let object: Container = TypedFile::new(file).get(path)?;
    as_table(&object).ok_or_else(|| {
        let within = object.descendants::<Container>().take(2000).flatten();
        let tables = within.filter_map(|found| as_table(&found)).take(20);
        let tables: Vec<_> = tables.map(|table| table.path().to_string()).collect();
        let hint =
            if tables.is_empty() { String::new() } else { format!("; try {}", tables.join(", ")) };
        Error::invalid(format!("this is no table{hint}")).at(object.path()).in_file(file.location())
    })
}

/// Passes on whole lines, with the characters escaped that a terminal would obey.
struct Terminal<'a>(&'a mut dyn Write, Vec<u8>);

impl Write for Terminal<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let Self(out, line) = self;
        for &byte in bytes {
            if byte == b'\n' {
                writeln!(out, "{}", output::printable(&String::from_utf8_lossy(line)))?;
                line.clear();
            } else {
                line.push(byte);
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}
