//! Cells as JSON, in the dialect of Python's `json`, which has `NaN` and `Infinity`.

use std::io::{self, Write};
use std::ops::Range;

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

use crate::series::{Series, fixed_span, list_span};
use crate::text::{exact_number, text_of};

/// Appends everything in a cell.
pub(crate) fn write_cell(series: &Series, row: usize, out: &mut Vec<u8>) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(out, PythonFormatter);
    Ok(Cell { series, row }.serialize(&mut serializer)?)
}

struct Cell<'a> {
    series: &'a Series,
    row: usize,
}

fn cells(series: &Series, rows: Range<usize>) -> impl Iterator<Item = Cell<'_>> {
    rows.map(move |row| Cell { series, row })
}

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let row = self.row;
        match self.series {
            Series::Plain(values) => match text_of(values, row) {
                Some(text) => serializer.serialize_str(&text),
                // As a number, serde_json would turn NaN into null, and spell exponents its own way.
                None => serializer.serialize_bytes(exact_number(values, row).as_bytes()),
            },
            Series::List { ends, items } => {
                serializer.collect_seq(cells(items, list_span(ends, row)))
            }
            Series::Fixed { width, items } => {
                serializer.collect_seq(cells(items, fixed_span(*width, row)))
            }
            Series::Struct(fields) => serializer
                .collect_map(fields.iter().map(|(name, series)| (name, Cell { series, row }))),
            Series::Null { .. } => serializer.serialize_none(),
            Series::Dictionary { codes, elements } => {
                Cell { series: elements, row: codes[row] }.serialize(serializer)
            }
        }
    }
}

/// Puts a space after each comma and colon, and takes bytes for a number that is spelled already.
struct PythonFormatter;

impl Formatter for PythonFormatter {
    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if first { Ok(()) } else { out.write_all(b", ") }
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.begin_array_value(out, first)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn write_byte_array<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        number: &[u8],
    ) -> io::Result<()> {
        out.write_all(number)
    }
}

#[test]
fn cells_are_spelled_as_python_reads_them() -> io::Result<()> {
    use hdmf_build::Values;

    let numbers = Series::Plain(Values::Float64(vec![1.0, f64::NAN, f64::NEG_INFINITY]));
    let names = Series::Plain(Values::Text(["a\"\n"].into_iter().collect()));
    let record = Series::Struct(vec![
        ("times".to_owned(), numbers.with_lists(vec![vec![3]])),
        ("name".to_owned(), names),
    ]);
    let mut json = Vec::new();
    write_cell(&record, 0, &mut json)?;
    assert_eq!(json, br#"{"times": [1.0, NaN, -Infinity], "name": "a\"\n"}"#);
    Ok(())
}
