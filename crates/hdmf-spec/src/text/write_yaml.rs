//! Writing the tree as YAML, with `serde_yaml`.
//!
//! `serde_yaml` follows YAML 1.2, and has no setting for the style of a scalar. It leaves the texts
//! `no`, `1_000` and `2024-01-02` bare, which Python's parsers read as a boolean, a number and a
//! date, and it writes the number `1e-7`, which PyYAML reads as text. So such a scalar is handed to
//! it behind a control character, which it can only write as an escape inside double quotes, on
//! one line. That mark is then taken out of the output.

use serde::{Serialize, Serializer};

use super::node::{Data, Node};
use crate::Value;

/// A control character in front of a scalar.
struct Mark {
    character: char,
    /// How a marked scalar starts in the output. No text can look like this, since all text with a
    /// `"` in it is marked, and is written with a backslash in front of that `"`.
    written: &'static str,
}

/// It marks text, which keeps its quotes.
const TEXT_MARK: Mark = Mark { character: '\0', written: r#" "\0"# };
/// It marks a number, which loses them.
const NUMBER_MARK: Mark = Mark { character: '\u{7}', written: r#" "\a"# };

/// The words that YAML 1.1 reads as booleans or as null.
const KEYWORDS: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];

/// A mapping as YAML that parsers of versions 1.1 and 1.2 read alike.
pub(crate) fn to_yaml(mapping: &Node) -> String {
    let marked = serde_yaml::to_string(&Marked(mapping))
        .expect("a tree of mappings, lists and scalars can always be written to memory");
    let mut yaml = String::with_capacity(marked.len());
    for line in marked.lines() {
        yaml.push_str(&without_mark(line));
        yaml.push('\n');
    }
    yaml
}

fn without_mark(line: &str) -> String {
    if let Some((key, text)) = line.split_once(TEXT_MARK.written) {
        format!("{key} \"{text}")
    } else if let Some((key, number)) = line.split_once(NUMBER_MARK.written) {
        format!("{key} {}", number.trim_end_matches('"'))
    } else {
        line.to_owned()
    }
}

/// A node that is serialized with marks.
struct Marked<'a>(&'a Node);

impl Serialize for Marked<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(node) = self;
        match &node.data {
            Data::Map(pairs) => {
                serializer.collect_map(pairs.iter().map(|pair| (&pair.key, Marked(&pair.value))))
            }
            Data::List(items) => serializer.collect_seq(items.iter().map(Marked)),
            Data::Quoted(text) => serialize_text(text, serializer),
            Data::Bare(word) => match node.value() {
                None => serializer.serialize_unit(),
                Some(Value::Bool(flag)) => serializer.serialize_bool(flag),
                Some(Value::Int(int)) => serializer.serialize_i128(int),
                Some(Value::Float(float)) => serialize_float(float, serializer),
                Some(Value::Text(_) | Value::List(_)) => serialize_text(word, serializer),
            },
        }
    }
}

fn serialize_text<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    if is_text_to_every_parser(text) {
        return serializer.serialize_str(text);
    }
    serializer.serialize_str(&format!("{}{text}", TEXT_MARK.character))
}

/// Whether it is one line of words, which can't be taken for a number, a date or a keyword.
fn is_text_to_every_parser(text: &str) -> bool {
    let is_harmless = |c: char| c.is_alphanumeric() || " _-./()';=+,".contains(c);
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(is_harmless)
        && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text))
}

/// In YAML 1.1, a number with an exponent needs a point, and the exponent needs a sign.
fn serialize_float<S: Serializer>(float: f64, serializer: S) -> Result<S::Ok, S::Error> {
    let spelling = format!("{float:?}");
    let Some((mantissa, exponent)) = spelling.split_once('e') else {
        return serializer.serialize_f64(float);
    };
    let point = if mantissa.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    let mark = NUMBER_MARK.character;
    serializer.serialize_str(&format!("{mark}{mantissa}{point}e{sign}{exponent}"))
}
