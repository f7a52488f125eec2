//! Values as the packed memory that libhdf5 reads into and writes from.
//!
//! Text of any length is a pointer there, a sequence a length and a pointer, a reference an address.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_char, c_void};

use hdf5_sys::h5d::H5Dget_space;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5r::{H5R_type_t::H5R_DATASET_REGION1, H5Rcreate, H5Rdereference2, H5Rget_region};
use hdf5_sys::h5t::{H5Tconvert, H5Treclaim};
use hdmf_build::{Block, ByteOrder, DataType, Error, Reference, Region, Result, Shape, Values};

use super::datatype::Type;
use super::space::Space;
use super::{File, Handle, c_name, call, unless_damaged};

const POINTER: usize = size_of::<usize>();
const REGION: usize = 12;
/// No object starts inside the superblock's signature.
const NOWHERE: u64 = 1;

/// The file's own mapping between addresses and paths.
pub(crate) trait Addresses {
    fn file(&self) -> &File;
    fn reference(&self, address: u64) -> Result<Reference>;
}

/// The bytes that one element takes in memory.
pub(super) fn cell_size(dtype: &DataType) -> Result<usize> {
    let size = match dtype {
        DataType::Reference => Some(8),
        DataType::Region => Some(REGION),
        DataType::Sequence(element) => cell_size(element).map(|_| Some(2 * POINTER))?,
        DataType::Compound(fields) => fields.iter().try_fold(Some(0_usize), |sum, f| {
            cell_size(&f.dtype).map(|size| sum?.checked_add(size))
        })?,
        DataType::Array { element, shape } => {
            cell_size(element)?.checked_mul(Block::whole(shape).count()?)
        }
        _ => dtype.size().or(Some(POINTER)),
    };
    size.filter(|&size| size > 0)
        .ok_or_else(|| Error::unsupported(format!("the type {dtype} has no usable size")))
}

/// Converted as an enumeration, a value that has no name would be lost.
fn without_enumerations(dtype: &DataType) -> DataType {
    dtype.map_leaves(&|leaf| match leaf {
        DataType::Enum { base, .. } => (**base).clone(),
        other => other.clone(),
    })
}

/// Elements of a `stored` type of fixed size as values of `dtype`, converted as a read would.
pub(super) fn convert(stored: &Type, mut bytes: Vec<u8>, dtype: &DataType) -> Result<Values> {
    let dtype = &without_enumerations(dtype);
    let unfit = || Error::unsupported(format!("its values can't be converted to {dtype}"));
    stored.describe()?.size().and(dtype.size()).ok_or_else(unfit)?;
    let memory = stored.read_as(dtype)?;
    let count = bytes.len().checked_div(stored.size()).ok_or_else(unfit)?;
    let room = count.checked_mul(stored.size().max(memory.size())).ok_or_else(unfit)?;
    bytes.resize(room, 0);
    let mut background = vec![0_u8; room];
    // SAFETY: both buffers hold `count` elements of either type, and neither type has pointers.
    call(|| unsafe {
        let elements = bytes.as_mut_ptr().cast();
        H5Tconvert(
            stored.0.0,
            memory.0.0,
            count,
            elements,
            background.as_mut_ptr().cast(),
            H5P_DEFAULT,
        )
    })?;
    Values::from_bytes(dtype, &bytes[..count * memory.size()], ByteOrder::NATIVE)
}

/// Values of one type of fixed size as another, rounded and clipped as libhdf5 does it.
pub(crate) fn convert_values(values: &Values, from: &DataType, to: &DataType) -> Result<Values> {
    let from = &without_enumerations(from);
    let bytes = values.to_bytes(from, ByteOrder::NATIVE)?.into_owned();
    convert(&Type::new(from, ByteOrder::NATIVE)?, bytes, to)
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
    read: impl FnOnce(hid_t, *mut c_void) -> i32,
) -> Result<Values> {
    let dtype = &without_enumerations(dtype);
    let mut values = Values::zeros(dtype, if dtype.is_numeric() { count } else { 0 })?;
    if count == 0 {
        return Ok(values);
    }
    let memory = stored.read_as(dtype)?;
    if let Some(numbers) = values.as_bytes_mut().filter(|_| dtype.is_numeric()) {
        return call(|| read(memory.0.0, numbers.as_mut_ptr().cast())).map(|_| values);
    }
    let mut cells = Values::zeros(&DataType::UInt8, cell_size(dtype)?.saturating_mul(count))?;
    let cells = cells.as_bytes_mut().unwrap_or_default();
    call(|| read(memory.0.0, cells.as_mut_ptr().cast()))?;
    // SAFETY: the library has just filled the cells with this type.
    let values = unsafe { unpack(dtype, cells, addresses) };
    if dtype.size().is_none() {
        let space = Space::new(&Shape::from([count as u64]), None)?;
        // SAFETY: the cells hold `count` elements whose pointers the library allocated, and are not read again.
        call(|| unsafe {
            H5Treclaim(memory.0.0, space.0.0, H5P_DEFAULT, cells.as_mut_ptr().cast())
        })?;
    }
    values
}

fn word(bytes: &[u8]) -> usize {
    bytes.first_chunk().map_or(0, |word| usize::from_ne_bytes(*word))
}

/// # Safety
///
/// The pointers among `cells` are null, or valid for what their type says.
unsafe fn unpack(dtype: &DataType, cells: &[u8], addresses: &dyn Addresses) -> Result<Values> {
    let size = cell_size(dtype)?;
    let each = cells.chunks_exact(size);
    // SAFETY: the caller's promise covers every pointer followed here, and the cells within cells.
    unsafe {
        Ok(match dtype {
            _ if dtype.size().is_some() => Values::from_bytes(dtype, cells, ByteOrder::NATIVE)?,
            DataType::Reference => {
                let mut known = HashMap::from([(0, Reference::Null)]);
                let references = cells.as_chunks().0.iter().map(|cell| {
                    let address = u64::from_ne_bytes(*cell);
                    if let std::collections::hash_map::Entry::Vacant(slot) = known.entry(address) {
                        slot.insert(addresses.reference(address)?);
                    }
                    Ok(known[&address].clone())
                });
                Values::Reference(references.collect::<Result<_>>()?)
            }
            DataType::Region => Values::Region(
                cells
                    .as_chunks()
                    .0
                    .iter()
                    .map(|cell| read_region(cell, addresses))
                    .collect::<Result<_>>()?,
            ),
            DataType::Compound(fields) => {
                let mut end = 0;
                let columns = fields.iter().map(|field| {
                    let span = end..end + cell_size(&field.dtype)?;
                    end = span.end;
                    unpack(
                        &field.dtype,
                        &each
                            .clone()
                            .flat_map(|row| &row[span.clone()])
                            .copied()
                            .collect::<Vec<_>>(),
                        addresses,
                    )
                });
                Values::Compound(columns.collect::<Result<_>>()?)
            }
            DataType::Array { element, .. } => Values::Array {
                width: size / cell_size(element)?,
                items: Box::new(unpack(element, cells, addresses)?),
            },
            DataType::Sequence(element) => {
                let lists =
                    each.map(|cell| match (word(cell), word(&cell[POINTER..]) as *const u8) {
                        (len, items) if len == 0 || items.is_null() => Values::zeros(element, 0),
                        (len, items) => unpack(
                            element,
                            std::slice::from_raw_parts(items, len * cell_size(element)?),
                            addresses,
                        ),
                    });
                Values::Sequence(lists.collect::<Result<_>>()?)
            }
            _ => {
                let pointers = each.map(|cell| word(cell) as *const c_char);
                Values::Text(
                    pointers
                        .map(
                            |text| {
                                if text.is_null() {
                                    &[][..]
                                } else {
                                    CStr::from_ptr(text).to_bytes()
                                }
                            },
                        )
                        .collect(),
                )
            }
        })
    }
}

fn read_region(cell: &[u8; REGION], addresses: &dyn Addresses) -> Result<Region> {
    if *cell == [0; REGION] {
        return Ok(Region::default());
    }
    let (file, stored) = (addresses.file().0.0, cell.as_ptr().cast());
    // SAFETY: `stored` points at the twelve bytes of a region reference.
    let (target, space) = unsafe {
        let target =
            Handle::new(|| H5Rdereference2(file, H5P_DEFAULT, H5R_DATASET_REGION1, stored));
        (target, Handle::new(|| H5Rget_region(file, H5R_DATASET_REGION1, stored)))
    };
    match (unless_damaged(target)?, unless_damaged(space)?) {
        (Some(target), Some(space)) => Ok(Region::new(
            addresses.reference(addresses.file().adopt(target).status()?.address)?,
            Space(space).selection()?,
        )),
        _ => Ok(Region::new(Reference::Dangling, Default::default())),
    }
}

/// Hands `write` a memory type and a buffer that holds `values` in it.
pub(super) fn write_values(
    dtype: &DataType,
    values: &Values,
    file: &File,
    write: impl FnOnce(hid_t, *const c_void) -> i32,
) -> Result<()> {
    values.check(dtype, values.len())?;
    let mut packer = Packer { file, texts: Vec::new(), lists: Vec::new() };
    let (cells, memory) = (packer.pack(dtype, values)?, Type::in_memory(dtype)?);
    call(|| write(memory.0.0, cells.as_ptr().cast())).map(drop)
}

/// Keeps alive what packed cells point at.
struct Packer<'a> {
    file: &'a File,
    texts: Vec<CString>,
    lists: Vec<Vec<u8>>,
}

impl Packer<'_> {
    fn pack<'v>(&mut self, dtype: &DataType, values: &'v Values) -> Result<Cow<'v, [u8]>> {
        let mut cells = Vec::new();
        match (dtype, values) {
            _ if dtype.size().is_some() => return values.to_bytes(dtype, ByteOrder::NATIVE),
            (DataType::Array { element, .. }, Values::Array { items, .. }) => {
                return self.pack(element, items);
            }
            (_, Values::Text(texts)) => {
                for text in texts.iter() {
                    let text = CString::new(text).map_err(|_| {
                        Error::unsupported("HDF5 can't store text that holds a NUL")
                    })?;
                    cells.extend((text.as_ptr() as usize).to_ne_bytes());
                    self.texts.push(text);
                }
            }
            (_, Values::Reference(references)) => {
                let mut known = HashMap::new();
                for reference in references {
                    if !known.contains_key(reference) {
                        known.insert(reference, self.address(reference)?);
                    }
                    cells.extend(known[reference].to_ne_bytes());
                }
            }
            (_, Values::Region(regions)) => regions
                .iter()
                .try_for_each(|region| self.region(region).map(|cell| cells.extend(cell)))?,
            (DataType::Compound(fields), Values::Compound(columns)) => {
                let (size, mut start) = (cell_size(dtype)?, 0);
                cells.resize(size * values.len(), 0);
                for (field, column) in fields.iter().zip(columns) {
                    let (width, packed) =
                        (cell_size(&field.dtype)?, self.pack(&field.dtype, column)?);
                    for (row, cell) in cells.chunks_exact_mut(size).zip(packed.chunks_exact(width))
                    {
                        row[start..start + width].copy_from_slice(cell);
                    }
                    start += width;
                }
            }
            (DataType::Sequence(element), Values::Sequence(lists)) => {
                for list in lists {
                    let items = self.pack(element, list)?.into_owned();
                    cells.extend(
                        [list.len(), items.as_ptr() as usize]
                            .map(usize::to_ne_bytes)
                            .as_flattened(),
                    );
                    self.lists.push(items);
                }
            }
            _ => return Err(Error::unsupported(format!("HDF5 can't store {dtype}"))),
        }
        Ok(cells.into())
    }

    fn address(&self, reference: &Reference) -> Result<u64> {
        match reference {
            Reference::Null => Ok(0),
            Reference::Dangling => Ok(NOWHERE),
            Reference::Object(path) => Ok(self.file.address(path)?.unwrap_or(NOWHERE)),
            _ => Err(Error::unsupported(format!(
                "HDF5 can't refer to {reference}, which is in another file"
            ))),
        }
    }

    fn region(&self, region: &Region) -> Result<[u8; REGION]> {
        let (mut cell, address) = ([0; REGION], self.address(&region.target)?);
        let Some(path) = region.target.path().filter(|_| address != NOWHERE) else {
            cell[..8].copy_from_slice(&address.to_le_bytes());
            return Ok(cell);
        };
        let (target, name) = (self.file.object(path)?, c_name(path.as_str())?);
        // SAFETY: `cell` has the size of a region reference, and `name` outlives the call.
        unsafe {
            let space = Space(Handle::new(|| H5Dget_space(target.0.0))?);
            space.select(&region.selection)?;
            call(|| {
                H5Rcreate(
                    cell.as_mut_ptr().cast(),
                    self.file.0.0,
                    name.as_ptr(),
                    H5R_DATASET_REGION1,
                    space.0.0,
                )
            })?;
        }
        Ok(cell)
    }
}
