//! The names that Zarr and hdmf-zarr keep for themselves, and storing other things that have them.

use std::borrow::Cow;

use hdmf_build::ObjectPath;

use crate::Version;

pub(crate) const V3_NODE: &str = "zarr.json";
pub(crate) const V2_GROUP: &str = ".zgroup";
pub(crate) const V2_ARRAY: &str = ".zarray";
pub(crate) const V2_ATTRIBUTES: &str = ".zattrs";
pub(crate) const V2_CONSOLIDATED: &str = ".zmetadata";
pub(crate) const RECORD: &str = ".hdmf.json";

/// The folder at the root that holds an edit until it is committed. It starts as an escaped name
/// does and stands for none, so it is no object's folder.
pub(crate) const EDIT_FOLDER: &str = "hdmf%edit";

/// The files of which any one makes its folder a node.
pub(crate) const NODE_FILES: [&str; 3] = [V3_NODE, V2_ARRAY, V2_GROUP];

/// The member of the root's `zarr.json` that holds the consolidated metadata.
pub(crate) const CONSOLIDATED: &str = "consolidated_metadata";

/// The group that holds the cached specs.
pub(crate) const SPECS: &str = "specifications";

pub(crate) const V2_DTYPE: &str = "zarr_dtype";
pub(crate) const V2_LINKS: &str = "zarr_link";
pub(crate) const V3_DTYPE: &str = "_DTYPE";
pub(crate) const V3_LINKS: &str = "_LINKS";
pub(crate) const REFERENCE_FIELDS: &str = "_REFERENCE_FIELDS";
const BOOKKEEPING: [&str; 5] = [V2_DTYPE, V2_LINKS, V3_DTYPE, V3_LINKS, REFERENCE_FIELDS];

/// The names of the axes are one attribute under two names.
pub(crate) const ZARR_AXES: &str = "_ARRAY_DIMENSIONS";
const HDF5_AXES: &str = "DIMENSION_LABELS";

/// Starts a name that stands for another, in which `%` and `\` are percent-encoded.
const ESCAPED: &str = "hdmf%";

impl Version {
    /// The file that makes a folder an array or a group.
    pub(crate) fn node_file(self, is_array: bool) -> &'static str {
        match self {
            Self::V2 if is_array => V2_ARRAY,
            Self::V2 => V2_GROUP,
            Self::V3 => V3_NODE,
        }
    }

    /// Whether a file of this name holds metadata of the node in its folder.
    pub(crate) fn is_node_file(self, name: &str) -> bool {
        match self {
            Self::V2 => [V2_ARRAY, V2_GROUP, V2_ATTRIBUTES].contains(&name),
            Self::V3 => name == V3_NODE,
        }
    }

    /// The file at the root that holds the consolidated metadata.
    pub(crate) fn consolidated_file(self) -> &'static str {
        match self {
            Self::V2 => V2_CONSOLIDATED,
            Self::V3 => V3_NODE,
        }
    }
}

fn escaped(name: &str) -> String {
    format!("{ESCAPED}{}", name.replace('%', "%25").replace('\\', "%5C"))
}

/// The name that `stored` stands for, if `store` would turn that name into it.
fn unescaped(stored: &str, store: fn(&str) -> Cow<'_, str>) -> Cow<'_, str> {
    let Some(rest) = stored.strip_prefix(ESCAPED) else { return stored.into() };
    let name = rest.replace("%5C", "\\").replace("%25", "%");
    if store(&name) == stored { name.into() } else { stored.into() }
}

pub(crate) fn is_reserved(file: &str) -> bool {
    [V3_NODE, V2_GROUP, V2_ARRAY, V2_ATTRIBUTES, V2_CONSOLIDATED, RECORD].contains(&file)
}

/// The folder for an object of this name. Zarr forbids a name of periods alone, and Python takes a
/// backslash for a separator.
pub(crate) fn folder_name(name: &str) -> Cow<'_, str> {
    let is_unfit =
        is_reserved(name) || name.bytes().all(|byte| byte == b'.') || name.contains('\\');
    if is_unfit || name.starts_with(ESCAPED) { escaped(name).into() } else { name.into() }
}

pub(crate) fn object_name(folder: &str) -> Cow<'_, str> {
    unescaped(folder, folder_name)
}

/// The folder of an object, relative to the store's root.
pub(crate) fn folder(path: &ObjectPath) -> String {
    // Every name that must be escaped has one of these.
    let may_need_escapes = path.as_str().bytes().any(|byte| matches!(byte, b'.' | b'\\' | b'%'));
    if !may_need_escapes {
        return path.as_str().trim_start_matches('/').to_owned();
    }
    path.segments().map(folder_name).collect::<Vec<_>>().join("/")
}

pub(crate) fn object_path(folder: &str) -> ObjectPath {
    if folder.contains(ESCAPED) {
        folder.split('/').map(object_name).collect::<Vec<_>>().join("/").into()
    } else {
        folder.into()
    }
}

/// The JSON key for an attribute of this name.
pub(crate) fn attribute_key(name: &str) -> Cow<'_, str> {
    match name {
        HDF5_AXES => ZARR_AXES.into(),
        _ if name == ZARR_AXES || BOOKKEEPING.contains(&name) || name.starts_with(ESCAPED) => {
            escaped(name).into()
        }
        _ => name.into(),
    }
}

/// The name of the attribute under a JSON key, unless the key is hdmf-zarr's own.
pub(crate) fn attribute_name(key: &str) -> Option<Cow<'_, str>> {
    match key {
        ZARR_AXES => Some(HDF5_AXES.into()),
        _ if BOOKKEEPING.contains(&key) => None,
        _ => Some(unescaped(key, attribute_key)),
    }
}

/// Whether a cached spec belongs at this path.
pub(crate) fn is_cached_spec(path: &ObjectPath) -> bool {
    path.segments().next() == Some(SPECS) && path.segments().count() == 4
}
