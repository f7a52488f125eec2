//! Parsing YAML, with anchors, merge keys and limits.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError};

use super::fault::Fault;
use super::node::{Data, Node, Pair, yaml_spelling};
use crate::limits::{NESTING, NODES};

/// Long text counts as one more node for each of this many bytes.
const BYTES_PER_NODE: usize = 128;
/// The anchor id that the parser gives a node without one.
const NO_ANCHOR: usize = 0;

/// Parses one document. If it `is_json`, Python's words for the numbers that JSON lacks apply.
pub(super) fn parse_yaml(text: &str, is_json: bool) -> Result<Node, Fault> {
    let mut builder = TreeBuilder { is_json, ..TreeBuilder::default() };
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| syntax_fault(text, error))?;
        builder.line = Some(span.start.line());
        builder.handle(event)?;
    }
    builder.root.ok_or_else(|| Fault::new(None, "the file is empty"))
}

/// A finished node, with what it costs each time that an alias repeats it.
#[derive(Clone)]
struct Subtree {
    node: Node,
    node_count: usize,
    height: usize,
}

#[derive(Clone, Copy)]
enum CollectionKind {
    List,
    Map,
}

/// A list or mapping that hasn't ended yet. A mapping's items are its keys and values in turn.
struct OpenCollection {
    kind: CollectionKind,
    line: Option<usize>,
    anchor: usize,
    items: Vec<Subtree>,
}

impl OpenCollection {
    fn close(self) -> Result<Subtree, Fault> {
        let node_count = 1 + self.items.iter().map(|item| item.node_count).sum::<usize>();
        let height = 1 + self.items.iter().map(|item| item.height).max().unwrap_or(0);
        let nodes = self.items.into_iter().map(|item| item.node);
        let data = match self.kind {
            CollectionKind::List => Data::List(nodes.collect()),
            CollectionKind::Map => Data::Map(pair_up(nodes)?),
        };
        Ok(Subtree { node: Node { line: self.line, data }, node_count, height })
    }
}

/// Builds the tree from the parser's events.
#[derive(Default)]
struct TreeBuilder {
    is_json: bool,
    /// The line of the present event.
    line: Option<usize>,
    open: Vec<OpenCollection>,
    anchors: HashMap<usize, Subtree>,
    node_count: usize,
    root: Option<Node>,
}

impl TreeBuilder {
    fn handle(&mut self, event: Event) -> Result<(), Fault> {
        match event {
            Event::SequenceStart(anchor, _) => self.start(CollectionKind::List, anchor),
            Event::MappingStart(anchor, _) => self.start(CollectionKind::Map, anchor),
            Event::SequenceEnd | Event::MappingEnd => self.end(),
            Event::Scalar(text, style, anchor, tag) => {
                let is_tagged_as_text = tag.is_some_and(|tag| tag.suffix == "str");
                let is_bare = style == ScalarStyle::Plain && !is_tagged_as_text;
                self.scalar(text, is_bare, anchor)
            }
            Event::Alias(anchor) => self.alias(anchor),
            _ => Ok(()),
        }
    }

    fn start(&mut self, kind: CollectionKind, anchor: usize) -> Result<(), Fault> {
        self.count_nodes(1)?;
        self.check_room_for(1)?;
        self.open.push(OpenCollection { kind, line: self.line, anchor, items: Vec::new() });
        Ok(())
    }

    fn end(&mut self) -> Result<(), Fault> {
        let Some(collection) = self.open.pop() else { return Ok(()) };
        let anchor = collection.anchor;
        self.attach(collection.close()?, anchor)
    }

    fn scalar(&mut self, text: Cow<str>, is_bare: bool, anchor: usize) -> Result<(), Fault> {
        let node_count = 1 + text.len() / BYTES_PER_NODE;
        self.count_nodes(node_count)?;
        let data = if !is_bare {
            Data::Quoted(text.into_owned())
        } else if self.is_json {
            Data::Bare(yaml_spelling(&text).to_owned())
        } else {
            Data::Bare(text.into_owned())
        };
        let node = Node { line: self.line, data };
        self.attach(Subtree { node, node_count, height: 0 }, anchor)
    }

    fn alias(&mut self, anchor: usize) -> Result<(), Fault> {
        let Some(&Subtree { node_count, height, .. }) = self.anchors.get(&anchor) else {
            return Err(Fault::new(self.line, "an alias stands inside its own anchor"));
        };
        // The limits are checked before the copy is made.
        self.count_nodes(node_count)?;
        self.check_room_for(height)?;
        self.attach(self.anchors[&anchor].clone(), NO_ANCHOR)
    }

    /// Puts a finished node into the collection around it, or makes it the root.
    fn attach(&mut self, subtree: Subtree, anchor: usize) -> Result<(), Fault> {
        if anchor != NO_ANCHOR {
            self.count_nodes(subtree.node_count)?;
            self.anchors.insert(anchor, subtree.clone());
        }
        if let Some(parent) = self.open.last_mut() {
            parent.items.push(subtree);
        } else if !subtree.node.is_null() {
            if self.root.is_some() {
                return Err(Fault::new(subtree.node.line, "a second YAML document starts here"));
            }
            self.root = Some(subtree.node);
        }
        Ok(())
    }

    fn count_nodes(&mut self, count: usize) -> Result<(), Fault> {
        self.node_count += count;
        if self.node_count > NODES {
            let message = format!("the file is past the limit of {NODES} nodes");
            return Err(Fault::new(self.line, message));
        }
        Ok(())
    }

    fn check_room_for(&self, levels: usize) -> Result<(), Fault> {
        if self.open.len() + levels > NESTING {
            let message = format!("the nesting is past the limit of {NESTING}");
            return Err(Fault::new(self.line, message));
        }
        Ok(())
    }
}

/// Pairs keys with values, then adds what `<<` merges in under keys that are still free.
fn pair_up(mut nodes: impl Iterator<Item = Node>) -> Result<Vec<Pair>, Fault> {
    let mut pairs = Vec::new();
    let mut to_merge = Vec::new();
    let mut keys = HashSet::new();
    while let Some(Node { line, data }) = nodes.next()
        && let Some(value) = nodes.next()
    {
        match data {
            Data::Bare(key) if key == "<<" => match value.data {
                Data::List(mappings) => to_merge.extend(mappings),
                _ => to_merge.push(value),
            },
            Data::Bare(key) | Data::Quoted(key) => {
                if !keys.insert(key.clone()) {
                    return Err(Fault::new(line, format!("the key `{key}` is given twice")));
                }
                pairs.push(Pair { key, line, value });
            }
            _ => return Err(Fault::new(line, "a key must be text")),
        }
    }
    for mapping in to_merge {
        let Data::Map(merged) = mapping.data else {
            return Err(Fault::new(mapping.line, "`<<` can only merge mappings"));
        };
        for pair in merged {
            if keys.insert(pair.key.clone()) {
                pairs.push(pair);
            }
        }
    }
    Ok(pairs)
}

fn syntax_fault(text: &str, error: ScanError) -> Fault {
    let line = error.marker().line();
    // Text pasted from a web page has no-break spaces, which are invisible and fail a line or two later.
    let fault = match text.lines().take(line).position(has_misplaced_no_break_space) {
        Some(index) => {
            Fault::new(Some(index + 1), "a no-break space stands where YAML needs a plain one")
        }
        None => Fault::new(Some(line), format!("this is not valid YAML: {}", error.info())),
    };
    fault.caused_by(error)
}

fn has_misplaced_no_break_space(line: &str) -> bool {
    line.contains(":\u{A0}") || line.trim_start_matches([' ', '-']).starts_with('\u{A0}')
}
