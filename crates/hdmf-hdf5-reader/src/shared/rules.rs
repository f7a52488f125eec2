//! Small rules on which both readers must agree.

use hdmf_build::{DataType, Error, ErrorKind, Result, limits};

/// The enumeration that h5py stores a boolean as.
pub const BOOL_MEMBERS: [(&str, i128); 2] = [("FALSE", 0), ("TRUE", 1)];

/// Each point or box of a region becomes a vector of its own, and perhaps JSON, which takes about
/// this many times the bytes of its coordinates.
const REGION_GROWTH: u64 = 32;

/// The type that an enumeration of these members stands for.
pub fn enumeration(base: DataType, mut members: Vec<(String, i128)>) -> DataType {
    members.sort_by_key(|(_, value)| *value);
    let pairs = members.iter().map(|(name, value)| (name.as_str(), *value));
    if base.size() == Some(1) && pairs.eq(BOOL_MEMBERS) {
        return DataType::Bool;
    }
    DataType::Enum { base: Box::new(base), members }
}

/// An error if an attribute whose elements take so many bytes is too large to read.
pub fn check_attribute_size(dtype: &DataType, bytes: u64) -> Result<()> {
    if bytes > limits::ATTRIBUTE_BYTES {
        return Err(Error::limit("the size of the attribute", "256 MiB"));
    }
    // It is read, unpacked and copied on its way out, and text takes more than its elements.
    let copies = if dtype.is_plain() { 3 } else { 24 };
    limits::check_memory(copies * bytes, "the attribute")
}

/// An error if a region of `count` entries, of `width` coordinates each, is too large to read.
pub fn check_region_size(count: u64, width: usize) -> Result<()> {
    let bytes = count.saturating_mul((width * size_of::<u64>()) as u64);
    if bytes > limits::ATTRIBUTE_BYTES {
        return Err(Error::limit("the size of a region", "256 MiB"));
    }
    limits::check_memory(REGION_GROWTH * bytes, "the region")
}

/// `None` for what is damaged or absent in the file.
///
/// A failure to read at all stays an error, or it would pass for a dangling reference. So does
/// what only the other reader knows.
pub fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.kind() == ErrorKind::Corrupt => Ok(None),
        Err(error) => Err(error),
    }
}
