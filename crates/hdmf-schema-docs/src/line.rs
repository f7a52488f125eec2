//! A line of text, code and links, in no particular markup.

pub(crate) type Line = Vec<Span>;

pub(crate) enum Span {
    Text(String),
    Code(String),
    Link { text: String, page: String },
}

impl Span {
    pub(crate) fn text(text: impl AsRef<str>) -> Self {
        Self::Text(one_line(text.as_ref()))
    }

    pub(crate) fn code(code: impl ToString) -> Self {
        // Neither markup can escape a backtick inside code.
        Self::Code(one_line(&code.to_string()).trim().replace('`', "'"))
    }

    /// A link to the page with the id `page`.
    pub(crate) fn link(text: &str, page: &str) -> Self {
        Self::Link { text: one_line(text), page: page.to_owned() }
    }
}

/// A line that is only text.
pub(crate) fn plain(text: impl AsRef<str>) -> Line {
    vec![Span::text(text)]
}

pub(crate) fn joined(spans: impl IntoIterator<Item = Span>, separator: &str) -> Line {
    let mut line = Vec::new();
    for span in spans {
        if !line.is_empty() {
            line.push(Span::text(separator));
        }
        line.push(span);
    }
    line
}

pub(crate) fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c.is_control(), " ")
}

/// `text` with a backslash before each of the `special` characters.
pub(crate) fn escape(text: &str, special: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if special.contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
