//! Writing CSV.

use std::borrow::Cow;
use std::io::Write;

use hdmf_build::{Error, Result};

use crate::export::Export;
use crate::json;
use crate::many::Combined;
use crate::series::Series;
use crate::sheet::Sheet;

/// The signs that start a formula. Some spreadsheets take the full-width ones too.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// What becomes of text that a spreadsheet would run as a formula.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulas {
    /// An apostrophe goes before it, so that it stays text.
    #[default]
    Defused,
    /// It is written as it is.
    Raw,
}

impl Formulas {
    fn apply(self, text: &str) -> Cow<'_, str> {
        if self == Self::Defused && is_formula(text) {
            format!("'{text}").into()
        } else {
            text.into()
        }
    }
}

fn is_formula(text: &str) -> bool {
    if text.starts_with(['\t', '\r']) {
        return true;
    }
    let text = text.trim_start();
    let is_number = || text.parse::<f64>().is_ok_and(f64::is_finite);
    text.starts_with(FORMULA_SIGNS) && text.chars().count() > 1 && !is_number()
}

impl Export {
    /// Streams a header and then a record for each row, in bounded memory.
    ///
    /// Lists and compounds are JSON, references are paths, and a lone NaN is an empty field.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "CA3"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// use hdmf_frame::{Export, Formulas};
    ///
    /// let mut csv = Vec::new();
    /// Export::new(&table).write_csv(&mut csv, Formulas::Defused)?;
    /// assert_eq!(csv, b"id,area\n0,CA1\n1,CA3\n");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if [the choice is wrong](Self#errors), with [`Corrupt`](hdmf_build::ErrorKind::Corrupt)
    /// for a damaged column, and with [`Io`](hdmf_build::ErrorKind::Io) if `out` can't be written.
    pub fn write_csv(&self, out: impl Write, formulas: Formulas) -> Result<()> {
        write(self.sheet()?, out, formulas)
    }
}

impl Combined {
    /// Writes the rows as [`Export::write_csv`] does. A null is an empty field.
    ///
    /// # Errors
    ///
    /// It fails if `out` does, and if a file can't be read, unless such files are to be left out.
    pub fn write_csv(self, out: impl Write, formulas: Formulas) -> Result<()> {
        write(self.sheet, out, formulas)
    }
}

fn write(sheet: Sheet, out: impl Write, formulas: Formulas) -> Result<()> {
    let mut out = csv::Writer::from_writer(out);
    let mut field = Vec::new();
    for (nth, batch) in sheet.batches.enumerate() {
        let batch = batch?;
        // Nothing is written until the first rows have been read.
        if nth == 0 {
            let names = sheet.heads.iter().map(|head| formulas.apply(&head.name));
            out.write_record(names.map(Cow::into_owned)).map_err(failure)?;
        }
        for row in 0..batch.row_count {
            for column in &batch.columns {
                fill_field(&mut field, column, row, formulas)?;
                out.write_field(&field).map_err(failure)?;
            }
            // An empty record ends the one whose fields were just written.
            out.write_record(None::<&[u8]>).map_err(failure)?;
        }
    }
    Ok(out.flush()?)
}

fn fill_field(field: &mut Vec<u8>, column: &Series, row: usize, formulas: Formulas) -> Result<()> {
    field.clear();
    if let Some(text) = column.text(row) {
        field.extend_from_slice(formulas.apply(&text).as_bytes());
        return Ok(());
    }
    json::write_cell(column, row, field)?;
    if field == b"NaN" || field == b"null" {
        field.clear();
    }
    Ok(())
}

fn failure(error: csv::Error) -> Error {
    let unexpected = Error::invalid(format!("{:?}", error.kind()));
    if !error.is_io_error() {
        return unexpected.caused_by(error);
    }
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        _ => unexpected,
    }
}
