//! Writing CSV.

use std::borrow::Cow;
use std::io::Write;

use hdmf_build::{Error, Result};

use crate::Export;
use crate::text::Style;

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
        let start = text.trim_start();
        let is_number = start.parse::<f64>().is_ok_and(f64::is_finite);
        // Some spreadsheets take the full-width signs too.
        let has_sign = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        let is_formula =
            text.starts_with(['\t', '\r']) || has_sign && !is_number && start.chars().count() > 1;
        if is_formula && self == Self::Defused { format!("'{text}").into() } else { text.into() }
    }
}

fn failure(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => Error::invalid(format!("{other:?}")),
    }
}

impl Export {
    /// Streams a header and then a record for each row, in bounded memory.
    ///
    /// Lists and compounds are JSON, references are paths, and a lone NaN is an empty field.
    pub fn write_csv(&self, out: impl Write, formulas: Formulas) -> Result<()> {
        let plan = self.plan()?;
        let mut out = csv::Writer::from_writer(out);
        let mut cell = String::new();
        for (number, rows) in plan.batches().enumerate() {
            let columns = plan.read(&rows)?;
            // Nothing is written until the first rows have been read.
            if number == 0 {
                let names = plan.sources.iter().map(|source| formulas.apply(&source.name));
                out.write_record(names.map(Cow::into_owned)).map_err(failure)?;
            }
            for row in 0..rows.len() {
                for column in &columns {
                    cell.clear();
                    match column.text(row) {
                        Some(text) => cell += &formulas.apply(&text),
                        None => {
                            column.write(row, Style::Exact, &mut cell);
                            if cell == "NaN" {
                                cell.clear();
                            }
                        }
                    }
                    out.write_field(&cell).map_err(failure)?;
                }
                out.write_record(None::<&[u8]>).map_err(failure)?;
            }
        }
        Ok(out.flush()?)
    }
}
