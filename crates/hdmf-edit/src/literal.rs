//! Values that have a shape, but no stored type yet.

use hdmf_build::{Array, DataType, Error, Number, Result, Values};

const MOST_AXES: usize = 32;

pub(crate) struct Literal {
    pub(crate) shape: Vec<u64>,
    pub(crate) items: Vec<Item>,
}

pub(crate) enum Item {
    /// It was typed without quotes, so the field decides what it is.
    Word(String),
    Text(String),
    Number(Number),
    Bool(bool),
}

impl Literal {
    pub(crate) fn word(text: &str) -> Self {
        Self { shape: Vec::new(), items: vec![Item::Word(text.to_owned())] }
    }

    /// Parses a list such as `[[1, 2], [3, 4]]`, `[mouse, cortex]` or `["Doe, Jane"]`.
    pub(crate) fn list(text: &str) -> Result<Self> {
        let mut parser = Parser { rest: text, items: Vec::new() };
        let shape = parser.value(0)?;
        if !parser.rest.trim().is_empty() {
            return Err(parser.expected("nothing after the list"));
        }
        Ok(Self { shape, items: parser.items })
    }

    pub(crate) fn of_array(array: &Array) -> Result<Self> {
        let values = array.values();
        let items = match (values, array.dtype()) {
            (Values::Bool(flags), _) => flags.iter().copied().map(Item::Bool).collect(),
            (_, DataType::Text(_)) => {
                array.clone().into_vec()?.into_iter().map(Item::Text).collect()
            }
            (_, dtype) if dtype.is_numeric() => {
                (0..values.len()).filter_map(|at| values.number(at)).map(Item::Number).collect()
            }
            (_, dtype) => {
                let cause = format!("expected text, numbers or booleans, found {dtype}");
                return Err(Error::unsupported(cause));
            }
        };
        Ok(Self { shape: array.shape().axes().to_vec(), items })
    }
}

impl Item {
    pub(crate) fn to_text(&self) -> Result<&str> {
        match self {
            Self::Word(text) | Self::Text(text) => Ok(text),
            _ => Err(self.is_no("text")),
        }
    }

    pub(crate) fn to_bool(&self) -> Result<bool> {
        match self {
            Self::Bool(flag) => Ok(*flag),
            Self::Word(word) if word.trim().eq_ignore_ascii_case("true") => Ok(true),
            Self::Word(word) if word.trim().eq_ignore_ascii_case("false") => Ok(false),
            _ => Err(self.is_no("true or false")),
        }
    }

    /// A typed fraction or exponent is refused, as parsing it may round it to a whole number.
    pub(crate) fn to_integer(&self) -> Result<Number> {
        let integer = match self {
            Self::Number(number) => number.to_i128(),
            Self::Word(word) => without_zero_fraction(word.trim()).parse().ok(),
            _ => None,
        };
        integer.map(Number::Int).ok_or_else(|| self.is_no("a whole number"))
    }

    pub(crate) fn to_number(&self) -> Result<Number> {
        let word = match self {
            Self::Number(number) => return Ok(*number),
            Self::Word(word) => word.trim(),
            _ => return Err(self.is_no("a number")),
        };
        let float: f64 = word.parse().map_err(|error| self.is_no("a number").caused_by(error))?;
        let digits = word.split(['e', 'E']).next().unwrap_or_default();
        let is_nonzero = digits.contains(|digit| matches!(digit, '1'..='9'));
        if is_nonzero && (float == 0.0 || float.is_infinite()) {
            return Err(Error::invalid(format!("{word} is outside the range of float64")));
        }
        // As an integer it is refused by a type that would round it. Zero keeps its sign.
        match word.parse() {
            Ok(integer) if is_nonzero => Ok(Number::Int(integer)),
            _ => Ok(Number::Float(float)),
        }
    }

    fn is_no(&self, wanted: &str) -> Error {
        let found = match self {
            Self::Word(word) => format!("{word:?}"),
            Self::Text(text) => format!("the text {text:?}"),
            Self::Number(number) => format!("the number {number}"),
            Self::Bool(flag) => flag.to_string(),
        };
        Error::invalid(format!("expected {wanted}, found {found}"))
    }
}

fn without_zero_fraction(word: &str) -> &str {
    match word.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
        _ => word,
    }
}

struct Parser<'a> {
    rest: &'a str,
    items: Vec<Item>,
}

impl Parser<'_> {
    fn take(&mut self, sign: char) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(sign) else { return false };
        self.rest = rest;
        true
    }

    /// Reads a list or an item, and gives its shape.
    fn value(&mut self, depth: usize) -> Result<Vec<u64>> {
        if !self.take('[') {
            let item = self.item()?;
            self.items.push(item);
            return Ok(Vec::new());
        }
        if depth == MOST_AXES {
            return Err(Error::limit("the depth of the list", MOST_AXES));
        }
        if self.take(']') {
            return Ok(vec![0]);
        }
        let inner = self.value(depth + 1)?;
        let mut length = 1;
        while !self.take(']') {
            if !self.take(',') {
                return Err(self.expected("`,` or `]`"));
            }
            if self.value(depth + 1)? != inner {
                return Err(Error::invalid("the rows of the list differ in length"));
            }
            length += 1;
        }
        Ok([vec![length], inner].concat())
    }

    fn item(&mut self) -> Result<Item> {
        self.rest = self.rest.trim_start();
        if self.rest.starts_with('"') {
            let mut texts = serde_json::Deserializer::from_str(self.rest).into_iter();
            let text = texts.next().transpose();
            let text = text.map_err(|error| self.expected("text as in JSON").caused_by(error))?;
            self.rest = &self.rest[texts.byte_offset()..];
            return Ok(Item::Text(text.unwrap_or_default()));
        }
        if self.take('\'') {
            let (text, rest) =
                self.rest.split_once('\'').ok_or_else(|| self.expected("a closing `'`"))?;
            self.rest = rest;
            return Ok(Item::Text(text.to_owned()));
        }
        let end = self.rest.find([',', '[', ']']).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        if word.is_empty() {
            return Err(self.expected("an item"));
        }
        self.rest = rest;
        Ok(Item::Word(word.trim_end().to_owned()))
    }

    fn expected(&self, wanted: &str) -> Error {
        let next: String = self.rest.chars().take(20).collect();
        let found = if next.is_empty() { "its end".to_owned() } else { format!("{next:?}") };
        Error::invalid(format!(
            "a list is written as [1, 2] or [\"a\", \"b\"]; expected {wanted}, found {found}"
        ))
    }
}
