//! Reading text files as people save them.

use std::io::Read;
use std::path::Path;

use hdmf_build::{Error, Result};
use hdmf_spec::text::{self, Data, Fault, Node, Pair};

const MOST_BYTES: u64 = 1 << 30;

/// All bytes, unless there are more than 1 GiB.
pub fn read_limited(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Error::limit("the bytes of a text file", MOST_BYTES));
    }
    Ok(bytes)
}

/// Hands a file's bytes to `parse`, and names the file in any error.
pub(crate) fn load<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let bytes = std::fs::File::open(path).map_err(Error::from).and_then(read_limited);
    bytes.and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(path.display()))
}

pub(crate) fn fault((line, cause): Fault) -> Error {
    Error::invalid(line.map_or(cause.clone(), |line| format!("line {line}: {cause}")))
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    Ok(text::decode(bytes).map_err(fault)?.into_owned())
}

/// A row of a sheet.
pub struct SheetRow {
    /// The line that it starts on, from 1.
    pub line: usize,
    /// Its cells, with no space around them and no empty ones at the end.
    pub cells: Vec<String>,
}

/// The rows of tab-separated text that aren't blank.
pub fn sheet_rows(bytes: &[u8]) -> Result<Vec<SheetRow>> {
    let text = decode(bytes)?.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(b'\t').has_headers(false).flexible(true);
    let mut rows = Vec::new();
    for record in reader.from_reader(text.as_bytes()).records() {
        let record = record.map_err(Error::invalid)?;
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        let rest = text.get(byte as usize..).unwrap_or_default();
        let own = rest.trim_start_matches('\n');
        let mut cells: Vec<_> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        // pandas writes the empty text of a lone column as `""`, and other rows count on its place.
        if !cells.is_empty() || record.len() == 1 && own.starts_with("\"\"") {
            rows.push(SheetRow { line: line as usize + rest.len() - own.len(), cells });
        }
    }
    Ok(rows)
}

pub(crate) fn yaml(bytes: &[u8]) -> Result<Node> {
    text::parse(bytes).map_err(fault)
}

pub(crate) fn expected(what: &str, node: &Node) -> Error {
    fault((node.line, format!("expected {what}, found {}", node.describe())))
}

/// The pairs of a mapping. An absent or empty node has none.
pub(crate) fn pairs(node: Option<&Node>) -> Result<&[Pair]> {
    match node {
        Some(Node { data: Data::Map(pairs), .. }) => Ok(pairs),
        Some(node) if !node.is_null() => Err(expected("a mapping", node)),
        _ => Ok(&[]),
    }
}

pub(crate) fn member<'a>(node: &'a Node, key: &str) -> Option<&'a Node> {
    let found = pairs(Some(node)).ok()?.iter().find(|pair| pair.key.trim() == key);
    found.map(|pair| &pair.value).filter(|value| !value.is_null())
}

pub(crate) fn text_at(node: &Node, key: &str) -> Result<Option<String>> {
    member(node, key).map(text_of).transpose()
}

pub(crate) fn text_of(node: &Node) -> Result<String> {
    Ok(node.text().ok_or_else(|| expected("text", node))?.trim().to_owned())
}

/// The items of a list. A lone value stands for a list of one.
pub(crate) fn items_at<'a>(node: &'a Node, key: &str) -> &'a [Node] {
    member(node, key).map_or(&[], |value| value.items().unwrap_or(std::slice::from_ref(value)))
}

pub(crate) fn texts_at(node: &Node, key: &str) -> Result<Vec<String>> {
    items_at(node, key).iter().map(text_of).collect()
}

pub(crate) fn flag_at(node: &Node, key: &str) -> Result<bool> {
    let Some(value) = member(node, key) else { return Ok(false) };
    match text_of(value)?.to_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(expected("true or false", value)),
    }
}
