//! Choosing the parser for a document.

use super::decode::decode;
use super::fault::Fault;
use super::node::Node;
use super::parse_json::parse_json;
use super::parse_yaml::parse_yaml;
use crate::limits::DOCUMENT_BYTES;

/// Parses one document of YAML or JSON.
///
/// # Errors
///
/// It fails if the bytes are neither, hold no document or several, or are past one of the
/// [`limits`](crate::limits).
pub fn parse(bytes: &[u8]) -> Result<Node, Fault> {
    if bytes.len() > DOCUMENT_BYTES {
        let message = format!("the file is past the limit of {DOCUMENT_BYTES} bytes");
        return Err(Fault::new(None, message));
    }
    let text = decode(bytes)?;
    let is_json = starts_like_json(&text);

    // Cached specs are one line of JSON, which has no line numbers to lose to the faster parser.
    if is_json
        && !text.trim_end().contains('\n')
        && let Some(root) = parse_json(&text)
    {
        return Ok(root);
    }
    match parse_yaml(&text, is_json) {
        // YAML has no surrogate pairs, which JSON writers use for characters past U+FFFF.
        Err(fault) if is_json => parse_json(&text).ok_or(fault),
        parsed => parsed,
    }
}

fn starts_like_json(text: &str) -> bool {
    let inside = text.trim_start().strip_prefix('{');
    inside.is_some_and(|inside| inside.trim_start().starts_with('"'))
}
