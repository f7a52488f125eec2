//! One group or array: its metadata, its attributes, its links and our record of it.

use std::collections::BTreeMap;

use hdmf_build::Link;

use crate::json::{Json, object};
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

impl Node {
    /// A node as its files describe it, before its record and its links are read.
    pub(super) fn new(is_array: bool, document: Json, attributes: Json) -> Self {
        Self {
            is_array,
            document,
            attributes,
            entry: None,
            links: BTreeMap::new(),
            missing_file: None,
        }
    }

    pub(crate) fn group(version: Version) -> Self {
        let document = match version {
            Version::V2 => object! {"zarr_format": 2},
            Version::V3 => object! {"zarr_format": 3, "node_type": "group"},
        };
        Self { entry: Some(object! {}), ..Self::new(false, document, object! {}) }
    }

    pub(crate) fn array(document: Json, attributes: Json, entry: Json) -> Self {
        Self { entry: Some(entry), ..Self::new(true, document, attributes) }
    }

    /// Its entry in the record, if it is an array that we created.
    pub(crate) fn recorded_array(&self) -> Option<&Json> {
        self.entry.as_ref().filter(|entry| entry.get("dtype").is_some())
    }

    /// Sets an attribute, and what the record says of its type.
    pub(crate) fn set_attribute(&mut self, key: &str, value: Json, recorded_type: Option<Json>) {
        self.attributes.set(key, value);
        let entry = self.entry.get_or_insert(object! {});
        match recorded_type {
            Some(recorded_type) => entry.slot("attributes").set(key, recorded_type),
            None => self.forget_attribute_type(key),
        }
    }

    pub(crate) fn remove_attribute(&mut self, key: &str) {
        self.attributes.remove(key);
        self.forget_attribute_type(key);
    }

    fn forget_attribute_type(&mut self, key: &str) {
        if let Some(entry) = &mut self.entry
            && entry.get("attributes").is_some()
        {
            entry.slot("attributes").remove(key);
        }
    }

    /// Whether only the consolidated metadata says that it exists.
    pub(super) fn lacks_own_metadata(&self) -> bool {
        self.missing_file.is_some_and(|file| file != names::V2_ATTRIBUTES)
    }
}
