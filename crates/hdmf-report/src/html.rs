//! Text for the page.

use hdmf_build::{Array, Error, Values};

/// Text that is safe in an element or a quoted attribute, with invisible controls spelt out.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => safe += &format!("&#{};", u32::from(character)),
            '\n' | '\r' | '\t' => safe.push(character),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                safe.extend(character.escape_default())
            }
            _ if character.is_control() => safe.extend(character.escape_default()),
            _ => safe.push(character),
        }
    }
    safe
}

pub(crate) fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The cause without the file's location, as the page may be passed on.
pub(crate) fn cause(error: &Error) -> String {
    error.object().map_or(error.cause().to_owned(), |object| format!("{object}: {}", error.cause()))
}

pub(crate) fn problem(error: &Error) -> String {
    format!("<p class=\"problem\">{}</p>", escape(&cause(error)))
}

/// `12,345`
pub(crate) fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub(crate) fn size(bytes: u64) -> String {
    let power = bytes.max(1).ilog(1000) as usize;
    let unit = ["B", "kB", "MB", "GB", "TB", "PB", "EB"][power];
    format!("{:.*} {unit}", power.min(1), bytes as f64 / 1000_f64.powi(power as i32))
}

pub(crate) fn shape(axes: &[u64]) -> String {
    axes.iter().map(|&axis| grouped(axis)).collect::<Vec<_>>().join(" × ")
}

/// A number with about `digits` significant digits.
pub(crate) fn rounded(number: f64, digits: usize) -> String {
    let number = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    if number == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e7).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// The first values as one line, not yet escaped.
pub(crate) fn brief(array: &Array) -> String {
    const MOST: usize = 16;
    let values = array.values();
    let text = |at| match values {
        Values::Text(texts) => texts.text(at).map(|text| shortened(&text, 2000)),
        _ => values.show(at).map(|text| shortened(&text, 200)),
    };
    let first: Vec<_> = (0..values.len().min(MOST)).filter_map(text).collect();
    first.join(", ") + if values.len() > MOST { ", …" } else { "" }
}

/// A table of cells that are HTML already.
pub(crate) fn table(class: &str, header: &[String], rows: &[Vec<String>]) -> String {
    let row = |tag: &str, cells: &[String]| {
        let cells: String = cells.iter().map(|cell| format!("<{tag}>{cell}</{tag}>")).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let (head, body) = (row("th", header), rows.iter().map(|cells| row("td", cells)));
    let body: String = body.collect();
    format!("<div class=\"scroll\"><table class=\"{class}\">{head}{body}</table></div>")
}

/// A table whose later rows, each a `noun`, are folded away.
pub(crate) fn folded_table(
    noun: &str,
    class: &str,
    header: &[String],
    rows: &[Vec<String>],
) -> String {
    const OPEN_ROWS: usize = 12;
    let (first, rest) = rows.split_at(rows.len().min(OPEN_ROWS));
    let mut html = table(class, header, first);
    if !rest.is_empty() {
        let count = counted(rest.len() as u64, &format!("more {noun}"));
        html +=
            &format!("<details><summary>{count}</summary>{}</details>", table(class, header, rest));
    }
    html
}
