//! Tab-separated text, as spreadsheets and pandas save it.

use csv::StringRecord;
use hdmf_build::{Error, ErrorKind, Result};

use crate::file::decode;

/// A row of a sheet.
pub struct SheetRow {
    /// The line that it starts on, from 1.
    pub line: usize,
    /// Its cells, with no space around them and no empty ones at the end.
    pub cells: Vec<String>,
}

/// The rows of tab-separated text that aren't blank.
///
/// # Errors
///
/// The kind is `Invalid` if the bytes aren't text in UTF-8, UTF-16 or UTF-32.
pub fn sheet_rows(bytes: &[u8]) -> Result<Vec<SheetRow>> {
    let text = decode(bytes)?.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|error| Error::wrap(ErrorKind::Invalid, error))?;
        rows.extend(row_of(&record, &text));
    }
    Ok(rows)
}

/// The row of a record of `text`, unless it is blank.
fn row_of(record: &StringRecord, text: &str) -> Option<SheetRow> {
    // A record's position is in front of the empty lines that lead up to it.
    let position = record.position().cloned().unwrap_or_else(csv::Position::new);
    let from_position = text.get(position.byte() as usize..).unwrap_or_default();
    let from_record = from_position.trim_start_matches('\n');
    let empty_lines = from_position.len() - from_record.len();

    let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    // pandas writes the empty text of a lone column as `""`, and other rows count on its place.
    let is_empty_text = record.len() == 1 && from_record.starts_with("\"\"");
    if cells.is_empty() && !is_empty_text {
        return None;
    }
    Some(SheetRow { line: position.line() as usize + empty_lines, cells })
}
