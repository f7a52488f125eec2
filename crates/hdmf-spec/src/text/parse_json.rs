//! Parsing strict JSON, which is fast but gives no line numbers.

use serde_json::Value as Json;

use super::node::{Data, Node, Pair};
use crate::limits;

/// Gives `None` for text that isn't JSON or is past a limit. The YAML parser then says why.
pub(super) fn parse_json(text: &str) -> Option<Node> {
    let json = serde_json::from_str(text).ok()?;
    let mut node_count = 0;
    to_node(json, &mut node_count, 0)
}

fn to_node(json: Json, node_count: &mut usize, depth: usize) -> Option<Node> {
    *node_count += 1;
    if *node_count > limits::NODES || depth > limits::NESTING {
        return None;
    }
    let data = match json {
        Json::String(text) => Data::Quoted(text),
        Json::Array(array) => {
            let mut items = Vec::with_capacity(array.len());
            for item in array {
                items.push(to_node(item, node_count, depth + 1)?);
            }
            Data::List(items)
        }
        Json::Object(object) => {
            let mut pairs = Vec::with_capacity(object.len());
            for (key, value) in object {
                let value = to_node(value, node_count, depth + 1)?;
                pairs.push(Pair { key, line: None, value });
            }
            Data::Map(pairs)
        }
        scalar => Data::Bare(scalar.to_string()),
    };
    Some(Node::new(data))
}
