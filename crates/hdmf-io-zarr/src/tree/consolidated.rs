//! Consolidated metadata: a copy of every node's metadata in one file, for stores where requests are slow.

use std::collections::{BTreeSet, HashMap};

use hdmf_build::{Note, Result};

use super::Tree;
use super::node::CONSOLIDATED;
use crate::{Version, json, names, store};

/// The text of each metadata file, by key.
#[derive(Debug, Default)]
pub(super) struct Consolidated {
    files: HashMap<String, Box<[u8]>>,
    folders: HashMap<String, BTreeSet<String>>,
}

fn member<'a>(object: &'a [u8], key: &str) -> Result<Option<&'a [u8]>> {
    Ok(json::members(object)?
        .into_iter()
        .find(|(name, text)| name == key && *text != b"null")
        .map(|(_, text)| text))
}

impl Consolidated {
    /// Reads `.zmetadata`, or the root's `zarr.json`, which needn't have any.
    pub(super) fn parse(text: &[u8], version: Version) -> Result<Option<Self>> {
        let holder = if version == Version::V2 { Some(text) } else { member(text, CONSOLIDATED)? };
        let Some(all) = holder.map(|holder| member(holder, "metadata")).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let mut consolidated = Self::default();
        for (key, text) in json::members(all)? {
            let key = if version == Version::V2 { key } else { store::key(&key, names::V3_NODE) };
            if let Some((folder, _)) = key.rsplit_once('/') {
                let (parent, name) = folder.rsplit_once('/').unwrap_or(("", folder));
                consolidated.folders.entry(parent.to_owned()).or_default().insert(name.to_owned());
            }
            consolidated.files.insert(key, text.into());
        }
        Ok(Some(consolidated))
    }

    /// Whether to believe it about this folder. Before 0.13, hdmf-zarr could leave the cached specs out.
    pub(super) fn covers(&self, folder: &str) -> bool {
        folder.split('/').next() != Some("specifications")
            || self.folders.contains_key("specifications")
    }

    pub(super) fn get(&self, key: &str) -> Option<Vec<u8>> {
        self.files.get(key).map(|text| text.to_vec())
    }

    pub(super) fn folders(&self, folder: &str) -> Vec<String> {
        let mut found = self.folders.get(folder).cloned().unwrap_or_default();
        if folder.is_empty() && !self.covers("specifications") {
            found.insert("specifications".to_owned());
        }
        found.into_iter().collect()
    }
}

impl Tree {
    /// The arrays of a local store to which its consolidated metadata, and so Python, gives another shape.
    pub(crate) fn stale_shapes(&self) -> Result<Vec<Note>> {
        let [holder, array] = match self.version {
            _ if self.store.is_remote() => return Ok(Vec::new()),
            Version::V2 => [names::V2_CONSOLIDATED, names::V2_ARRAY],
            Version::V3 => [names::V3_NODE; 2],
        };
        let parsed = self.store.get(holder)?.map(|text| Consolidated::parse(&text, self.version));
        let mut notes = Vec::new();
        for (key, text) in parsed.transpose()?.flatten().unwrap_or_default().files {
            let Some((folder, shape)) = key.strip_suffix(array).zip(member(&text, "shape")?) else {
                continue;
            };
            let (path, listed) = (names::object_path(folder), json::parse(shape)?);
            if self.node(&path)?.is_some_and(|node| *node.document.at("shape") != listed) {
                let message = format!(
                    "its own shape was used, not the {listed} of the stale consolidated metadata"
                );
                notes.push(Note::new(&path, message));
            }
        }
        notes.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(notes)
    }
}

/// The file `.zmetadata`, given the text of every metadata file by key.
pub(super) fn write_v2<'a>(files: impl Iterator<Item = (String, &'a String)>) -> Vec<u8> {
    let mut text = b"{\"zarr_consolidated_format\":1,\"metadata\":".to_vec();
    json::write_members(files, &mut text);
    text.push(b'}');
    text
}

/// The root's `zarr.json`, given its own text and that of every other node by folder.
pub(super) fn write_v3<'a>(
    root: &str,
    nodes: impl Iterator<Item = (&'a String, &'a String)>,
) -> Vec<u8> {
    let open = root.strip_suffix('}').unwrap_or(root);
    let mut text = format!(
        "{open},\"{CONSOLIDATED}\":{{\"kind\":\"inline\",\"must_understand\":false,\"metadata\":"
    )
    .into_bytes();
    json::write_members(nodes, &mut text);
    text.extend(b"}}");
    text
}
