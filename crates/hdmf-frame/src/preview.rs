//! The first rows of a table, for people to read.

use std::fmt;
use std::ops::Range;

use hdmf_build::{Error, Index, Result, printable};
use hdmf_common::Column;
use unicode_width::UnicodeWidthStr;

use crate::brief;
use crate::error::ExportError;
use crate::export::Export;
use crate::many::FILE;
use crate::series::Series;
use crate::sheet::Sheet;

/// A column of more bytes has only the start of each cell read.
const SMALL_COLUMN: u64 = 64 << 10;
/// A cell of more elements is shown by its shape.
const SMALL_CELL: u64 = 64;
const CELL_CHARACTERS: usize = 60;

/// Rows as short texts. Displayed, it is a table with aligned columns that is safe for a terminal.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preview {
    /// The name of each column.
    pub names: Vec<String>,
    /// The cells of each row. Those of a column that can't be read are `?`.
    pub rows: Vec<Vec<String>>,
    /// How many more rows were chosen.
    pub remaining: u64,
    /// Why each such column can't be read.
    pub problems: Vec<Error>,
}

fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(CELL_CHARACTERS) {
        text.replace_range(end.., "…");
    }
    text
}

fn shape_text(axes: &[u64]) -> String {
    format!("[{} values]", axes.iter().map(u64::to_string).collect::<Vec<_>>().join(" × "))
}

impl Preview {
    /// Without a `row_count`, the rest is read to count it.
    pub(crate) fn of_sheet(sheet: Sheet, most: u64, row_count: Option<u64>) -> Result<Self> {
        let mut rows = Vec::new();
        let mut seen = 0;
        let mut total = None;
        for batch in sheet.batches {
            let batch = batch?;
            for row in (0..batch.row_count).take(most.saturating_sub(seen) as usize) {
                let mut cells: Vec<_> =
                    batch.columns.iter().map(|column| brief::cell(column, row)).collect();
                for (cell, head) in cells.iter_mut().zip(&sheet.heads) {
                    // The names of files differ at their ends.
                    if head.name != FILE {
                        *cell = shortened(std::mem::take(cell));
                    }
                }
                rows.push(cells);
            }
            seen += batch.row_count as u64;
            if seen >= most && row_count.is_some() {
                total = row_count;
                break;
            }
        }
        let names = sheet.heads.into_iter().map(|head| head.name).collect();
        let remaining = total.unwrap_or(seen).saturating_sub(rows.len() as u64);
        Ok(Self { names, rows, remaining, problems: Vec::new() })
    }
}

impl Export {
    /// The first `most` of the chosen rows. Long cells are cut short, and the rest of them isn't read.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "CA3"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// let text = hdmf_frame::Export::new(&table).preview(1)?.to_string();
    /// assert_eq!(text, "id  area\n--  ----\n 0  CA1\n… and 1 more row\n");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if [the choice is wrong](Self#errors). A column that can't be read is no error, and is
    /// listed in [`Preview::problems`].
    pub fn preview(&self, most: u64) -> Result<Preview> {
        let names = self.chosen_columns()?;
        let chosen = self.chosen_rows()?;
        let positions = chosen.part(0, most);
        let mut rows = vec![Vec::new(); positions.len()];
        let mut problems = Vec::new();
        for name in &names {
            let cells = match self.brief_cells(name, &positions) {
                Ok(cells) => cells,
                Err(error) => {
                    problems.push(error);
                    vec!["?".to_owned(); positions.len()]
                }
            };
            for (row, cell) in rows.iter_mut().zip(cells) {
                row.push(shortened(cell));
            }
        }
        let remaining = chosen.len() - positions.len() as u64;
        Ok(Preview { names, rows, remaining, problems })
    }

    fn brief_cells(&self, name: &str, rows: &[u64]) -> Result<Vec<String>> {
        let open = self.open_column(name)?;
        let column = &open.column;
        let depth = column.depth();
        let inner_axes = column.dataset().shape().get(1..).unwrap_or_default();
        let has_large_items = inner_axes.iter().copied().fold(1, u64::saturating_mul) > SMALL_CELL;
        if depth == 0 && has_large_items {
            return Ok(vec![shape_text(inner_axes); rows.len()]);
        }
        let is_joined = self.joins_regions && column.is_region();
        if depth == 0 || column.dataset().info().bytes() <= SMALL_COLUMN || is_joined {
            let series = open.read(rows)?;
            return Ok((0..rows.len()).map(|row| brief::cell(&series, row)).collect());
        }

        let outermost_index = format!("{name}{}", "_index".repeat(depth));
        let spans = self.spans(&outermost_index, rows)?;
        let lengths = spans.iter().map(|span| span.end - span.start);
        if depth > 1 {
            Ok(lengths.map(|length| format!("[{length} lists]")).collect())
        } else if has_large_items {
            Ok(lengths.map(|length| shape_text(&[&[length], inner_axes].concat())).collect())
        } else {
            starts_of_lists(column, &spans)
        }
    }

    /// What each of these rows covers, by the index of this name.
    fn spans(&self, index: &str, rows: &[u64]) -> Result<Vec<Range<u64>>> {
        let index = self.table.field(index).dataset()?;
        let pairs = rows.iter().flat_map(|&row| [row.saturating_sub(1), row]).collect();
        let ends = index.locate(index.select(Index::List(pairs))?.into_vec::<u64>())?;
        let (bounds, _) = ends.as_chunks();

        let mut spans = Vec::new();
        for (&row, &[previous_end, end]) in rows.iter().zip(bounds) {
            let start = if row == 0 { 0 } else { previous_end };
            if start > end {
                return index.locate(Err(ExportError::RowRunsBackwards { row, start, end }.into()));
            }
            spans.push(start..end);
        }
        Ok(spans)
    }
}

/// The lists that cover these spans of a column, of which only the items that are shown are read.
fn starts_of_lists(column: &Column, spans: &[Range<u64>]) -> Result<Vec<String>> {
    let data = column.dataset();
    let positions = spans.iter().flat_map(|span| span.clone().take(brief::SHOWN_ITEMS));
    let mut items = data.select(Index::List(positions.collect()))?;
    if let Some(elements) = column.elements()
        && data.shape().len() <= 1
    {
        let codes = data.locate(items.into_vec())?;
        items = elements.select(Index::List(codes))?;
    }
    let items = Series::of_rows(items)?;

    let mut cells = Vec::new();
    let mut first = 0;
    for span in spans {
        let length = span.end - span.start;
        cells.push(brief::list(&items, first, length));
        first += brief::shown_items(length);
    }
    Ok(cells)
}

/// How one column is laid out as text.
struct Alignment {
    width: usize,
    /// Numbers go to the right, and all else to the left.
    is_numeric: bool,
}

impl Alignment {
    fn of(name: &str, rows: &[Vec<String>], column: usize) -> Self {
        let mut alignment = Self { width: name.width(), is_numeric: true };
        for cell in rows.iter().filter_map(|row| row.get(column)) {
            alignment.width = alignment.width.max(cell.width());
            alignment.is_numeric = alignment.is_numeric && cell.parse::<f64>().is_ok();
        }
        alignment
    }

    fn pad(&self, cell: &str) -> String {
        let padding = " ".repeat(self.width - cell.width());
        if self.is_numeric { padding + cell } else { format!("{cell}{padding}") }
    }
}

fn escaped(cells: &[String]) -> Vec<String> {
    cells.iter().map(|cell| printable(cell).into_owned()).collect()
}

impl fmt::Display for Preview {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = escaped(&self.names);
        let rows: Vec<_> = self.rows.iter().map(|row| escaped(row)).collect();
        let alignments: Vec<_> = names
            .iter()
            .enumerate()
            .map(|(column, name)| Alignment::of(name, &rows, column))
            .collect();
        let rule = alignments.iter().map(|alignment| "-".repeat(alignment.width)).collect();

        for line in [names, rule].iter().chain(&rows) {
            let cells: Vec<_> =
                line.iter().zip(&alignments).map(|(cell, alignment)| alignment.pad(cell)).collect();
            writeln!(out, "{}", cells.join("  ").trim_end())?;
        }
        match self.remaining {
            0 => Ok(()),
            1 => writeln!(out, "… and 1 more row"),
            rows => writeln!(out, "… and {rows} more rows"),
        }
    }
}
