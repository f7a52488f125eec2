//! `hdmf table`

use std::io::Write;
use std::path::PathBuf;

use hdmf::common::DynamicTable;
use hdmf::container::TypedFile;
use hdmf::frame::{Export, Filter, Query, find_table};
use hdmf::{File, Index, Result};

use crate::column_names::split_names;
use crate::table_output::{self, Form};
use crate::verdict::Verdict;
use crate::writers::Watched;
use crate::{input, output, save};

/// The rows that are printed unless `--rows` asks for others.
const PRINTED_ROWS: u64 = 100;
/// Aligned text is held in memory.
const MOST_PRINTED_ROWS: u64 = 1_000_000;

/// Print a table of one file or of many, or save it as CSV or Parquet
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf table session.nwb /intervals/trials
  hdmf table session.nwb /units --columns spike_times,electrodes --join -o units.parquet
  hdmf table session.zarr /intervals/trials --rows 0:10 --format csv
  hdmf table sessions /units --where \"quality > 0.8 and location = 'CA1'\" -o good.parquet")]
pub(crate) struct Table {
    /// Files, stores, folders or dandisets; unless it is one file, the table gains a column `file`
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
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
    /// Only the rows that meet this condition, written as in SQL
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    filter: Option<String>,
    /// Give the rows that region columns point at, in place of their positions
    #[arg(long)]
    join: bool,
    #[command(flatten)]
    output: table_output::Flags,
}

impl Table {
    pub(super) fn run(self) -> Result<Verdict> {
        let form = self.output.form()?;
        let filter = self.filter.as_deref().map(str::parse).transpose()?;
        let files = input::files(&self.files);
        if files.is_one_named()
            && let Some(file) = files.map(|_, file| file).next()
        {
            return self.of_one(&file?, filter, form);
        }
        let split = |lists: &[String]| {
            Ok(lists.iter().flat_map(|list| list.split(',')).map(String::from).collect())
        };
        let query = self.query(filter, split)?;
        self.output
            .write_combined(files, self.most_text_rows(), |files| files.table(&self.path, &query))
    }

    fn of_one(&self, file: &File, filter: Option<Filter>, form: Form) -> Result<Verdict> {
        let table: DynamicTable = find_table(&TypedFile::new(file), &self.path)?;
        let export = self.query(filter, |lists| split_names(&table, lists))?.export(&table);
        if let Some(path) = &self.output.output {
            return save::save(Some(file), path, form.content(), |out| {
                self.write(&export, form, out)
            });
        }
        let out = form.standard_output()?;
        let verdict = self.write_readable(&export, form, out).map_err(output::blame_output)?;
        file.root().locate(file.source().confirm_unchanged())?;
        Ok(verdict)
    }

    fn query(
        &self,
        filter: Option<Filter>,
        split: impl Fn(&[String]) -> Result<Vec<String>>,
    ) -> Result<Query> {
        let mut query = Query::default();
        query.exclude = split(&self.exclude)?;
        query.columns = self.columns.as_deref().map(split).transpose()?;
        query.rows.clone_from(&self.rows);
        query.filter = filter;
        query.join = self.join;
        Ok(query)
    }

    fn most_text_rows(&self) -> u64 {
        if self.rows.is_some() { MOST_PRINTED_ROWS } else { PRINTED_ROWS }
    }

    fn write(&self, export: &Export, form: Form, out: &mut (dyn Write + Send)) -> Result<Verdict> {
        match form {
            Form::Text => return self.write_text(export, out),
            Form::Csv => export.write_csv(out, self.output.formulas())?,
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

    fn write_text(&self, export: &Export, out: &mut dyn Write) -> Result<Verdict> {
        let preview = export.preview(self.most_text_rows())?;
        write!(out, "{preview}")?;
        out.flush()?;
        for problem in &preview.problems {
            output::diagnose("error", problem);
        }
        Ok(if preview.problems.is_empty() { Verdict::Fine } else { Verdict::Failed })
    }
}
