//! The codecs that zarrs supplies: `packbits`, `reshape` and `squeeze`.
//!
//! zarrs is never given a compressor, since it doesn't limit what one expands to. These three produce
//! only what the shape of the chunk says.

use std::num::NonZeroU64;
use std::sync::Arc;

use hdmf_build::{DataType, Error, ErrorKind, Result};
use hdmf_codec::Pipeline;
use zarrs::array::{ArrayToBytesCodecTraits, Codec, CodecOptions, FillValue};
use zarrs::metadata::v3::MetadataV3;

use crate::json::Json;

fn refused(cause: impl std::fmt::Display) -> Error {
    Error::unsupported(format!("its codecs can't be decoded: {cause}"))
}

fn refused_by(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    refused(&error).caused_by(error)
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::wrap(ErrorKind::Corrupt, error)
}

fn codec(json: &Json) -> Result<Codec> {
    let metadata: MetadataV3 = serde_json::from_str(&json.to_string()).map_err(refused_by)?;
    Codec::from_metadata(&metadata).map_err(refused_by)
}

fn nonzero(shape: &[u64]) -> Vec<NonZeroU64> {
    shape.iter().filter_map(|&length| NonZeroU64::new(length)).collect()
}

/// The shape that a codec gives a chunk, if it is one that changes nothing else.
pub(super) fn reshaped(kind: &str, json: &Json, shape: &[u64]) -> Result<Option<Vec<u64>>> {
    if !matches!(kind, "reshape" | "squeeze" | "zarrs.squeeze") {
        return Ok(None);
    }
    let Codec::ArrayToArray(codec) = codec(json)? else { return Ok(None) };
    let encoded = codec.encoded_shape(&nonzero(shape)).map_err(refused_by)?;
    Ok(Some(encoded.iter().map(|length| length.get()).collect()))
}

/// A codec from numbers to bytes, whose output has a fixed size.
#[derive(Debug, Clone)]
pub(super) struct ForeignSerializer {
    json: Json,
    dtype: DataType,
}

impl ForeignSerializer {
    pub(super) fn new(json: &Json, dtype: &DataType) -> Result<Self> {
        let serializer = Self { json: json.clone(), dtype: dtype.clone() };
        serializer.codec()?;
        Ok(serializer)
    }

    fn codec(&self) -> Result<Arc<dyn ArrayToBytesCodecTraits>> {
        match codec(&self.json)? {
            Codec::ArrayToBytes(codec) => Ok(codec),
            _ => Err(refused(self.json.excerpt())),
        }
    }

    /// The packed numbers of a chunk of this shape, which also went through `on_bytes`.
    pub(super) fn decode(
        &self,
        stored: Vec<u8>,
        on_bytes: &Pipeline,
        shape: &[u64],
    ) -> Result<Vec<u8>> {
        let codec = self.codec()?;
        let shape = nonzero(shape);
        let type_name = match (&self.dtype, self.dtype.size()) {
            (DataType::Compound(_), Some(size)) => format!("complex{}", 8 * size),
            (dtype, _) => dtype.to_string(),
        };
        let dtype = zarrs::array::DataType::from_metadata(&MetadataV3::new(type_name))
            .map_err(refused_by)?;
        let fill = FillValue::new(vec![0; self.dtype.size().unwrap_or(1)]);
        let size = codec.encoded_representation(&shape, &dtype, &fill).map_err(refused_by)?.size();
        let bytes = on_bytes.decode(stored, size.map(|size| size as usize))?;
        let decoded = codec
            .decode(bytes.into(), &shape, &dtype, &fill, &CodecOptions::default())
            .map_err(damaged)?;
        Ok(decoded.into_fixed().map_err(damaged)?.into_owned())
    }
}
