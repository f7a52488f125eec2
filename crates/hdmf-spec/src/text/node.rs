//! The tree of a document.

use crate::Value;

/// The numbers that JSON lacks, as YAML spells them and as Python's JSON does.
const NON_FINITE: [(&str, &str); 3] =
    [(".nan", "NaN"), (".inf", "Infinity"), ("-.inf", "-Infinity")];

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

    pub(crate) fn null() -> Self {
        Self::bare("null")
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

    pub fn is_null(&self) -> bool {
        match &self.data {
            Data::Bare(text) => matches!(text.as_str(), "" | "~" | "null" | "Null" | "NULL"),
            _ => false,
        }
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

    /// The items of a list. Anything else stands for a list of one.
    pub fn one_or_many(&self) -> &[Self] {
        self.items().unwrap_or(std::slice::from_ref(self))
    }

    /// The value that YAML's core schema gives it, or `None` if it holds a null or a mapping.
    pub(crate) fn value(&self) -> Option<Value> {
        match &self.data {
            Data::Bare(text) if !self.is_null() => Some(bare_value(text)),
            Data::Quoted(text) => Some(Value::Text(text.clone())),
            Data::List(items) => {
                let values: Option<Vec<Value>> = items.iter().map(Self::value).collect();
                values.map(Value::List)
            }
            _ => None,
        }
    }

    /// How messages call it.
    pub fn describe(&self) -> String {
        match &self.data {
            Data::List(_) => "a list".to_owned(),
            Data::Map(_) => "a mapping".to_owned(),
            _ if self.is_null() => "nothing".to_owned(),
            Data::Bare(text) | Data::Quoted(text) => format!("`{text:.60}`"),
        }
    }
}

impl From<&Value> for Node {
    fn from(value: &Value) -> Self {
        match value {
            Value::Text(text) => Self::quoted(text),
            Value::List(items) => Self::list(items.iter().map(Self::from)),
            Value::Float(float) if float.is_nan() => Self::bare(".nan"),
            Value::Float(f64::INFINITY) => Self::bare(".inf"),
            Value::Float(f64::NEG_INFINITY) => Self::bare("-.inf"),
            _ => Self::bare(value),
        }
    }
}

/// YAML's spelling of a bare word of Python's JSON.
pub(super) fn yaml_spelling(word: &str) -> &str {
    let found = NON_FINITE.iter().find(|(_, json)| *json == word);
    found.map_or(word, |(yaml, _)| yaml)
}

/// The spelling that Python's JSON has for a bare word of YAML.
pub(super) fn json_spelling(word: &str) -> &str {
    let found = NON_FINITE.iter().find(|(yaml, _)| *yaml == word);
    found.map_or(word, |(_, json)| json)
}

fn bare_value(text: &str) -> Value {
    match text {
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Float(f64::NAN),
        ".inf" | ".Inf" | ".INF" | "+.inf" => Value::Float(f64::INFINITY),
        "-.inf" | "-.Inf" | "-.INF" => Value::Float(f64::NEG_INFINITY),
        _ => number(text).unwrap_or_else(|| Value::from(text)),
    }
}

fn number(text: &str) -> Option<Value> {
    if let Some(int) = integer(text) {
        return Some(Value::Int(int));
    }
    // Rust also reads the words `nan` and `inf`, which are text in YAML.
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok().map(Value::Float)
}

fn integer(text: &str) -> Option<i128> {
    if let Some(digits) = text.strip_prefix("0x") {
        i128::from_str_radix(digits, 16).ok()
    } else if let Some(digits) = text.strip_prefix("0o") {
        i128::from_str_radix(digits, 8).ok()
    } else {
        text.parse().ok()
    }
}
