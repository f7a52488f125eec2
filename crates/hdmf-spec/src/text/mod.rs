//! YAML and JSON text as a tree that remembers lines and spellings.
//!
//! It is shared with the other crates of this project, and is no part of the API.

mod decode;
mod emit;
mod parse;

pub use decode::decode;
pub(crate) use emit::{to_json, to_yaml};
pub use parse::parse;

use crate::Value;

/// Why a document can't be read, and on which line.
pub type Fault = (Option<usize>, String);

#[derive(Debug, Clone)]
pub struct Node {
    pub line: Option<usize>,
    pub data: Data,
}

#[derive(Debug, Clone)]
pub enum Data {
    /// An unquoted scalar as typed, so that a version `1.10` isn't taken for the number 1.1.
    Bare(String),
    Quoted(String),
    List(Vec<Node>),
    Map(Vec<Pair>),
}

#[derive(Debug, Clone)]
pub struct Pair {
    pub key: String,
    pub line: Option<usize>,
    pub value: Node,
}

impl Node {
    pub(crate) fn new(data: Data) -> Self {
        Self { line: None, data }
    }

    pub(crate) fn bare(text: impl ToString) -> Self {
        Self::new(Data::Bare(text.to_string()))
    }

    pub(crate) fn quoted(text: impl Into<String>) -> Self {
        Self::new(Data::Quoted(text.into()))
    }

    pub(crate) fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Data::List(items.into_iter().collect()))
    }

    /// A mapping of those pairs that have a value.
    pub(crate) fn map(pairs: impl IntoIterator<Item = (impl Into<String>, Option<Self>)>) -> Self {
        let pairs = pairs
            .into_iter()
            .filter_map(|(key, value)| Some(Pair { key: key.into(), line: None, value: value? }));
        Self::new(Data::Map(pairs.collect()))
    }

    pub fn is_null(&self) -> bool {
        matches!(&self.data, Data::Bare(text) if matches!(&**text, "" | "~" | "null" | "Null" | "NULL"))
    }

    /// Any scalar but null, as it was typed.
    pub fn text(&self) -> Option<&str> {
        match &self.data {
            Data::Bare(text) | Data::Quoted(text) if !self.is_null() => Some(text),
            _ => None,
        }
    }

    pub fn items(&self) -> Option<&[Self]> {
        match &self.data {
            Data::List(items) => Some(items),
            _ => None,
        }
    }

    /// The value that YAML's core schema gives it; `None` if it holds a null or a mapping.
    pub(crate) fn value(&self) -> Option<Value> {
        match &self.data {
            Data::Bare(text) if !self.is_null() => Some(bare_value(text)),
            Data::Quoted(text) => Some(Value::Text(text.clone())),
            Data::List(items) => {
                items.iter().map(Self::value).collect::<Option<_>>().map(Value::List)
            }
            _ => None,
        }
    }

    /// How messages call it.
    pub fn describe(&self) -> String {
        match (&self.data, self.text()) {
            (Data::List(_), _) => "a list".to_owned(),
            (Data::Map(_), _) => "a mapping".to_owned(),
            (_, Some(text)) => format!("`{text:.60}`"),
            (_, None) => "nothing".to_owned(),
        }
    }
}

fn bare_value(text: &str) -> Value {
    let radix = |prefix, radix| i128::from_str_radix(text.strip_prefix(prefix)?, radix).ok();
    match text {
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Float(f64::NAN),
        ".inf" | ".Inf" | ".INF" | "+.inf" => Value::Float(f64::INFINITY),
        "-.inf" | "-.Inf" | "-.INF" => Value::Float(f64::NEG_INFINITY),
        _ => match (text.parse().ok().or(radix("0x", 16)).or(radix("0o", 8)), text.parse()) {
            (Some(int), _) => Value::Int(int),
            // Rust also reads the words `nan` and `inf`, which are text in YAML.
            (_, Ok(float)) if text.bytes().any(|b| b.is_ascii_digit()) => Value::Float(float),
            _ => Value::Text(text.to_owned()),
        },
    }
}

impl From<&Value> for Node {
    fn from(value: &Value) -> Self {
        match value {
            Value::Text(text) => Self::quoted(text),
            Value::List(items) => Self::list(items.iter().map(Self::from)),
            Value::Float(float) if float.is_nan() => Self::bare(".nan"),
            Value::Float(float) if float.is_infinite() => {
                Self::bare(if *float < 0.0 { "-.inf" } else { ".inf" })
            }
            _ => Self::bare(value),
        }
    }
}
