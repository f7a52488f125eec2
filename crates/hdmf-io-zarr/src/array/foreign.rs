//! Decoding through zarrs, for codecs and arrangements that HDF5 has no equal of.

use std::num::NonZeroU64;
use std::sync::Arc;

use hdmf_build::{ByteOrder, DataType, Error, Result, Values};
use zarrs::array::{Array, ArrayToBytesCodecTraits, CodecOptions};
use zarrs::storage::store::MemoryStore;

use crate::json::Json;

/// Decodes one stored file of an array of numbers, be it a chunk or a whole shard.
pub(super) fn decode(
    document: &Json,
    stored: &[u8],
    shape: &[u64],
    dtype: &DataType,
) -> Result<Values> {
    let unsupported = |error: &dyn std::fmt::Display| {
        Error::unsupported(format!("its codecs can't be decoded: {error}"))
    };
    if !dtype.is_plain() {
        return Err(unsupported(&format!("they aren't supported for {dtype}")));
    }
    let metadata =
        serde_json::from_str(&document.to_string()).map_err(|error| unsupported(&error))?;
    let array = Array::new_with_metadata(Arc::new(MemoryStore::new()), "/", metadata)
        .map_err(|error| unsupported(&error))?;
    let shape: Vec<_> = shape.iter().filter_map(|&length| NonZeroU64::new(length)).collect();
    let decoded = array.codecs().decode(
        stored.into(),
        &shape,
        array.data_type(),
        array.fill_value(),
        &CodecOptions::default(),
    );
    Values::from_bytes(
        dtype,
        &decoded.map_err(Error::corrupt)?.into_fixed().map_err(Error::corrupt)?,
        ByteOrder::NATIVE,
    )
}
