//! How one element, a cell, lies in the memory that libhdf5 reads into and writes from.
//!
//! Text of any length is a pointer there, a sequence a length and a pointer, and a reference an
//! address. The fields of a compound are packed without gaps.

use hdmf_build::{Block, DataType, Error, Field, Result};

pub(super) const POINTER_BYTES: usize = size_of::<usize>();
pub(super) const ADDRESS_BYTES: usize = 8;
pub(super) const REGION_BYTES: usize = 12;

/// The bytes that one element takes in memory.
pub(super) fn cell_size(dtype: &DataType) -> Result<usize> {
    let size = match dtype {
        DataType::Reference => Some(ADDRESS_BYTES),
        DataType::Region => Some(REGION_BYTES),
        DataType::Sequence(element) => {
            // The elements take no room in the cell, but need a size of their own.
            cell_size(element)?;
            Some(2 * POINTER_BYTES)
        }
        DataType::Compound(fields) => packed_size(fields)?,
        DataType::Array { element, shape } => {
            cell_size(element)?.checked_mul(Block::whole(shape).count()?)
        }
        _ => dtype.size().or(Some(POINTER_BYTES)),
    };
    match size {
        Some(size) if size > 0 => Ok(size),
        _ => Err(Error::unsupported(format!("the type {dtype} has no usable size"))),
    }
}

/// `None` if the sum overflows.
fn packed_size(fields: &[Field]) -> Result<Option<usize>> {
    let mut total = Some(0_usize);
    for field in fields {
        let size = cell_size(&field.dtype)?;
        total = total.and_then(|total| total.checked_add(size));
    }
    Ok(total)
}

/// The type to read values as. Converted as an enumeration, a value that has no name would be lost.
pub(super) fn without_enumerations(dtype: &DataType) -> DataType {
    dtype.map_leaves(&|leaf| match leaf {
        DataType::Enum { base, .. } => (**base).clone(),
        other => other.clone(),
    })
}
