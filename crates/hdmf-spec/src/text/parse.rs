//! Parsing YAML and JSON, with anchors, merge keys and limits.

use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError};

use super::decode::decode;
use super::{Data, Fault, Node, Pair};
use crate::limits;

/// Parses one document.
pub fn parse(bytes: &[u8]) -> Result<Node, Fault> {
    if bytes.len() > limits::DOCUMENT_BYTES {
        return Err((
            None,
            format!("the file is past the limit of {} bytes", limits::DOCUMENT_BYTES),
        ));
    }
    let text = decode(bytes)?;
    let is_json =
        text.trim_start().strip_prefix('{').is_some_and(|s| s.trim_start().starts_with('"'));
    // Cached specs are one line of JSON, which has no line numbers to lose to the faster parser.
    let fast = || from_json(serde_json::from_str(&text).ok()?, &mut 0, 0);
    if is_json
        && !text.trim_end().contains('\n')
        && let Some(node) = fast()
    {
        return Ok(node);
    }
    // YAML has no surrogate pairs, which JSON writers use for characters past U+FFFF.
    from_yaml(&text, is_json).or_else(|fault| is_json.then(fast).flatten().ok_or(fault))
}

/// `None` past a limit, which the YAML parser then reports.
fn from_json(json: serde_json::Value, nodes: &mut usize, depth: usize) -> Option<Node> {
    use serde_json::Value as Json;
    *nodes += 1;
    if *nodes > limits::NODES || depth > limits::NESTING {
        return None;
    }
    let mut inner = |json| from_json(json, nodes, depth + 1);
    Some(Node::new(match json {
        Json::String(text) => Data::Quoted(text),
        Json::Array(items) => Data::List(items.into_iter().map(inner).collect::<Option<_>>()?),
        Json::Object(pairs) => {
            let pair = |(key, json)| Some(Pair { key, line: None, value: inner(json)? });
            Data::Map(pairs.into_iter().map(pair).collect::<Option<_>>()?)
        }
        scalar => Data::Bare(scalar.to_string()),
    }))
}

/// A finished node, with what it costs each time an alias repeats it.
#[derive(Clone)]
struct Built {
    node: Node,
    size: usize,
    height: usize,
}

/// A list or mapping that hasn't ended yet. A mapping's items are its keys and values in turn.
struct Open {
    line: Option<usize>,
    anchor: usize,
    is_map: bool,
    items: Vec<Built>,
}

fn from_yaml(text: &str, is_json: bool) -> Result<Node, Fault> {
    let (mut open, mut anchors) = (Vec::<Open>::new(), HashMap::<usize, Built>::new());
    let (mut root, mut spent) = (None, 0_usize);
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| syntax_fault(text, &error))?;
        let line = Some(span.start.line());
        let mut spend = |size: usize, depth: usize| {
            spent += size;
            if spent > limits::NODES {
                return Err((
                    line,
                    format!("the file is past the limit of {} nodes", limits::NODES),
                ));
            }
            if depth > limits::NESTING {
                return Err((
                    line,
                    format!("the nesting is past the limit of {}", limits::NESTING),
                ));
            }
            Ok(())
        };
        let is_map = matches!(event, Event::MappingStart(..));
        let (built, anchor) = match event {
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                spend(1, open.len() + 1)?;
                open.push(Open { line, anchor, is_map, items: Vec::new() });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => match open.pop() {
                Some(ended) => (close(ended.line, ended.is_map, ended.items)?, ended.anchor),
                None => continue,
            },
            Event::Scalar(text, style, anchor, tag) => {
                let size = 1 + text.len() / 128;
                spend(size, 0)?;
                let is_bare =
                    style == ScalarStyle::Plain && tag.is_none_or(|tag| tag.suffix != "str");
                let data = if is_bare { bare(&text, is_json) } else { Data::Quoted(text.into()) };
                (Built { node: Node { line, data }, size, height: 0 }, anchor)
            }
            Event::Alias(anchor) => {
                let cause = || (line, "an alias stands inside its own anchor".to_owned());
                let built = anchors.get(&anchor).ok_or_else(cause)?;
                spend(built.size, open.len() + built.height)?;
                (built.clone(), 0)
            }
            _ => continue,
        };
        if anchor != 0 {
            spend(built.size, 0)?;
            anchors.insert(anchor, built.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.items.push(built),
            None if built.node.is_null() => {}
            None if root.is_none() => root = Some(built.node),
            None => return Err((built.node.line, "a second YAML document starts here".to_owned())),
        }
    }
    root.ok_or_else(|| (None, "the file is empty".to_owned()))
}

/// Text pasted from a web page has no-break spaces, which are invisible and fail a line or two later.
fn syntax_fault(text: &str, error: &ScanError) -> Fault {
    let has_one = |line: &str| {
        line.contains(":\u{A0}") || line.trim_start_matches([' ', '-']).starts_with('\u{A0}')
    };
    match text.lines().take(error.marker().line()).position(has_one) {
        Some(index) => {
            (Some(index + 1), "a no-break space stands where YAML needs a plain one".into())
        }
        None => (Some(error.marker().line()), format!("this is not valid YAML: {}", error.info())),
    }
}

/// Python's JSON has bare words for the numbers that JSON lacks.
fn bare(text: &str, is_json: bool) -> Data {
    Data::Bare(String::from(match text {
        "NaN" if is_json => ".nan",
        "Infinity" if is_json => ".inf",
        "-Infinity" if is_json => "-.inf",
        _ => text,
    }))
}

fn close(line: Option<usize>, is_map: bool, items: Vec<Built>) -> Result<Built, Fault> {
    let size = 1 + items.iter().map(|item| item.size).sum::<usize>();
    let height = 1 + items.iter().map(|item| item.height).max().unwrap_or(0);
    let nodes = items.into_iter().map(|item| item.node);
    let data = if is_map { Data::Map(pairs(nodes)?) } else { Data::List(nodes.collect()) };
    Ok(Built { node: Node { line, data }, size, height })
}

/// Pairs keys with values, then adds what `<<` merges in under keys that are still free.
fn pairs(mut nodes: impl Iterator<Item = Node>) -> Result<Vec<Pair>, Fault> {
    let (mut pairs, mut merged, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    while let (Some(Node { line, data }), Some(value)) = (nodes.next(), nodes.next()) {
        match data {
            Data::Bare(key) if key == "<<" => match value.data {
                Data::List(maps) => merged.extend(maps),
                _ => merged.push(value),
            },
            Data::Bare(key) | Data::Quoted(key) => {
                if !seen.insert(key.clone()) {
                    return Err((line, format!("the key `{key}` is given twice")));
                }
                pairs.push(Pair { key, line, value });
            }
            _ => return Err((line, "a key must be text".to_owned())),
        }
    }
    for map in merged {
        let Data::Map(more) = map.data else {
            return Err((map.line, "`<<` can only merge mappings".to_owned()));
        };
        pairs.extend(more.into_iter().filter(|pair| seen.insert(pair.key.clone())));
    }
    Ok(pairs)
}
