//! The first rows of a table, for people to read.

use std::fmt;

use hdmf_build::{Error, Index, Result};
use unicode_width::UnicodeWidthStr;

use crate::Export;
use crate::series::Series;
use crate::text::{BRIEF_ITEMS, Style};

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
    pub fn preview(&self, most: u64) -> Result<Preview> {
        let (names, chosen) = (self.names()?, self.chosen_rows()?);
        let positions = chosen.part(0, most);
        let (mut rows, mut problems) = (vec![Vec::new(); positions.len()], Vec::new());
        for name in &names {
            let cells = self.brief_cells(name, &positions).unwrap_or_else(|error| {
                problems.push(error);
                vec!["?".to_owned(); positions.len()]
            });
            rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(shortened(cell)));
        }
        Ok(Preview { names, rows, remaining: chosen.len() - positions.len() as u64, problems })
    }

    fn brief_cells(&self, name: &str, rows: &[u64]) -> Result<Vec<String>> {
        let source = self.source(name)?;
        let (data, depth) = (source.column.dataset(), source.column.depth());
        let inner = data.shape().get(1..).unwrap_or_default();
        let width = inner.iter().copied().fold(1, u64::saturating_mul);
        if depth == 0 && width > SMALL_CELL {
            return Ok(vec![shape_text(inner); rows.len()]);
        }
        let is_joined = self.joins_regions && source.column.is_region();
        if depth == 0 || data.info().bytes() <= SMALL_COLUMN || is_joined {
            let series = source.read(rows)?;
            let cell = |row| {
                let mut cell = String::new();
                series.write(row, Style::Brief, &mut cell);
                cell
            };
            return Ok((0..rows.len()).map(cell).collect());
        }
        let spans = self.spans(&format!("{name}{}", "_index".repeat(depth)), rows)?;
        let lengths = spans.iter().map(|span| span.end - span.start);
        if depth > 1 {
            return Ok(lengths.map(|length| format!("[{length} lists]")).collect());
        }
        if width > SMALL_CELL {
            return Ok(lengths.map(|length| shape_text(&[&[length], inner].concat())).collect());
        }
        let starts = spans.iter().flat_map(|span| span.clone().take(BRIEF_ITEMS));
        let mut starts = data.select(Index::List(starts.collect()))?;
        if let Some(elements) = source.column.elements().filter(|_| inner.is_empty()) {
            starts = elements.select(Index::List(data.locate(starts.into_vec())?))?;
        }
        let (starts, mut next) = (Series::of_rows(starts)?, 0);
        let cell = |length: u64| {
            let (mut cell, first) = (String::new(), next);
            next += length.min(BRIEF_ITEMS as u64) as usize;
            starts.write_list(first..next, length, Style::Brief, &mut cell);
            cell
        };
        Ok(lengths.map(cell).collect())
    }

    /// What each of these rows covers, by the index of this name.
    fn spans(&self, index: &str, rows: &[u64]) -> Result<Vec<std::ops::Range<u64>>> {
        let index = self.table.field(index).dataset()?;
        let pairs = rows.iter().flat_map(|&row| [row.saturating_sub(1), row]).collect();
        let ends = index.locate(index.select(Index::List(pairs))?.into_vec::<u64>())?;
        let spans = rows.iter().zip(ends.as_chunks().0).map(|(&row, &[start, end])| match row {
            0 => Ok(0..end),
            _ if start <= end => Ok(start..end),
            _ => Err(Error::corrupt(format!("row {row} runs from {start} back to {end}"))),
        });
        index.locate(spans.collect())
    }
}

impl fmt::Display for Preview {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escaped = |row: &Vec<String>| {
            row.iter().map(|cell| hdmf_build::printable(cell).into_owned()).collect()
        };
        let mut lines: Vec<Vec<_>> =
            [&self.names].into_iter().chain(&self.rows).map(escaped).collect();
        let layout: Vec<_> = (0..self.names.len())
            .map(|at| {
                let cells = lines.iter().filter_map(|line| line.get(at));
                let is_numeric = cells.clone().skip(1).all(|cell| cell.parse::<f64>().is_ok());
                (cells.map(|cell| cell.width()).max().unwrap_or(0), is_numeric)
            })
            .collect();
        lines.insert(1, layout.iter().map(|(width, _)| "-".repeat(*width)).collect());
        for line in lines {
            let cells = line.iter().zip(&layout).map(|(cell, &(width, is_numeric))| {
                let padding = " ".repeat(width - cell.width());
                if is_numeric { padding + cell } else { format!("{cell}{padding}") }
            });
            writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        match self.remaining {
            0 => Ok(()),
            1 => writeln!(out, "… and 1 more row"),
            rows => writeln!(out, "… and {rows} more rows"),
        }
    }
}
