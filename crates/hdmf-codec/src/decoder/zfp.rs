//! ZFP. numcodecs puts its header before the data, and HDF5's filter keeps it in the parameters.

use hdmf_build::{Error, ErrorKind, Result};
use zfp_rs::{
    ZfpBitStream, ZfpConfig, ZfpFieldMut, ZfpHeader, ZfpHeaderMask, ZfpScalar, ZfpScalarType,
};

use crate::error::{damaged, damaged_by};
use crate::size::Size;

pub(super) fn decode(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    let mut stream = open(stored)?;
    let header = stream.read_header(ZfpHeaderMask::FULL).map_err(damaged_by)?;
    decode_field(&mut stream, &header, size)
}

/// The first parameter is the version of the filter, and the others hold the header.
pub(super) fn decode_filter(stored: &[u8], parameters: &[u32], size: Size) -> Result<Vec<u8>> {
    let header: Vec<u8> = parameters.iter().skip(1).flat_map(|word| word.to_le_bytes()).collect();
    let header = open(&header)?.read_header(ZfpHeaderMask::FULL).map_err(|error| {
        let cause = "its parameters are damaged, or are those of a big-endian machine";
        Error::unsupported(cause).caused_by(error)
    })?;
    decode_field(&mut open(stored)?, &header, size)
}

/// The library reads words of eight bytes, and writers may stop at any byte.
fn open(bytes: &[u8]) -> Result<ZfpBitStream> {
    let mut padded = bytes.to_vec();
    padded.resize(bytes.len().next_multiple_of(8), 0);
    ZfpBitStream::from_bytes(&padded).map_err(|error| Error::wrap(ErrorKind::Corrupt, error))
}

fn decode_field(stream: &mut ZfpBitStream, header: &ZfpHeader, size: Size) -> Result<Vec<u8>> {
    let (Some(field), Some(config)) = (&header.metadata, &header.config) else {
        return Err(damaged());
    };
    match field.scalar_type {
        ZfpScalarType::I32 => decode_numbers::<i32>(stream, config, field.dims, size),
        ZfpScalarType::I64 => decode_numbers::<i64>(stream, config, field.dims, size),
        ZfpScalarType::F32 => decode_numbers::<f32>(stream, config, field.dims, size),
        ZfpScalarType::F64 => decode_numbers::<f64>(stream, config, field.dims, size),
    }
}

/// Axes that the field lacks have the length zero.
fn decode_numbers<T: ZfpScalar + bytemuck::Pod>(
    stream: &mut ZfpBitStream,
    config: &ZfpConfig,
    axes: [usize; 4],
    size: Size,
) -> Result<Vec<u8>> {
    let count = axes.iter().fold(1_usize, |count, length| count.saturating_mul((*length).max(1)));
    size.allow(count.saturating_mul(size_of::<T>()))?;
    let mut numbers = vec![<T as bytemuck::Zeroable>::zeroed(); count];
    let mut field = ZfpFieldMut::new(&mut numbers, axes).map_err(damaged_by)?;
    stream.decompress(config, &mut field).map_err(damaged_by)?;
    Ok(bytemuck::cast_slice(&numbers).to_vec())
}
