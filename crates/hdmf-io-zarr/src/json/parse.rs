//! Reading JSON.

use hdmf_build::backend::escape;
use hdmf_build::{Error, Result, limits};

use super::value::Json;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// How often a growing document is held against the memory that is free.
const VALUES_BETWEEN_CHECKS: usize = 1 << 19;

pub(crate) fn parse(text: &[u8]) -> Result<Json> {
    Parser::whole(text, |parser| parser.value(0))
}

/// Reads back what we wrote of a value that was in memory, and so is held to no limit.
pub(crate) fn parse_own(text: &[u8]) -> Result<Json> {
    Parser { text, at: 0, values: 0, has_limits: false }.value(0)
}

/// The members of an object, each with its value's text, so that a large document is parsed only where needed.
pub(crate) fn members(text: &[u8]) -> Result<Vec<(String, &[u8])>> {
    Parser::whole(text, |parser| {
        parser.sequence(b'{', b'}', |parser| Ok((parser.key()?, parser.skip()?)))
    })
}

struct Parser<'a> {
    text: &'a [u8],
    at: usize,
    /// How many values have been read.
    values: usize,
    has_limits: bool,
}

impl<'a> Parser<'a> {
    fn whole<T>(text: &'a [u8], read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if text.len() as u64 > limits::METADATA_BYTES {
            return Err(Error::limit("the size of the JSON document", "1 GiB"));
        }
        // Its text is held as parsed, as values, and again as it is written.
        limits::check_memory(4 * text.len() as u64, "the JSON document")?;
        let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
        let mut parser = Self { text, at: 0, values: 0, has_limits: true };
        let value = read(&mut parser)?;
        if parser.peek().is_some() {
            return Err(parser.expected("the end"));
        }
        Ok(value)
    }

    fn expected(&self, what: &str) -> Error {
        let line = 1 + self.text.iter().take(self.at).filter(|&&byte| byte == b'\n').count();
        Error::corrupt(format!("this is not JSON: expected {what} on line {line}"))
    }

    fn rest(&self) -> &'a [u8] {
        self.text.get(self.at..).unwrap_or_default()
    }

    /// The next byte that isn't white space.
    fn peek(&mut self) -> Option<u8> {
        self.at += self.rest().iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        self.rest().first().copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(byte)))) }
    }

    fn sequence<T>(
        &mut self,
        open: u8,
        close: u8,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(b',')?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn key(&mut self) -> Result<String> {
        let key = self.string()?;
        self.expect(b':')?;
        Ok(key)
    }

    /// Holds one more value against the limits.
    fn count_value(&mut self, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            return Err(Error::limit("the nesting of the JSON document", limits::NESTING));
        }
        self.values += 1;
        if self.values > limits::JSON_VALUES {
            let what = "the number of values in the JSON document";
            return Err(Error::limit(what, limits::JSON_VALUES));
        }
        if self.values.is_multiple_of(VALUES_BETWEEN_CHECKS) {
            limits::check_memory(self.values as u64 * Json::PEAK_BYTES, "the JSON document")?;
        }
        Ok(())
    }

    fn value(&mut self, depth: usize) -> Result<Json> {
        if self.has_limits {
            self.count_value(depth)?;
        }
        let item = |parser: &mut Self| parser.value(depth + 1);
        let member = |parser: &mut Self| Ok((parser.key()?, item(parser)?));
        Ok(match self.peek() {
            Some(b'{') => Json::Object(self.sequence(b'{', b'}', member)?),
            Some(b'[') => Json::List(self.sequence(b'[', b']', item)?),
            Some(b'"') => Json::Text(self.string()?),
            _ => self.word()?,
        })
    }

    /// A number, a boolean or null.
    fn word(&mut self) -> Result<Json> {
        let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
        let length = self.rest().iter().take_while(is_in_word).count();
        let word = std::str::from_utf8(&self.rest()[..length]).unwrap_or_default();
        self.at += length;
        read_word(word).ok_or_else(|| self.expected("a value"))
    }

    /// Passes the characters up to a quote or a backslash, and that byte too. It gives both.
    fn plain_run(&mut self) -> Result<(&'a [u8], u8)> {
        let rest = self.rest();
        let Some(length) = rest.iter().position(|byte| matches!(byte, b'"' | b'\\')) else {
            return Err(self.expected("`\"`"));
        };
        self.at += length + 1;
        Ok((&rest[..length], rest[length]))
    }

    fn string(&mut self) -> Result<String> {
        self.expect(b'"')?;
        let mut text = String::new();
        loop {
            let (run, end) = self.plain_run()?;
            match std::str::from_utf8(run) {
                Ok(run) => text.push_str(run),
                Err(_) => text.push_str(&escape(run)),
            }
            if end == b'"' {
                return Ok(text);
            }
            self.escape_sequence(&mut text)?;
        }
    }

    /// Reads what follows a backslash.
    fn escape_sequence(&mut self, text: &mut String) -> Result<()> {
        let letter = self.rest().first();
        self.at += 1;
        match letter {
            Some(b'u') => self.code_point(text)?,
            Some(b'n') => text.push('\n'),
            Some(b't') => text.push('\t'),
            Some(b'r') => text.push('\r'),
            Some(b'b') => text.push('\u{8}'),
            Some(b'f') => text.push('\u{c}'),
            Some(&byte @ (b'"' | b'\\' | b'/')) => text.push(byte.into()),
            _ => return Err(self.expected("an escape")),
        }
        Ok(())
    }

    fn code_point(&mut self, text: &mut String) -> Result<()> {
        let first =
            read_code_unit(self.rest()).ok_or_else(|| self.expected("four hexadecimal digits"))?;
        self.at += 4;
        let second = self.rest().strip_prefix(b"\\u").and_then(read_code_unit);
        match (first, second) {
            // A pair of surrogates is one character.
            (0xD800..0xDC00, Some(second @ 0xDC00..0xE000)) => {
                self.at += 6;
                text.extend(char::from_u32(0x1_0000 + ((first - 0xD800) << 10) + second - 0xDC00));
            }
            // This is Python's way to carry a byte that isn't UTF-8.
            (0xDC80..0xDD00, _) => text.push_str(&escape(&[first as u8])),
            _ => text.push(char::from_u32(first).unwrap_or(char::REPLACEMENT_CHARACTER)),
        }
        Ok(())
    }

    /// Passes one value, checking only that its brackets and quotes close.
    fn skip(&mut self) -> Result<&'a [u8]> {
        let first = self.peek();
        let start = self.at;
        if matches!(first, Some(b'{' | b'[' | b'"')) {
            self.skip_enclosed()?;
        } else {
            self.word()?;
        }
        Ok(&self.text[start..self.at])
    }

    fn skip_enclosed(&mut self) -> Result<()> {
        let mut depth = 0_usize;
        loop {
            let byte = *self.text.get(self.at).ok_or_else(|| self.expected("a closing bracket"))?;
            self.at += 1;
            match byte {
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                b'"' => {
                    while let (_, b'\\') = self.plain_run()? {
                        self.at += 1;
                    }
                }
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}

fn read_word(word: &str) -> Option<Json> {
    let is_number = word.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
    let float = || word.parse().ok().map(Json::Float);
    match word {
        "null" => Some(Json::Null),
        "true" => Some(Json::Bool(true)),
        "false" => Some(Json::Bool(false)),
        "NaN" | "Infinity" | "-Infinity" => float(),
        _ if is_number => word.parse().ok().map(Json::Int).or_else(float),
        _ => None,
    }
}

/// The number that the first four bytes spell in hexadecimal.
fn read_code_unit(digits: &[u8]) -> Option<u32> {
    let mut unit = 0;
    for &digit in digits.get(..4)? {
        unit = unit << 4 | char::from(digit).to_digit(16)?;
    }
    Some(unit)
}
