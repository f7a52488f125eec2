//! Taking values from YAML, with an error that names the line of one that is wrong.

use hdmf_build::{Error, Result};
use hdmf_spec::text::{Data, Node, Pair};

use crate::error::{TermError, syntax_error};

pub(crate) fn parse(bytes: &[u8]) -> Result<Node> {
    hdmf_spec::text::parse(bytes).map_err(syntax_error)
}

pub(crate) fn unexpected(node: &Node, wanted: &'static str) -> Error {
    TermError::Unexpected { wanted, found: node.describe() }.on_line(node.line)
}

/// The pairs of a mapping. A null has none.
pub(crate) fn pairs_of(node: &Node) -> Result<&[Pair]> {
    match &node.data {
        Data::Map(pairs) => Ok(pairs),
        _ if node.is_null() => Ok(&[]),
        _ => Err(unexpected(node, "a mapping")),
    }
}

pub(crate) fn check_is_mapping(node: &Node) -> Result<()> {
    pairs_of(node)?;
    Ok(())
}

pub(crate) fn text_of(node: &Node) -> Result<String> {
    let text = node.text().ok_or_else(|| unexpected(node, "text"))?;
    Ok(text.trim().to_owned())
}

/// The value of `key`, if the node is a mapping and that value isn't null.
pub(crate) fn member<'a>(node: &'a Node, key: &str) -> Option<&'a Node> {
    let Data::Map(pairs) = &node.data else { return None };
    let pair = pairs.iter().find(|pair| pair.key.trim() == key)?;
    if pair.value.is_null() { None } else { Some(&pair.value) }
}

pub(crate) fn pairs_at<'a>(node: &'a Node, key: &str) -> Result<&'a [Pair]> {
    member(node, key).map_or(Ok(&[]), pairs_of)
}

pub(crate) fn text_at(node: &Node, key: &str) -> Result<Option<String>> {
    member(node, key).map(text_of).transpose()
}

/// The items of a list. A lone value stands for a list of one.
pub(crate) fn items_at<'a>(node: &'a Node, key: &str) -> &'a [Node] {
    member(node, key).map_or(&[], Node::one_or_many)
}

pub(crate) fn texts_at(node: &Node, key: &str) -> Result<Vec<String>> {
    items_at(node, key).iter().map(text_of).collect()
}

/// A flag that is false unless it is given.
pub(crate) fn flag_at(node: &Node, key: &str) -> Result<bool> {
    let Some(value) = member(node, key) else { return Ok(false) };
    match text_of(value)?.to_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(unexpected(value, "true or false")),
    }
}
