//! Text for the page.

use std::fmt::Display;

use hdmf_build::{Array, Error, Values};

/// A number of any other magnitude is shown with an exponent.
const PLAIN_MAGNITUDES: std::ops::Range<f64> = 1e-4..1e7;
const SIZE_UNITS: [&str; 7] = ["B", "kB", "MB", "GB", "TB", "PB", "EB"];
// These bound what is shown of an array on one line.
const BRIEF_VALUES: usize = 16;
const BRIEF_TEXT_CHARACTERS: usize = 2000;
const BRIEF_VALUE_CHARACTERS: usize = 200;
/// Later rows of a long table are folded away.
const OPEN_ROWS: usize = 12;

/// Text that is safe in an element or a quoted attribute, with invisible controls spelt out.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => safe += &format!("&#{};", u32::from(character)),
            '\n' | '\r' | '\t' => safe.push(character),
            _ if character.is_control() || changes_direction(character) => {
                safe.extend(character.escape_default());
            }
            _ => safe.push(character),
        }
    }
    safe
}

fn changes_direction(character: char) -> bool {
    matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(crate) fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The cause without the file's location, as the page may be passed on.
pub(crate) fn cause(error: &Error) -> String {
    match error.object() {
        Some(object) => format!("{object}: {}", error.cause()),
        None => error.cause().to_owned(),
    }
}

pub(crate) fn problem(error: &Error) -> String {
    format!("<p class=\"problem\">{}</p>", escape(&cause(error)))
}

/// A remark that is HTML already, as a paragraph.
pub(crate) fn note(html: &str) -> String {
    format!("<p class=\"note\">{html}</p>")
}

/// An entry of a `<dl>`.
pub(crate) fn fact(name: &str, value: &str) -> String {
    format!("<dt>{}<dd>{}", escape(name), escape(value))
}

/// A number with commas between its thousands, such as `12,345`.
pub(crate) fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// A number with its noun, such as `1,200 rows`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(count))
}

pub(crate) fn size(bytes: u64) -> String {
    let power = bytes.max(1).ilog(1000) as usize;
    let decimals = if power == 0 { 0 } else { 1 };
    let number = bytes as f64 / 1000_f64.powi(power as i32);
    format!("{number:.decimals$} {}", SIZE_UNITS[power])
}

pub(crate) fn shape(axes: &[u64]) -> String {
    axes.iter().map(|&axis| grouped(axis)).collect::<Vec<_>>().join(" × ")
}

/// A number with about `digits` significant digits.
pub(crate) fn rounded(number: f64, digits: usize) -> String {
    let number = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    if number == 0.0 {
        "0".to_owned()
    } else if PLAIN_MAGNITUDES.contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// The first values as one line, not yet escaped.
pub(crate) fn brief(array: &Array) -> String {
    let values = array.values();
    let text = |index| match values {
        Values::Text(texts) => Some(shortened(&texts.text(index)?, BRIEF_TEXT_CHARACTERS)),
        _ => Some(shortened(&values.show(index)?, BRIEF_VALUE_CHARACTERS)),
    };
    let first: Vec<_> = (0..values.len().min(BRIEF_VALUES)).filter_map(text).collect();
    let more = if values.len() > BRIEF_VALUES { ", …" } else { "" };
    first.join(", ") + more
}

/// A table of cells that are HTML already.
pub(crate) fn table(class: &str, header: &[impl Display], rows: &[Vec<String>]) -> String {
    let mut content = table_row("th", header);
    for cells in rows {
        content += &table_row("td", cells);
    }
    format!("<div class=\"scroll\"><table class=\"{class}\">{content}</table></div>")
}

fn table_row(tag: &str, cells: &[impl Display]) -> String {
    let cells: String = cells.iter().map(|cell| format!("<{tag}>{cell}</{tag}>")).collect();
    format!("<tr>{cells}</tr>\n")
}

/// A table whose later rows, each a `noun`, are folded away.
pub(crate) fn folded_table(
    noun: &str,
    class: &str,
    header: &[&str],
    rows: &[Vec<String>],
) -> String {
    let (first, rest) = rows.split_at(rows.len().min(OPEN_ROWS));
    let mut html = table(class, header, first);
    if !rest.is_empty() {
        let count = counted(rest.len() as u64, &format!("more {noun}"));
        html +=
            &format!("<details><summary>{count}</summary>{}</details>", table(class, header, rest));
    }
    html
}
