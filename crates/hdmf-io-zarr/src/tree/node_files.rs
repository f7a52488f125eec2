//! Reading a node from the text of its metadata files.

use hdmf_build::{Error, Result};

use super::node::Node;
use crate::json::{self, Json, object};
use crate::{Version, names};

/// The fields of `zarr.json` that we understand.
const KNOWN_FIELDS: [&str; 11] = [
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

/// Gives the content of a node's file by its name.
type GetFile<'a> = &'a dyn Fn(&str) -> Result<Option<Vec<u8>>>;

impl Node {
    /// Reads the node whose files `get` gives, if there is one.
    pub(super) fn load(version: Version, get: GetFile<'_>) -> Result<Option<Self>> {
        match version {
            Version::V2 => load_v2(get),
            Version::V3 => load_v3(get),
        }
    }
}

fn read_file(get: GetFile<'_>, name: &str) -> Result<Option<Json>> {
    let Some(text) = get(name)? else { return Ok(None) };
    parse_file(name, &text).map(Some).map_err(|error| error.context(name))
}

fn parse_file(name: &str, text: &[u8]) -> Result<Json> {
    let mut members = Vec::new();
    for (key, text) in json::members(text)? {
        // Consolidated metadata can be most of the file, and a local store never needs it.
        if name != names::V3_NODE || key != names::CONSOLIDATED {
            members.push((key, json::parse(text)?));
        }
    }
    Ok(Json::Object(members))
}

fn load_v2(get: GetFile<'_>) -> Result<Option<Node>> {
    let mut document = read_file(get, names::V2_ARRAY)?;
    let is_array = document.is_some();
    if !is_array {
        document = read_file(get, names::V2_GROUP)?;
    }
    let Some(document) = document else { return Ok(None) };
    let attributes = read_file(get, names::V2_ATTRIBUTES)?.unwrap_or(object! {});
    Ok(Some(Node::new(is_array, document, attributes)))
}

fn load_v3(get: GetFile<'_>) -> Result<Option<Node>> {
    let Some(mut document) = read_file(get, names::V3_NODE)? else { return Ok(None) };
    check_understood(&document)?;
    let mut attributes = match document.remove("attributes") {
        None | Some(Json::Null) => object! {},
        Some(attributes @ Json::Object(_)) => attributes,
        Some(_) => return Err(Error::corrupt("the attributes in zarr.json are no JSON object")),
    };
    adopt_axis_names(&document, &mut attributes)?;
    let is_array = document.at("node_type").text() == Some("array");
    Ok(Some(Node::new(is_array, document, attributes)))
}

/// Zarr v3 requires a reader to stop at a field that it doesn't know, unless the field waives that.
fn check_understood(document: &Json) -> Result<()> {
    let is_node = matches!(document.at("node_type").text(), Some("array" | "group"));
    if !is_node || document.at("zarr_format").int() != Some(3) {
        return Err(Error::corrupt("zarr.json describes neither an array nor a group of Zarr v3"));
    }
    for (key, value) in document.entries() {
        if !KNOWN_FIELDS.contains(&key.as_str())
            && *value.at("must_understand") != Json::Bool(false)
        {
            let cause =
                format!("zarr.json has the field {key:?}, which must be understood and isn't");
            return Err(Error::unsupported(cause));
        }
    }
    Ok(())
}

/// Zarr has its own place for the names of axes, and hdmf-zarr an attribute, which wins.
fn adopt_axis_names(document: &Json, attributes: &mut Json) -> Result<()> {
    let axes = list_in(document, "dimension_names")?;
    if !axes.iter().all(|axis| matches!(axis, Json::Text(_) | Json::Null)) {
        return Err(Error::corrupt("the dimension_names in zarr.json aren't text"));
    }
    let has_names = axes.iter().any(|axis| *axis != Json::Null);
    if has_names && *attributes.at(names::ZARR_AXES) == Json::Null {
        let axis_names: Json = axes.iter().map(|axis| axis.text().unwrap_or_default()).collect();
        attributes.set(names::ZARR_AXES, axis_names);
    }
    Ok(())
}

/// The items of the member `key`, which may be absent but may not be anything other than a list.
pub(super) fn list_in<'a>(object: &'a Json, key: &str) -> Result<&'a [Json]> {
    object.at(key).optional_list().ok_or_else(|| Error::corrupt(format!("its {key} is not a list")))
}
