//! Lines of three cells, of which the first two are padded so that the columns line up.

use std::io::Write;

use hdmf::Result;

use crate::output;

/// A longer cell pushes the rest of its own line to the right, and leaves the others alone.
const WIDEST_COLUMN: usize = 80;
const GAP: usize = 2;

/// The lines so far. They share one buffer, as there may be millions.
#[derive(Default)]
pub(crate) struct Columns {
    text: String,
    /// Where each cell of each line ends in `text`.
    ends: Vec<[usize; 3]>,
    /// The characters in the longest cell of each padded column.
    widest: [usize; 2],
}

impl Columns {
    /// Adds a line, with the characters escaped that a terminal would obey.
    pub(crate) fn add(&mut self, cells: [&str; 3]) {
        let mut ends = [0; 3];
        for (column, cell) in cells.into_iter().enumerate() {
            let cell = output::printable(cell);
            if let Some(widest) = self.widest.get_mut(column) {
                *widest = width_of(&cell).max(*widest);
            }
            self.text.push_str(&cell);
            ends[column] = self.text.len();
        }
        self.ends.push(ends);
    }

    pub(crate) fn write(&self, out: &mut dyn Write) -> Result<()> {
        let spaces = " ".repeat(WIDEST_COLUMN + GAP);
        let mut line = String::new();
        let mut start = 0;
        for ends in &self.ends {
            line.clear();
            for (column, &end) in ends.iter().enumerate() {
                let cell = &self.text[start..end];
                line.push_str(cell);
                if let Some(&widest) = self.widest.get(column) {
                    let padding = widest.min(WIDEST_COLUMN).saturating_sub(width_of(cell));
                    line.push_str(&spaces[..padding + GAP]);
                }
                start = end;
            }
            line.truncate(line.trim_end().len());
            line.push('\n');
            out.write_all(line.as_bytes())?;
        }
        Ok(())
    }
}

fn width_of(cell: &str) -> usize {
    if cell.is_ascii() { cell.len() } else { cell.chars().count() }
}

#[test]
fn cells_are_padded_by_characters_up_to_the_widest_column() -> Result<()> {
    let long = "x".repeat(WIDEST_COLUMN + 5);
    let mut columns = Columns::default();
    columns.add(["µ", "a\n", "last"]);
    columns.add([&long, "b", ""]);
    let mut out = Vec::new();
    columns.write(&mut out)?;
    let expected = format!("{:WIDEST_COLUMN$}  a\\n  last\n{long}  b\n", "µ");
    assert_eq!(String::from_utf8_lossy(&out), expected);
    Ok(())
}
