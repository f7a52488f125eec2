//! A node with its JSON as text, which takes a tenth of the memory and is ready to be written.

use hdmf_build::{Link, Result};

use super::node::Node;
use crate::json::{self, Json};
use crate::shared_texts::{SharedText, SharedTexts};
use crate::{Version, names};

pub(super) struct NodeText {
    pub(super) is_array: bool,
    document: SharedText,
    attributes: SharedText,
    pub(super) entry: Option<SharedText>,
    links: Box<[(String, Link)]>,
    missing_file: Option<&'static str>,
}

/// One metadata file of a node.
pub(super) struct NodeFile {
    pub(super) name: &'static str,
    document: SharedText,
    /// The attributes, if they go into the document as its last member.
    attributes: Option<SharedText>,
}

impl NodeText {
    pub(super) fn of(node: &Node, texts: &mut SharedTexts) -> Self {
        let mut text_of = |json: &Json| texts.share(json.to_text().as_bytes());
        Self {
            is_array: node.is_array,
            document: text_of(&node.document),
            attributes: text_of(&node.attributes),
            entry: node.entry.as_ref().map(text_of),
            links: node.links.iter().map(|(name, link)| (name.clone(), link.clone())).collect(),
            missing_file: node.missing_file,
        }
    }

    pub(super) fn parse(&self) -> Result<Node> {
        Ok(Node {
            is_array: self.is_array,
            document: json::parse_own(&self.document)?,
            attributes: json::parse_own(&self.attributes)?,
            entry: self.entry.as_deref().map(json::parse_own).transpose()?,
            links: self.links.iter().cloned().collect(),
            missing_file: self.missing_file,
        })
    }

    /// The bytes of all its JSON.
    pub(super) fn size(&self) -> usize {
        let entry = self.entry.as_deref().unwrap_or_default();
        self.document.len() + self.attributes.len() + entry.len()
    }

    /// The node's files. The one that makes it exist comes last.
    pub(super) fn files(&self, version: Version) -> Vec<NodeFile> {
        let document = NodeFile::new(version.node_file(self.is_array), self.document.clone());
        let attributes = self.attributes.clone();
        match version {
            Version::V2 => vec![NodeFile::new(names::V2_ATTRIBUTES, attributes), document],
            Version::V3 => vec![NodeFile { attributes: Some(attributes), ..document }],
        }
    }
}

impl NodeFile {
    pub(super) fn new(name: &'static str, text: SharedText) -> Self {
        Self { name, document: text, attributes: None }
    }

    pub(super) fn text(&self) -> Vec<u8> {
        let Some(attributes) = &self.attributes else { return self.document.to_vec() };
        let members = self.document.strip_suffix(b"}").unwrap_or(&self.document);
        [members, b",\"attributes\":", attributes, b"}"].concat()
    }
}
