//! The names of the files that hold chunks.
//!
//! zarrs spells a name no faster, and can't read one back. The tests hold our spelling to its own.

use hdmf_build::Result;

use super::codecs::name_and_settings;
use super::error::MetadataError;
use crate::json::Json;

const PREFIX: &str = "c";
/// Without a prefix, this is the key of the one chunk of a scalar.
const SCALAR_KEY: &str = "0";

#[derive(Debug, Clone, Copy)]
pub(super) struct Keys {
    /// Whether a key starts with `c`, as by default in Zarr v3.
    has_prefix: bool,
    separator: char,
}

impl Keys {
    /// The keys of Zarr v2 with a folder for each axis but the last.
    pub(super) const NESTED: Self = Self { has_prefix: false, separator: '/' };

    /// Reads a `dimension_separator`.
    pub(super) fn from_v2(separator: &Json) -> Result<Self> {
        Ok(Self { has_prefix: false, separator: read_separator(separator, '.')? })
    }

    /// Reads a `chunk_key_encoding`.
    pub(super) fn from_v3(json: &Json) -> Result<Self> {
        let (name, settings) = name_and_settings(json);
        if !matches!(name, "default" | "v2") {
            return Err(MetadataError::UnknownKeyEncoding(name.to_owned()).into());
        }
        if !settings.is_object_or_null() {
            return Err(MetadataError::KeyEncoding(json.clone()).into());
        }
        let separator = settings.at("separator");
        if name == "v2" {
            return Self::from_v2(separator);
        }
        Ok(Self { has_prefix: true, separator: read_separator(separator, '/')? })
    }

    pub(super) fn key(self, cell: &[u64]) -> String {
        if cell.is_empty() && !self.has_prefix {
            return SCALAR_KEY.to_owned();
        }
        let mut key = if self.has_prefix { PREFIX.to_owned() } else { String::new() };
        for coordinate in cell {
            if !key.is_empty() {
                key.push(self.separator);
            }
            key.push_str(&coordinate.to_string());
        }
        key
    }

    /// The cell whose file has this key, if it is one of this rank.
    pub(super) fn cell(self, key: &str, rank: usize) -> Option<Vec<u64>> {
        let mut parts = key.split(self.separator);
        if self.has_prefix && parts.next() != Some(PREFIX) {
            return None;
        }
        if rank == 0 && !self.has_prefix {
            return (key == SCALAR_KEY).then(Vec::new);
        }
        let cell: Vec<_> = parts.map(read_coordinate).collect::<Option<_>>()?;
        (cell.len() == rank).then_some(cell)
    }
}

fn read_separator(json: &Json, default: char) -> Result<char> {
    match json.text() {
        Some(".") => Ok('.'),
        Some("/") => Ok('/'),
        _ if *json == Json::Null => Ok(default),
        _ => Err(MetadataError::Separator(json.clone()).into()),
    }
}

/// A number as a key spells it, which is with no sign and no leading zero.
fn read_coordinate(digits: &str) -> Option<u64> {
    if digits != "0" && digits.starts_with(['0', '+']) {
        return None;
    }
    digits.parse().ok()
}

#[cfg(test)]
mod tests {
    use zarrs::array::chunk_key_encoding::{DefaultChunkKeyEncoding, V2ChunkKeyEncoding};
    use zarrs::array::{ChunkKeyEncodingTraits, ChunkKeySeparator};

    use super::*;

    #[test]
    fn keys_are_spelled_as_zarrs_spells_them() {
        let cells: [&[u64]; 4] = [&[], &[0], &[10, 0], &[3, u64::MAX, 7]];
        for separator in [ChunkKeySeparator::Dot, ChunkKeySeparator::Slash] {
            for cell in cells {
                let with_prefix = DefaultChunkKeyEncoding::new(separator).encode(cell);
                let without_prefix = V2ChunkKeyEncoding::new(separator).encode(cell);
                for (has_prefix, expected) in [(true, with_prefix), (false, without_prefix)] {
                    let keys = Keys { has_prefix, separator: separator.into() };
                    assert_eq!(keys.key(cell), expected.as_str());
                    assert_eq!(keys.cell(expected.as_str(), cell.len()).as_deref(), Some(cell));
                }
            }
        }
    }

    #[test]
    fn a_name_that_is_spelled_otherwise_is_no_chunk() {
        for name in ["1", "1/2/3", "01/2", "+1/2", "1/", "1.2", "c/1/2", ".zarray"] {
            assert_eq!(Keys::NESTED.cell(name, 2), None, "{name}");
        }
    }
}
