//! One table as a TSV file.

use std::io::Write;
use std::num::ParseIntError;

use hdmf_build::{Error, ErrorKind, Result};
use hdmf_terms::support::{SheetRow, sheet_rows};

use crate::columns::{Cells, OLD_LAYOUT, StoredTable, Table};

/// Why a sheet isn't the table that it should be.
#[derive(Debug, thiserror::Error)]
enum SheetError {
    #[error("it has a column `keys_idx`: {OLD_LAYOUT}")]
    OldLayout,
    #[error("expected the tab-separated columns {expected:?}, found {found:?}")]
    Columns { expected: Vec<String>, found: Vec<String> },
    #[error("line {line}: there are more cells than columns")]
    ExtraCells { line: usize },
    #[error("line {line}: `{column}` is {text:?}, which is no row number")]
    NoRowNumber { line: usize, column: String, text: String, source: ParseIntError },
}

impl From<SheetError> for Error {
    fn from(error: SheetError) -> Self {
        Self::wrap(ErrorKind::Corrupt, error)
    }
}

pub(crate) fn file_name(table: &str) -> String {
    format!("{table}.tsv")
}

pub(crate) struct Sheet {
    table: String,
    header: Vec<String>,
    rows: Vec<SheetRow>,
}

impl Sheet {
    /// Parses the sheet of `table`, which must have these columns in any order.
    pub(crate) fn parse(table: &str, columns: &[&str], bytes: &[u8]) -> Result<Self> {
        let mut rows = sheet_rows(bytes)?.into_iter();
        let header = rows.next().map(|row| row.cells).unwrap_or_default();
        let sheet = Self {
            table: table.to_owned(),
            header: header.iter().map(|cell| cell.to_lowercase()).collect(),
            rows: rows.collect(),
        };
        sheet.check(columns)?;
        Ok(sheet)
    }

    fn position(&self, column: &str) -> Option<usize> {
        self.header.iter().position(|name| name == column)
    }

    fn check(&self, columns: &[&str]) -> Result<(), SheetError> {
        if self.table == "entities" && self.position("keys_idx").is_some() {
            return Err(SheetError::OldLayout);
        }
        let has_all = columns.iter().all(|column| self.position(column).is_some());
        if !has_all || self.header.len() != columns.len() {
            let expected = columns.iter().map(ToString::to_string).collect();
            return Err(SheetError::Columns { expected, found: self.header.clone() });
        }
        match self.rows.iter().find(|row| row.cells.len() > columns.len()) {
            Some(row) => Err(SheetError::ExtraCells { line: row.line }),
            None => Ok(()),
        }
    }
}

impl StoredTable for Sheet {
    fn texts(&self, column: &str) -> Result<Vec<String>> {
        let position = self.position(column);
        let cell = |row: &SheetRow| row.cells.get(position?).cloned();
        Ok(self.rows.iter().map(|row| cell(row).unwrap_or_default()).collect())
    }

    fn row_numbers(&self, column: &str) -> Result<Vec<u32>> {
        let mut numbers = Vec::with_capacity(self.rows.len());
        for (text, row) in self.texts(column)?.into_iter().zip(&self.rows) {
            let number = parse_row_number(&text).map_err(|source| {
                let column = column.to_owned();
                let error = SheetError::NoRowNumber { line: row.line, column, text, source };
                Error::from(error).at(file_name(&self.table))
            })?;
            numbers.push(number);
        }
        Ok(numbers)
    }
}

/// pandas and spreadsheets may write a whole number as `3.0`.
fn parse_row_number(text: &str) -> Result<u32, ParseIntError> {
    match text.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole.parse(),
        _ => text.parse(),
    }
}

pub(crate) fn write(table: &Table, out: impl Write) -> csv::Result<()> {
    let mut writer = csv::WriterBuilder::new().delimiter(b'\t').from_writer(out);
    writer.write_record(table.columns.iter().map(|column| column.name))?;
    for row in 0..table.row_count {
        let cells = table.columns.iter().map(|column| match &column.cells {
            Cells::Texts(texts) => texts[row].to_owned(),
            Cells::RowNumbers(numbers) => numbers[row].to_string(),
        });
        writer.write_record(cells)?;
    }
    writer.flush()?;
    Ok(())
}
