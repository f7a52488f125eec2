//! `hdmf table`

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use hdmf::common::DynamicTable;
use hdmf::container::{Container, TypedFile, View};
use hdmf::frame::{Export, Formulas};
use hdmf::support::nwb_1_cause;
use hdmf::{Error, ErrorKind, File, Index, Result};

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
        let file = crate::input::open(&self.file)?;
        let table = find(&file, &self.path).map_err(|error| blame_nwb_1(&file, error))?;
        let export = self.export(&table)?;
        if let Some(path) = &self.output {
            let content = match form {
                Form::Text => "text",
                Form::Csv => "csv",
                Form::Parquet => "parquet",
            };
            return save::save(&file, path, content, |out| self.write(&export, form, out));
        }
        let is_terminal = std::io::stdout().is_terminal();
        if form == Form::Parquet && is_terminal {
            return Err(Error::invalid("Parquet isn't for a terminal; give -o OUT.parquet"));
        }
        // The writer of Parquet can't take a lock on standard output.
        let mut out = std::io::BufWriter::new(std::io::stdout());
        let printed = if form == Form::Csv && is_terminal {
            self.print(&export, form, &mut Terminal(&mut out, Vec::new()))
        } else {
            self.print(&export, form, &mut out)
        };
        let verdict = printed.map_err(|error| {
            let is_output = error.downcast_ref::<std::io::Error>().is_some();
            if is_output { error.in_file("standard output") } else { error }
        })?;
        file.root().locate(file.source().confirm_unchanged())?;
        Ok(verdict)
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

    /// As [`Self::write`], but columns that fail before anything is printed are named and left out.
    fn print(&self, export: &Export, form: Form, out: &mut (dyn Write + Send)) -> Result<Verdict> {
        let mut watched = Watched { out, is_used: false };
        let error = match self.write(export, form, &mut watched) {
            Err(error) if !watched.is_used => error,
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
        self.write(&rest, form, watched.out)?;
        Ok(Verdict::Failed)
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
        let preview =
            export.preview(if self.rows.is_some() { MOST_PRINTED_ROWS } else { PRINTED_ROWS })?;
        write!(out, "{preview}")?;
        out.flush()?;
        preview.problems.iter().for_each(|problem| output::diagnose("error", problem));
        Ok(if preview.problems.is_empty() { Verdict::Fine } else { Verdict::Failed })
    }
}

/// Splits lists of names at each comma that isn't part of a column's name.
fn split_names(table: &DynamicTable, lists: &[String]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for list in lists {
        let pieces: Vec<_> = list.split(',').collect();
        let mut rest = &pieces[..];
        while !rest.is_empty() {
            let mut taken = rest.len();
            while taken > 1 && !has_member(table, &rest[..taken].join(","))? {
                taken -= 1;
            }
            names.push(rest[..taken].join(","));
            rest = &rest[taken..];
        }
    }
    Ok(names)
}

/// Whether the table, or a category that can be opened, lists a member of this name.
fn has_member(table: &DynamicTable, path: &str) -> Result<bool> {
    let (category, name) = path.rsplit_once('/').unwrap_or(("", path));
    let Ok(holder) = table.file().group(table.path().join(category)) else { return Ok(false) };
    Ok(holder.children()?.iter().any(|(member, _)| member == name))
}

/// It goes by what the group holds, as a file that caches no schema may have types of any name.
fn is_table(object: &Container) -> Result<bool> {
    let Some(group) = object.as_group() else { return Ok(false) };
    // Damaged ids are there all the same, and are named when they are read.
    let has_ids = !matches!(group.entry("id"), Ok(None));
    Ok(has_ids && (object.attribute("colnames")?.is_some() || object.is_a("DynamicTable")?))
}

fn find(file: &File, path: &str) -> Result<DynamicTable> {
    let object: Container = TypedFile::new(file).get(path)?;
    if is_table(&object)? {
        return Ok(DynamicTable::wrap(object));
    }
    // What can't be read makes no good hint.
    let within = object.descendants::<Container>().take(2000).flatten();
    let tables = within.filter(|found| matches!(is_table(found), Ok(true))).take(20);
    let tables: Vec<_> = tables.map(|table| table.path().to_string()).collect();
    let hint =
        if tables.is_empty() { String::new() } else { format!("; try {}", tables.join(", ")) };
    Err(Error::invalid(format!("this is no table{hint}"))
        .at(object.path())
        .in_file(file.location()))
}

/// The real cause, if there is no table because the file is of NWB 1.
fn blame_nwb_1(file: &File, error: Error) -> Error {
    let is_absence = matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Invalid);
    match nwb_1_cause(file).filter(|_| is_absence) {
        Some(cause) => {
            let cause = format!("{}: {cause}", error.cause());
            Error::new(error.kind(), cause)
                .at(error.object().unwrap_or("/"))
                .in_file(file.location())
        }
        None => error,
    }
}

/// Remembers whether anything was written.
struct Watched<'a> {
    out: &'a mut (dyn Write + Send),
    is_used: bool,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.is_used |= !bytes.is_empty();
        self.out.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}

/// Passes on whole lines, with the characters escaped that a terminal would obey.
struct Terminal<'a>(&'a mut (dyn Write + Send), Vec<u8>);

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
