//! Cells as text.

use std::borrow::Cow;
use std::ops::Range;

use hdmf_build::{Number, Reference, Values};

use crate::series::{Series, span};

/// How many items of a list a brief cell shows.
pub(crate) const BRIEF_ITEMS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// Everything, with lists and compounds as JSON.
    Exact,
    /// Rounded numbers and the starts of lists, for people.
    Brief,
}

/// The element, if it is text or stands as text.
pub(crate) fn text_of(values: &Values, at: usize) -> Option<Cow<'_, str>> {
    match values {
        Values::Text(texts) => texts.text(at),
        Values::Reference(references) => references.get(at).map(|reference| match reference {
            Reference::Object(path) => path.as_str().into(),
            Reference::Null => "".into(),
            other => other.to_string().into(),
        }),
        Values::Region(regions) => regions.get(at).map(|region| region.to_string().into()),
        _ => None,
    }
}

fn number_of(values: &Values, at: usize, style: Style) -> String {
    let exact = values.show(at).unwrap_or_default();
    match values.number(at) {
        Some(Number::Float(number)) if number.is_infinite() => exact.replace("inf", "Infinity"),
        Some(Number::Float(number)) if style == Style::Brief && exact.len() > 9 => {
            if (1e-3..1e15).contains(&number.abs()) {
                let decimals = if number.abs() < 1.0 { 6 } else { 4 };
                format!("{:?}", format!("{number:.decimals$}").parse().unwrap_or(number))
            } else {
                format!("{number:.4e}")
            }
        }
        _ => exact,
    }
}

impl Series {
    /// The cell, if it is one piece of text.
    pub(crate) fn text(&self, row: usize) -> Option<Cow<'_, str>> {
        match self {
            Self::Plain(values) => text_of(values, row),
            Self::Dictionary { codes, elements } => elements.text(codes[row]),
            _ => None,
        }
    }

    /// Appends a cell. Text is quoted, as it is within a list.
    pub(crate) fn write(&self, row: usize, style: Style, out: &mut String) {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match self {
            Self::Plain(values) => match text_of(values, row) {
                Some(text) if style == Style::Exact => *out += &quoted(&text),
                Some(text) => *out += &text,
                None => *out += &number_of(values, row, style),
            },
            Self::List { ends, items } => {
                let span = span(ends, row);
                items.write_list(span.clone(), span.len() as u64, style, out);
            }
            Self::Fixed { width, items } => {
                items.write_list(row * width..(row + 1) * width, *width as u64, style, out);
            }
            Self::Dictionary { codes, elements } => elements.write(codes[row], style, out),
            Self::Struct(fields) => {
                out.push('{');
                for (at, (name, field)) in fields.iter().enumerate() {
                    *out += if at == 0 { "" } else { ", " };
                    *out += &if style == Style::Exact { quoted(name) } else { name.clone() };
                    *out += ": ";
                    field.write(row, style, out);
                }
                out.push('}');
            }
        }
    }

    /// Appends a list of `total` items, of which these are the first.
    pub(crate) fn write_list(
        &self,
        rows: Range<usize>,
        total: u64,
        style: Style,
        out: &mut String,
    ) {
        let most = if style == Style::Brief { BRIEF_ITEMS } else { usize::MAX };
        out.push('[');
        for (at, row) in rows.take(most).enumerate() {
            *out += if at == 0 { "" } else { ", " };
            self.write(row, style, out);
        }
        if total > most as u64 {
            *out += &format!(", … {total} in all");
        }
        out.push(']');
    }
}
