//! Converting values between types as libhdf5 does when it reads, for bytes that we read ourselves.

use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5t::H5Tconvert;
use hdmf_build::{ByteOrder, DataType, Error, Result, Values};

use super::cell::without_enumerations;
use super::datatype::Type;
use super::library::run;

/// Elements of a `stored` type of fixed size as values of `dtype`.
pub(super) fn convert(stored: &Type, mut bytes: Vec<u8>, dtype: &DataType) -> Result<Values> {
    let dtype = &without_enumerations(dtype);
    let unfit = || Error::unsupported(format!("its values can't be converted to {dtype}"));
    if stored.describe()?.size().is_none() || dtype.size().is_none() {
        return Err(unfit());
    }
    let memory = stored.read_as(dtype)?;
    let count = bytes.len().checked_div(stored.size()).ok_or_else(unfit)?;
    let buffer_bytes = count.checked_mul(stored.size().max(memory.size())).ok_or_else(unfit)?;
    bytes.resize(buffer_bytes, 0);
    let mut background = vec![0_u8; buffer_bytes];

    let elements = bytes.as_mut_ptr().cast();
    let scratch = background.as_mut_ptr().cast();
    // SAFETY: both buffers hold `count` elements of either type, and neither type has pointers.
    run(|| unsafe { H5Tconvert(stored.id(), memory.id(), count, elements, scratch, H5P_DEFAULT) })?;
    Values::from_bytes(dtype, &bytes[..count * memory.size()], ByteOrder::NATIVE)
}

/// Values of one type of fixed size as another, rounded and clipped as libhdf5 does it.
pub(crate) fn convert_values(values: &Values, from: &DataType, to: &DataType) -> Result<Values> {
    let from = &without_enumerations(from);
    let bytes = values.to_bytes(from, ByteOrder::NATIVE)?.into_owned();
    convert(&Type::new(from, ByteOrder::NATIVE)?, bytes, to)
}
