//! Reading JSON.

use hdmf_build::backend::escape;
use hdmf_build::{Error, Result, limits};

use super::Json;

/// How often a growing document is held against the memory that is free.
const VALUES_BETWEEN_CHECKS: usize = 1 << 19;

pub(crate) fn parse(text: &[u8]) -> Result<Json> {
    Parser::whole(text, |parser| parser.value(0))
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
    values: usize,
}

impl<'a> Parser<'a> {
    fn whole<T>(text: &'a [u8], read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if text.len() as u64 > limits::METADATA_BYTES {
            return Err(Error::limit("the size of the JSON document", "1 GiB"));
        }
        // Its text is held as parsed, as values, and again as it is written.
        limits::check_memory(4 * text.len() as u64, "the JSON document")?;
        let mut parser = Self {
            text: text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text),
            at: 0,
            values: 0,
        };
        let value = read(&mut parser)?;
        if parser.peek().is_some() { Err(parser.expected("the end")) } else { Ok(value) }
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
        self.expect(b':').map(|()| key)
    }

    fn value(&mut self, depth: usize) -> Result<Json> {
        if depth > limits::NESTING {
            return Err(Error::limit("the nesting of the JSON document", limits::NESTING));
        }
        self.values += 1;
        if self.values > limits::JSON_VALUES {
            return Err(Error::limit(
                "the number of values in the JSON document",
                limits::JSON_VALUES,
            ));
        }
        if self.values.is_multiple_of(VALUES_BETWEEN_CHECKS) {
            limits::check_memory(self.values as u64 * Json::PEAK_BYTES, "the JSON document")?;
        }
        Ok(match self.peek() {
            Some(b'{') => Json::Object(
                self.sequence(b'{', b'}', |parser| Ok((parser.key()?, parser.value(depth + 1)?)))?,
            ),
            Some(b'[') => Json::List(self.sequence(b'[', b']', |parser| parser.value(depth + 1))?),
            Some(b'"') => Json::Text(self.string()?),
            _ => self.word()?,
        })
    }

    fn word(&mut self) -> Result<Json> {
        let len = self
            .rest()
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte))
            .count();
        let word = std::str::from_utf8(&self.rest()[..len]).unwrap_or_default();
        let is_number =
            word.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
        let value = match word {
            "null" => Some(Json::Null),
            "true" | "false" => Some(Json::Bool(word == "true")),
            "NaN" | "Infinity" | "-Infinity" => word.parse().map(Json::Float).ok(),
            _ if is_number => {
                word.parse().map(Json::Int).ok().or_else(|| word.parse().map(Json::Float).ok())
            }
            _ => None,
        };
        self.at += len;
        value.ok_or_else(|| self.expected("a value"))
    }

    /// Passes the characters up to a quote or a backslash, and that byte too.
    fn plain_run(&mut self) -> Result<(&'a [u8], u8)> {
        let rest = self.rest();
        let len = rest
            .iter()
            .position(|byte| matches!(byte, b'"' | b'\\'))
            .ok_or_else(|| self.expected("`\"`"))?;
        self.at += len + 1;
        Ok((&rest[..len], rest[len]))
    }

    fn string(&mut self) -> Result<String> {
        self.expect(b'"')?;
        let mut text = String::new();
        loop {
            let (run, end) = self.plain_run()?;
            text += &std::str::from_utf8(run).map_or_else(|_| escape(run), Into::into);
            if end == b'"' {
                return Ok(text);
            }
            self.at += 1;
            match self.text.get(self.at - 1) {
                Some(b'u') => self.code_point(&mut text)?,
                Some(b'n') => text.push('\n'),
                Some(b't') => text.push('\t'),
                Some(b'r') => text.push('\r'),
                Some(b'b') => text.push('\u{8}'),
                Some(b'f') => text.push('\u{c}'),
                Some(&byte @ (b'"' | b'\\' | b'/')) => text.push(byte.into()),
                _ => return Err(self.expected("an escape")),
            }
        }
    }

    fn code_point(&mut self, text: &mut String) -> Result<()> {
        let unit = |digits: Option<&[u8]>| {
            digits?
                .iter()
                .try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)?))
        };
        let first =
            unit(self.rest().get(..4)).ok_or_else(|| self.expected("four hexadecimal digits"))?;
        self.at += 4;
        match (first, unit(self.rest().strip_prefix(b"\\u").and_then(|rest| rest.get(..4)))) {
            (0xD800..0xDC00, Some(second @ 0xDC00..0xE000)) => {
                self.at += 6;
                text.extend(char::from_u32(0x1_0000 + ((first - 0xD800) << 10) + second - 0xDC00));
            }
            // Python's way to carry a byte that isn't UTF-8.
            (0xDC80..0xDD00, _) => *text += &escape(&[first as u8]),
            _ => text.push(char::from_u32(first).unwrap_or(char::REPLACEMENT_CHARACTER)),
        }
        Ok(())
    }

    /// Passes one value, checking only that its brackets and quotes close.
    fn skip(&mut self) -> Result<&'a [u8]> {
        if !matches!(self.peek(), Some(b'{' | b'[' | b'"')) {
            let start = self.at;
            return self.word().map(|_| &self.text[start..self.at]);
        }
        let (start, mut depth) = (self.at, 0_usize);
        loop {
            let byte = *self.text.get(self.at).ok_or_else(|| self.expected("a closing bracket"))?;
            self.at += 1;
            match byte {
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                b'"' => {
                    while self.plain_run()?.1 != b'"' {
                        self.at += 1;
                    }
                }
                _ => {}
            }
            if depth == 0 {
                return Ok(&self.text[start..self.at]);
            }
        }
    }
}
