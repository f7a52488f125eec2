//! Values from the cells that libhdf5 reads into.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ffi::{c_char, c_int, c_void};

use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5r::{H5R_type_t::H5R_DATASET_REGION1, H5Rdereference2, H5Rget_region};
use hdf5_sys::h5t::H5Treclaim;
use hdmf_build::{
    ByteOrder, DataType, Field, Reference, Region, RegionSelection, Result, Shape, Values,
};
use hdmf_hdf5_reader::shared::unless_damaged;

use super::cell::{ADDRESS_BYTES, POINTER_BYTES, REGION_BYTES, cell_size, without_enumerations};
use super::datatype::Type;
use super::file::File;
use super::handle::Handle;
use super::library::run;
use super::space::Space;
use super::text::bytes_at;

/// The file's own mapping between addresses and paths.
pub(crate) trait Addresses {
    fn file(&self) -> &File;
    fn reference(&self, address: u64) -> Result<Reference>;
}

/// Has `read` fill a buffer for `count` elements of the memory type that it is given.
///
/// # Safety
///
/// `read` writes at most `count` elements of that type.
pub(super) unsafe fn read_values(
    stored: &Type,
    dtype: &DataType,
    count: usize,
    addresses: &dyn Addresses,
    read: impl FnOnce(hid_t, *mut c_void) -> c_int,
) -> Result<Values> {
    let dtype = &without_enumerations(dtype);
    if count == 0 {
        return Values::zeros(dtype, 0);
    }
    let memory = stored.read_as(dtype)?;
    if dtype.is_numeric() {
        // Numbers need no unpacking, so they are read into their final place.
        let mut values = Values::zeros(dtype, count)?;
        if let Some(numbers) = values.as_bytes_mut() {
            run(|| read(memory.id(), numbers.as_mut_ptr().cast()))?;
            return Ok(values);
        }
    }

    // Unlike a plain vector, this is an error if memory can't hold it.
    let mut buffer = Values::zeros(&DataType::UInt8, cell_size(dtype)?.saturating_mul(count))?;
    let Some(cells) = buffer.as_bytes_mut() else { unreachable!("bytes are numbers") };
    run(|| read(memory.id(), cells.as_mut_ptr().cast()))?;
    // SAFETY: the library has just filled the cells with this type.
    let values = unsafe { unpack(dtype, cells, addresses) };
    if dtype.size().is_none() {
        let space = Space::new(&Shape::from([count as u64]), None)?;
        let cells = cells.as_mut_ptr().cast();
        // SAFETY: the library allocated what the `count` cells point at, and they aren't read again.
        run(|| unsafe { H5Treclaim(memory.id(), space.id(), H5P_DEFAULT, cells) })?;
    }
    values
}

/// # Safety
///
/// The pointers among `cells` are null, or valid for what their type says.
unsafe fn unpack(dtype: &DataType, cells: &[u8], addresses: &dyn Addresses) -> Result<Values> {
    let size = cell_size(dtype)?;
    if dtype.size().is_some() {
        return Values::from_bytes(dtype, cells, ByteOrder::NATIVE);
    }
    // SAFETY: the caller's promise covers the cells within cells too.
    unsafe {
        match dtype {
            DataType::Reference => unpack_references(cells, addresses),
            DataType::Region => unpack_regions(cells, addresses),
            DataType::Compound(fields) => unpack_compound(fields, size, cells, addresses),
            DataType::Array { element, .. } => {
                let width = size / cell_size(element)?;
                let items = Box::new(unpack(element, cells, addresses)?);
                Ok(Values::Array { width, items })
            }
            DataType::Sequence(element) => unpack_sequences(element, cells, addresses),
            _ => Ok(unpack_texts(cells)),
        }
    }
}

/// The lengths and pointers that the cells consist of.
fn words(cells: &[u8]) -> &[[u8; POINTER_BYTES]] {
    cells.as_chunks().0
}

/// # Safety
///
/// Each cell is null or points at a C string.
unsafe fn unpack_texts(cells: &[u8]) -> Values {
    let pointers = words(cells).iter().map(|word| usize::from_ne_bytes(*word) as *const c_char);
    // SAFETY: the caller's promise.
    Values::Text(pointers.map(|pointer| unsafe { bytes_at(pointer) }).collect())
}

/// # Safety
///
/// Each cell holds a length, and null or a pointer to that many cells that [`unpack`] may be given.
unsafe fn unpack_sequences(
    element: &DataType,
    cells: &[u8],
    addresses: &dyn Addresses,
) -> Result<Values> {
    let element_size = cell_size(element)?;
    let (pairs, _) = words(cells).as_chunks();
    let mut lists = Vec::with_capacity(pairs.len());
    for [length, pointer] in pairs {
        let length = usize::from_ne_bytes(*length);
        let pointer = usize::from_ne_bytes(*pointer) as *const u8;
        if length == 0 || pointer.is_null() {
            lists.push(Values::zeros(element, 0)?);
            continue;
        }
        // SAFETY: the caller's promise.
        let list = unsafe {
            let items = std::slice::from_raw_parts(pointer, length * element_size);
            unpack(element, items, addresses)?
        };
        lists.push(list);
    }
    Ok(Values::Sequence(lists))
}

/// # Safety
///
/// As for [`unpack`].
unsafe fn unpack_compound(
    fields: &[Field],
    row_size: usize,
    cells: &[u8],
    addresses: &dyn Addresses,
) -> Result<Values> {
    let mut columns = Vec::with_capacity(fields.len());
    let mut start = 0;
    for field in fields {
        let width = cell_size(&field.dtype)?;
        let mut column = Vec::with_capacity(cells.len() / row_size * width);
        for row in cells.chunks_exact(row_size) {
            column.extend_from_slice(&row[start..start + width]);
        }
        // SAFETY: the caller's promise covers the field's cells.
        columns.push(unsafe { unpack(&field.dtype, &column, addresses) }?);
        start += width;
    }
    Ok(Values::Compound(columns))
}

fn unpack_references(cells: &[u8], addresses: &dyn Addresses) -> Result<Values> {
    let (cells, _) = cells.as_chunks::<ADDRESS_BYTES>();
    let mut by_address = HashMap::from([(0, Reference::Null)]);
    let mut references = Vec::with_capacity(cells.len());
    for cell in cells {
        let address = u64::from_ne_bytes(*cell);
        let reference = match by_address.entry(address) {
            Entry::Occupied(found) => found.into_mut(),
            Entry::Vacant(slot) => slot.insert(addresses.reference(address)?),
        };
        references.push(reference.clone());
    }
    Ok(Values::Reference(references))
}

fn unpack_regions(cells: &[u8], addresses: &dyn Addresses) -> Result<Values> {
    let (cells, _) = cells.as_chunks();
    let regions = cells.iter().map(|cell| unpack_region(cell, addresses));
    Ok(Values::Region(regions.collect::<Result<_>>()?))
}

fn unpack_region(cell: &[u8; REGION_BYTES], addresses: &dyn Addresses) -> Result<Region> {
    if *cell == [0; REGION_BYTES] {
        return Ok(Region::default());
    }
    let file = addresses.file();
    let stored = cell.as_ptr().cast();
    // SAFETY: `stored` points at the twelve bytes of a region reference.
    let target = Handle::new(|| unsafe {
        H5Rdereference2(file.id(), H5P_DEFAULT, H5R_DATASET_REGION1, stored)
    });
    // SAFETY: as above.
    let space = Space::open(|| unsafe { H5Rget_region(file.id(), H5R_DATASET_REGION1, stored) });
    let (Some(target), Some(space)) = (unless_damaged(target)?, unless_damaged(space)?) else {
        return Ok(Region::new(Reference::Dangling, RegionSelection::default()));
    };
    let address = file.adopt(target).status()?.address;
    Ok(Region::new(addresses.reference(address)?, space.selection()?))
}
