//! One group or array: its metadata, its attributes, its links and our record of it.

use std::collections::BTreeMap;

use hdmf_build::{Error, Link, Result};

use crate::json::{self, Json, object};
use crate::pointers::{Origin, link_json};
use crate::{Version, names};

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub(crate) is_array: bool,
    /// The metadata, without attributes or consolidated metadata.
    pub(crate) document: Json,
    /// The attributes as stored, hdmf-zarr's own among them.
    pub(crate) attributes: Json,
    /// Its entry in the record, which only objects that we wrote or changed have.
    pub(crate) entry: Option<Json>,
    pub(crate) links: BTreeMap<String, Link>,
    /// The file that the store lacks, and for which the consolidated copy stands in.
    pub(super) missing_file: Option<&'static str>,
}

pub(super) const CONSOLIDATED: &str = "consolidated_metadata";

/// Zarr v3 requires a reader to stop at a field that it doesn't know, unless the field waives that.
fn check_understood(document: &Json) -> Result<()> {
    const KNOWN: [&str; 11] = [
        "zarr_format",
        "node_type",
        "attributes",
        "shape",
        "data_type",
        "chunk_grid",
        "chunk_key_encoding",
        "fill_value",
        "codecs",
        "storage_transformers",
        "dimension_names",
    ];
    if !matches!(document.at("node_type").text(), Some("array" | "group"))
        || document.at("zarr_format").int() != Some(3)
    {
        return Err(Error::corrupt("zarr.json describes neither an array nor a group of Zarr v3"));
    }
    let is_binding = |(key, value): &&(String, Json)| {
        !KNOWN.contains(&key.as_str()) && *value.at("must_understand") != Json::Bool(false)
    };
    match document.entries().iter().find(is_binding) {
        Some((key, _)) => Err(Error::unsupported(format!(
            "zarr.json has the field {key:?}, which must be understood and isn't"
        ))),
        None => Ok(()),
    }
}

/// The items of the member `key`, which may be absent but may not be anything other than a list.
fn list_in<'a>(object: &'a Json, key: &str) -> Result<&'a [Json]> {
    match object.at(key) {
        Json::Null => Ok(&[]),
        Json::List(items) => Ok(items),
        _ => Err(Error::corrupt(format!("its {key} is not a list"))),
    }
}

impl Node {
    pub(crate) fn group(version: Version) -> Self {
        let document = if version == Version::V2 {
            object! {"zarr_format": 2}
        } else {
            object! {"zarr_format": 3, "node_type": "group"}
        };
        Self { is_array: false, ..Self::array(document, object! {}, object! {}) }
    }

    pub(crate) fn array(document: Json, attributes: Json, entry: Json) -> Self {
        Self {
            is_array: true,
            document,
            attributes,
            entry: Some(entry),
            links: BTreeMap::new(),
            missing_file: None,
        }
    }

    /// Whether only the consolidated metadata says that it exists.
    pub(super) fn lacks_own_metadata(&self) -> bool {
        self.missing_file.is_some_and(|file| file != names::V2_ATTRIBUTES)
    }

    /// Reads the node whose files `get` gives by name, if there is one.
    pub(super) fn load(
        version: Version,
        get: &dyn Fn(&str) -> Result<Option<Vec<u8>>>,
    ) -> Result<Option<Self>> {
        let read = |name: &str| {
            let Some(text) = get(name)? else { return Ok(None) };
            // Consolidated metadata can be most of the file, and a local store never needs it.
            let members = json::members(&text).and_then(|members| {
                let wanted = members
                    .into_iter()
                    .filter(|(key, _)| key != CONSOLIDATED || version == Version::V2);
                wanted.map(|(key, text)| Ok((key, json::parse(text)?))).collect()
            });
            members
                .map(|members| Some(Json::Object(members)))
                .map_err(|error: Error| error.context(name))
        };
        let (is_array, document, attributes) = if version == Version::V2 {
            let (is_array, document) = match read(names::V2_ARRAY)? {
                Some(document) => (true, Some(document)),
                None => (false, read(names::V2_GROUP)?),
            };
            let Some(document) = document else { return Ok(None) };
            (is_array, document, read(names::V2_ATTRIBUTES)?)
        } else {
            let Some(mut document) = read(names::V3_NODE)? else { return Ok(None) };
            check_understood(&document)?;
            let mut attributes = match document.remove("attributes") {
                None | Some(Json::Null) => None,
                Some(attributes @ Json::Object(_)) => Some(attributes),
                Some(_) => {
                    return Err(Error::corrupt("the attributes in zarr.json are no JSON object"));
                }
            };
            let is_name = |axis: &Json| matches!(axis, Json::Text(_) | Json::Null);
            if !list_in(&document, "dimension_names")?.iter().all(is_name) {
                return Err(Error::corrupt("the dimension_names in zarr.json aren't text"));
            }
            // Zarr's own place for the names of axes, which hdmf-zarr doesn't use.
            if let Some(axes) = document
                .at("dimension_names")
                .list()
                .filter(|axes| axes.iter().any(|axis| *axis != Json::Null))
                && let slot @ Json::Null =
                    attributes.get_or_insert(object! {}).slot(names::ZARR_AXES)
            {
                *slot = axes.iter().map(|axis| axis.text().unwrap_or_default()).collect();
            }
            (document.at("node_type").text() == Some("array"), document, attributes)
        };
        Ok(Some(Self {
            is_array,
            document,
            attributes: attributes.unwrap_or(object! {}),
            entry: None,
            links: BTreeMap::new(),
            missing_file: None,
        }))
    }

    /// The node's files, by name. The one that makes it exist comes last.
    pub(super) fn files(&self, version: Version) -> Vec<(&'static str, String)> {
        if version == Version::V2 {
            let name = version.node_file(self.is_array);
            return vec![
                (names::V2_ATTRIBUTES, self.attributes.to_string()),
                (name, self.document.to_string()),
            ];
        }
        let mut text = self.document.to_string();
        text.pop();
        vec![(names::V3_NODE, format!("{text},\"attributes\":{}}}", self.attributes))]
    }

    /// Gathers the links from hdmf-zarr's list and from our record.
    pub(super) fn load_links(&mut self, origin: &Origin) -> Result<()> {
        let v2_links = list_in(&self.attributes, names::V2_LINKS)?;
        for json in v2_links.iter().chain(list_in(&self.attributes, names::V3_LINKS)?) {
            let (name, link) = json
                .at("name")
                .text()
                .zip(origin.link(json))
                .ok_or_else(|| Error::corrupt(format!("{json} is not a link")))?;
            self.links.insert(name.to_owned(), link);
        }
        let Some(entry) = &self.entry else { return Ok(()) };
        let damaged = || Error::corrupt(format!("its entry in {} is damaged", names::RECORD));
        let is_table = |key| matches!(entry.at(key), Json::Object(_) | Json::Null);
        if !(matches!(entry, Json::Object(_)) && is_table("links") && is_table("attributes")) {
            return Err(damaged());
        }
        for (name, recorded) in entry.at("links").entries() {
            let path = recorded.at("path").text().ok_or_else(damaged)?.into();
            // It holds only while the list shows what we left there.
            if self.links.get(name) == origin.link(recorded.at("shown")).as_ref() {
                let link = match recorded.at("file").text() {
                    Some(file) => Link::External { file: file.to_owned(), path },
                    None if recorded.at("hard").is_true() => Link::Hard(path),
                    None => Link::Soft(path),
                };
                self.links.insert(name.clone(), link);
            }
        }
        Ok(())
    }

    /// Lists each link as Python can follow it, if at all, and records those that then differ.
    pub(super) fn store_links(&mut self, shown: Vec<Option<Link>>, version: Version) {
        let (mut listed, mut recorded) = (Vec::new(), Vec::new());
        for ((name, link), shown) in self.links.iter().zip(shown) {
            if shown.as_ref() != Some(link) {
                let mut json =
                    object! {"path": link.path().as_str(), "shown": shown.as_ref().map(link_json)};
                match link {
                    Link::External { file, .. } => json.set("file", file.as_str()),
                    Link::Hard(_) => json.set("hard", true),
                    _ => {}
                }
                recorded.push((name.clone(), json));
            }
            listed.extend(shown.as_ref().map(link_json).map(|mut json| {
                json.set("name", name.as_str());
                json
            }));
        }
        let entry = self.entry.get_or_insert(object! {});
        entry.remove("links");
        self.attributes.remove(names::V2_LINKS);
        self.attributes.remove(names::V3_LINKS);
        if !recorded.is_empty() {
            entry.set("links", Json::Object(recorded));
        }
        if !listed.is_empty() {
            self.attributes.set(
                if version == Version::V2 { names::V2_LINKS } else { names::V3_LINKS },
                listed,
            );
        }
    }
}
