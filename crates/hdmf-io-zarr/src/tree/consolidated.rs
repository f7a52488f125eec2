//! Consolidated metadata: a copy of every node's metadata in one file, for stores where requests are slow.

use std::collections::{BTreeSet, HashMap};

use hdmf_build::{Error, Result};

use crate::names::{self, CONSOLIDATED, SPECS};
use crate::shared_texts::{SharedText, SharedTexts};
use crate::{Version, json, store};

/// The text of each metadata file, by key.
#[derive(Debug, Default)]
pub(super) struct Consolidated {
    files: HashMap<String, SharedText>,
    folders: HashMap<String, BTreeSet<String>>,
    texts: SharedTexts,
}

/// The text of a member of an object, unless that is absent or null.
fn member<'a>(object: &'a [u8], key: &str) -> Result<Option<&'a [u8]>> {
    let members = json::members(object)?;
    let found = members.into_iter().find(|(name, text)| name == key && *text != b"null");
    Ok(found.map(|(_, text)| text))
}

impl Consolidated {
    /// Reads `.zmetadata`, or the root's `zarr.json`, which needn't have any.
    pub(super) fn parse(text: &[u8], version: Version) -> Result<Option<Self>> {
        let holder = if version == Version::V2 { Some(text) } else { member(text, CONSOLIDATED)? };
        let Some(holder) = holder else { return Ok(None) };
        let all = member(holder, "metadata")?
            .ok_or_else(|| Error::corrupt("the consolidated metadata has no field \"metadata\""))?;
        let mut consolidated = Self::default();
        for (key, text) in json::members(all)? {
            let key = key.trim_matches('/');
            let key = match version {
                Version::V2 => key.to_owned(),
                Version::V3 => store::key(key, names::V3_NODE),
            };
            // Such a key would lead out of the store.
            if key.split('/').any(|name| matches!(name, "" | "." | "..")) {
                let cause = format!("the consolidated metadata has the key {key:?}");
                return Err(Error::corrupt(cause));
            }
            consolidated.add(key, text);
        }
        Ok(Some(consolidated))
    }

    pub(super) fn add(&mut self, key: String, text: &[u8]) {
        self.add_folders_above(&key);
        self.files.insert(key, self.texts.share(text));
    }

    pub(super) fn add_folders_above(&mut self, key: &str) {
        let mut folder = store::folder_of(key);
        while !folder.is_empty() {
            let parent = store::folder_of(folder);
            let members = self.folders.entry(parent.to_owned()).or_default();
            if !members.insert(store::name_in(folder).to_owned()) {
                return;
            }
            folder = parent;
        }
    }

    /// Whether to believe it about this folder. Before 0.13, hdmf-zarr could leave the cached specs out.
    pub(super) fn covers(&self, folder: &str) -> bool {
        !store::is_within(folder, SPECS) || self.folders.contains_key(SPECS)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.files.contains_key(key)
    }

    pub(super) fn get(&self, key: &str) -> Option<Vec<u8>> {
        self.files.get(key).map(|text| text.to_vec())
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &String> {
        self.files.keys()
    }

    /// The names in a folder that may be nodes.
    pub(super) fn folders(&self, folder: &str) -> BTreeSet<String> {
        let mut found = self.folders.get(folder).cloned().unwrap_or_default();
        if folder.is_empty() && !self.covers(SPECS) {
            found.insert(SPECS.to_owned());
        }
        found
    }
}

/// The file `.zmetadata`, given the text of every metadata file by key.
pub(super) fn write_v2(files: impl Iterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut text = b"{\"zarr_consolidated_format\":1,\"metadata\":".to_vec();
    json::write_members(files, &mut text);
    text.push(b'}');
    text
}

/// The root's `zarr.json`, given its own text and that of every other node by folder.
pub(super) fn write_v3<'a>(
    root: &[u8],
    nodes: impl Iterator<Item = (&'a String, Vec<u8>)>,
) -> Vec<u8> {
    let root_members = root.strip_suffix(b"}").unwrap_or(root);
    let header = r#"{"kind":"inline","must_understand":false,"metadata":"#;
    let mut text = root_members.to_vec();
    text.extend(format!(",\"{CONSOLIDATED}\":{header}").as_bytes());
    json::write_members(nodes, &mut text);
    text.extend(b"}}");
    text
}

/// The root's `zarr.json` without its consolidated metadata.
pub(super) fn remove_from_v3(root: &[u8]) -> Result<Vec<u8>> {
    let members = json::members(root)?.into_iter();
    let mut text = Vec::new();
    json::write_members(members.filter(|(key, _)| key != CONSOLIDATED), &mut text);
    Ok(text)
}
