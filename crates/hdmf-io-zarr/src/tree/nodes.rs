//! The nodes that a store has in memory. The latest are held parsed, and the others as text.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use hdmf_build::{ObjectPath, Result};

use super::node::Node;
use super::node_text::NodeText;
use crate::shared_texts::SharedTexts;

/// How many nodes stay parsed, besides the large ones.
const MOST_PARSED: usize = 1024;
/// A node with more text than this stays parsed, as it would be slow to parse again and again.
const LARGE_BYTES: usize = 16 << 10;

#[derive(Default)]
pub(super) struct Nodes {
    held: HashMap<ObjectPath, Held>,
    /// The nodes that are yet to be turned into text, oldest first.
    parsed: VecDeque<ObjectPath>,
    texts: SharedTexts,
}

enum Held {
    Parsed(Arc<Node>),
    Text(Arc<NodeText>),
    Both(Arc<Node>, Arc<NodeText>),
}

impl Nodes {
    pub(super) fn get(&mut self, path: &ObjectPath) -> Result<Option<Arc<Node>>> {
        let Some(held) = self.held.get_mut(path) else { return Ok(None) };
        let text = match held {
            Held::Parsed(node) | Held::Both(node, _) => return Ok(Some(node.clone())),
            Held::Text(text) => text.clone(),
        };
        let node = Arc::new(text.parse()?);
        *held = Held::Both(node.clone(), text);
        self.note_parsed(path);
        Ok(Some(node))
    }

    /// Whether the node is an array; `None` if it isn't in memory.
    pub(super) fn is_array(&self, path: &ObjectPath) -> Option<bool> {
        Some(match self.held.get(path)? {
            Held::Parsed(node) | Held::Both(node, _) => node.is_array,
            Held::Text(text) => text.is_array,
        })
    }

    pub(super) fn text(&mut self, path: &ObjectPath) -> Option<Arc<NodeText>> {
        let held = self.held.get_mut(path)?;
        let node = match held {
            Held::Text(text) | Held::Both(_, text) => return Some(text.clone()),
            Held::Parsed(node) => node.clone(),
        };
        let text = Arc::new(NodeText::of(&node, &mut self.texts));
        if text.size() <= LARGE_BYTES {
            *held = Held::Both(node, text.clone());
        }
        Some(text)
    }

    pub(super) fn insert(&mut self, path: &ObjectPath, node: Arc<Node>) {
        self.held.insert(path.clone(), Held::Parsed(node));
        self.note_parsed(path);
    }

    /// Changes a node, if it is in memory.
    pub(super) fn change(
        &mut self,
        path: &ObjectPath,
        change: impl FnOnce(&mut Node),
    ) -> Result<()> {
        if let Some(Held::Parsed(node)) = self.held.get_mut(path) {
            change(Arc::make_mut(node));
            return Ok(());
        }
        let Some(mut node) = self.get(path)? else { return Ok(()) };
        // With no other owner, it needn't be copied to be changed.
        self.held.remove(path);
        change(Arc::make_mut(&mut node));
        self.held.insert(path.clone(), Held::Parsed(node));
        Ok(())
    }

    pub(super) fn remove(&mut self, path: &ObjectPath) {
        self.held.remove(path);
    }

    pub(super) fn retain(&mut self, keep: impl Fn(&ObjectPath) -> bool) {
        self.held.retain(|path, _| keep(path));
    }

    pub(super) fn change_paths(&mut self, new_path: impl Fn(ObjectPath) -> ObjectPath) {
        self.held = self.held.drain().map(|(path, held)| (new_path(path), held)).collect();
        self.parsed = self.parsed.drain(..).map(new_path).collect();
    }

    fn note_parsed(&mut self, path: &ObjectPath) {
        if self.parsed.len() >= MOST_PARSED
            && let Some(oldest) = self.parsed.pop_front()
            && oldest != *path
        {
            self.keep_as_text(&oldest);
        }
        self.parsed.push_back(path.clone());
    }

    fn keep_as_text(&mut self, path: &ObjectPath) {
        let Some(held) = self.held.get_mut(path) else { return };
        let text = match held {
            Held::Parsed(node) => Arc::new(NodeText::of(node, &mut self.texts)),
            Held::Text(text) | Held::Both(_, text) => text.clone(),
        };
        if text.size() <= LARGE_BYTES {
            *held = Held::Text(text);
        }
    }
}

#[cfg(test)]
mod tests {
    use hdmf_build::{Link, limits};

    use super::*;
    use crate::Version;
    use crate::json::{Json, object};

    fn crowd_out(nodes: &mut Nodes) {
        for nth in 0..MOST_PARSED {
            nodes.insert(&format!("/{nth}").into(), Arc::new(Node::group(Version::V3)));
        }
    }

    #[test]
    fn a_node_comes_back_from_its_text_as_it_was() -> Result<()> {
        let mut too_deep_to_read = Json::Float(-0.0);
        for _ in 0..2 * limits::NESTING {
            too_deep_to_read = Json::List(vec![too_deep_to_read]);
        }
        let attributes = object! {
            "deep": too_deep_to_read,
            "text": "\"\\\n\u{1} µ 🧠 \u{10FEB5}",
            "numbers": vec![Json::from(u64::MAX), 1e300.into(), 1.0.into(), f64::INFINITY.into()],
            "text": "twice",
        };
        let mut node =
            Node::array(object! {"shape": vec![2]}, attributes, object! {"dtype": "int8"});
        node.links.insert("alias".into(), Link::Hard("/target".into()));
        node.missing_file = Some("zarr.json");

        let path = ObjectPath::from("/kept");
        let mut nodes = Nodes::default();
        nodes.insert(&path, Arc::new(node.clone()));
        crowd_out(&mut nodes);
        assert!(matches!(nodes.held[&path], Held::Text(_)));
        assert_eq!(format!("{:?}", nodes.get(&path)?), format!("{:?}", Some(node)));
        Ok(())
    }

    #[test]
    fn a_change_outdates_the_text() -> Result<()> {
        let path = ObjectPath::from("/kept");
        let mut nodes = Nodes::default();
        nodes.insert(&path, Arc::new(Node::group(Version::V3)));
        for round in 0..4 {
            nodes.change(&path, |node| node.attributes.set("round", round))?;
            let text = nodes.text(&path).unwrap();
            assert_eq!(text.parse()?.attributes.at("round").int(), Some(round));
            if round % 2 == 1 {
                crowd_out(&mut nodes);
            }
        }
        assert_eq!(nodes.get(&path)?.unwrap().attributes.at("round").int(), Some(3));
        Ok(())
    }
}
