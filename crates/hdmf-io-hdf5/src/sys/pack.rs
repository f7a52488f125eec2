//! Values as the cells that libhdf5 writes from.

use std::borrow::Cow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ffi::{CString, c_int, c_void};

use hdf5_sys::h5d::H5Dget_space;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5r::{H5R_type_t::H5R_DATASET_REGION1, H5Rcreate};
use hdmf_build::{ByteOrder, DataType, Error, Field, Reference, Region, Result, Texts, Values};

use super::cell::{ADDRESS_BYTES, REGION_BYTES, cell_size};
use super::datatype::Type;
use super::file::File;
use super::library::run;
use super::space::Space;
use super::text::c_name;

/// The address of a dangling reference. No object starts inside the superblock's signature.
const NOWHERE: u64 = 1;

/// Hands `write` a memory type and a buffer that holds `values` in it.
pub(super) fn write_values(
    dtype: &DataType,
    values: &Values,
    file: &File,
    write: impl FnOnce(hid_t, *const c_void) -> c_int,
) -> Result<()> {
    values.check(dtype, values.len())?;
    let mut packer = Packer { file, texts: Vec::new(), lists: Vec::new() };
    let cells = packer.pack(dtype, values)?;
    let memory = Type::in_memory(dtype)?;
    run(|| write(memory.id(), cells.as_ptr().cast()))
}

/// Keeps alive what packed cells point at.
struct Packer<'a> {
    file: &'a File,
    texts: Vec<CString>,
    lists: Vec<Vec<u8>>,
}

impl Packer<'_> {
    fn pack<'v>(&mut self, dtype: &DataType, values: &'v Values) -> Result<Cow<'v, [u8]>> {
        if dtype.size().is_some() {
            return values.to_bytes(dtype, ByteOrder::NATIVE);
        }
        let cells = match (dtype, values) {
            (DataType::Array { element, .. }, Values::Array { items, .. }) => {
                return self.pack(element, items);
            }
            (_, Values::Text(texts)) => self.pack_texts(texts)?,
            (_, Values::Reference(references)) => self.pack_references(references)?,
            (_, Values::Region(regions)) => self.pack_regions(regions)?,
            (DataType::Compound(fields), Values::Compound(columns)) => {
                self.pack_compound(fields, columns, cell_size(dtype)?, values.len())?
            }
            (DataType::Sequence(element), Values::Sequence(lists)) => {
                self.pack_sequences(element, lists)?
            }
            _ => return Err(Error::unsupported(format!("HDF5 can't store {dtype}"))),
        };
        Ok(cells.into())
    }

    fn pack_texts(&mut self, texts: &Texts) -> Result<Vec<u8>> {
        let mut cells = Vec::new();
        for text in texts.iter() {
            let text = CString::new(text).map_err(|error| {
                Error::unsupported("HDF5 can't store text that holds a NUL").caused_by(error)
            })?;
            cells.extend((text.as_ptr() as usize).to_ne_bytes());
            self.texts.push(text);
        }
        Ok(cells)
    }

    fn pack_sequences(&mut self, element: &DataType, lists: &[Values]) -> Result<Vec<u8>> {
        let mut cells = Vec::new();
        for list in lists {
            let items = self.pack(element, list)?.into_owned();
            cells.extend(list.len().to_ne_bytes());
            cells.extend((items.as_ptr() as usize).to_ne_bytes());
            self.lists.push(items);
        }
        Ok(cells)
    }

    fn pack_compound(
        &mut self,
        fields: &[Field],
        columns: &[Values],
        row_size: usize,
        row_count: usize,
    ) -> Result<Vec<u8>> {
        let mut cells = vec![0; row_size * row_count];
        let mut start = 0;
        for (field, column) in fields.iter().zip(columns) {
            let width = cell_size(&field.dtype)?;
            let packed = self.pack(&field.dtype, column)?;
            for (row, cell) in cells.chunks_exact_mut(row_size).zip(packed.chunks_exact(width)) {
                row[start..start + width].copy_from_slice(cell);
            }
            start += width;
        }
        Ok(cells)
    }

    fn pack_references(&self, references: &[Reference]) -> Result<Vec<u8>> {
        let mut addresses = HashMap::new();
        let mut cells = Vec::new();
        for reference in references {
            let address = match addresses.entry(reference) {
                Entry::Occupied(found) => *found.get(),
                Entry::Vacant(slot) => *slot.insert(self.address(reference)?),
            };
            cells.extend(address.to_ne_bytes());
        }
        Ok(cells)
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

    fn pack_regions(&self, regions: &[Region]) -> Result<Vec<u8>> {
        let mut cells = Vec::new();
        for region in regions {
            cells.extend(self.pack_region(region)?);
        }
        Ok(cells)
    }

    fn pack_region(&self, region: &Region) -> Result<[u8; REGION_BYTES]> {
        let mut cell = [0; REGION_BYTES];
        let address = self.address(&region.target)?;
        let path = match region.target.path() {
            Some(path) if address != NOWHERE => path,
            _ => {
                cell[..ADDRESS_BYTES].copy_from_slice(&address.to_le_bytes());
                return Ok(cell);
            }
        };
        let target = self.file.object(path)?;
        // SAFETY: no pointers.
        let space = Space::open(|| unsafe { H5Dget_space(target.id()) })?;
        space.select(&region.selection)?;

        let name = c_name(path.as_str())?;
        let output = cell.as_mut_ptr().cast();
        // SAFETY: `cell` has the size of a region reference, and `name` outlives the call.
        run(|| unsafe {
            H5Rcreate(output, self.file.id(), name.as_ptr(), H5R_DATASET_REGION1, space.id())
        })?;
        Ok(cell)
    }
}
