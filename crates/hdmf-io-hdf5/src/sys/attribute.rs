//! Attributes.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;

use hdf5_sys::h5::{H5_index_t::H5_INDEX_NAME, H5_iter_order_t::H5_ITER_INC};
use hdf5_sys::h5a::*;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdmf_build::{Array, Block, ByteOrder, Result};
use hdmf_hdf5_reader::shared::check_attribute_size;

use super::cell::cell_size;
use super::datatype::Type;
use super::file::File;
use super::handle::Handle;
use super::library::{ask, run};
use super::object::Object;
use super::pack::write_values;
use super::space::Space;
use super::text::{c_name, text_at};
use super::unpack::{Addresses, read_values};

/// Where an attribute's old value waits while its new one is written.
const SPARE_NAME: &CStr = c".hdmf-replaced";

impl Object {
    pub(crate) fn attribute_names(&self) -> Result<Vec<String>> {
        unsafe extern "C" fn collect(
            _: hid_t,
            name: *const c_char,
            _: *const H5A_info_t,
            names: *mut c_void,
        ) -> c_int {
            // SAFETY: the library passes a valid name, and `names` is the vector below.
            unsafe { (*names.cast::<Vec<String>>()).push(text_at(name)) };
            0
        }

        let mut names: Vec<String> = Vec::new();
        let output = (&raw mut names).cast();
        // SAFETY: `names` outlives the iteration.
        run(|| unsafe {
            H5Aiterate2(self.id(), H5_INDEX_NAME, H5_ITER_INC, null_mut(), Some(collect), output)
        })?;
        Ok(names)
    }

    fn has_attribute(&self, name: &CStr) -> Result<bool> {
        // SAFETY: `name` outlives the call.
        ask(|| unsafe { H5Aexists(self.id(), name.as_ptr()) })
    }

    pub(crate) fn attribute(&self, name: &str, addresses: &dyn Addresses) -> Result<Option<Array>> {
        let name = c_name(name)?;
        if name.is_empty() || !self.has_attribute(&name)? {
            return Ok(None);
        }
        self.read_attribute(&name, addresses).map(Some)
    }

    /// An attribute that is known to be there.
    pub(crate) fn listed_attribute(&self, name: &str, addresses: &dyn Addresses) -> Result<Array> {
        self.read_attribute(&c_name(name)?, addresses)
    }

    fn read_attribute(&self, name: &CStr, addresses: &dyn Addresses) -> Result<Array> {
        // SAFETY: `name` outlives the call.
        let attribute = Handle::new(|| unsafe { H5Aopen(self.id(), name.as_ptr(), H5P_DEFAULT) })?;
        // SAFETY: no pointers.
        let stored = Type::open(|| unsafe { H5Aget_type(attribute.id()) })?;
        let dtype = stored.describe()?;
        // SAFETY: no pointers.
        let shape = Space::open(|| unsafe { H5Aget_space(attribute.id()) })?.extent()?.shape;
        check_attribute_size(&dtype, Block::whole(shape.axes()).bytes(cell_size(&dtype)? as u64))?;

        // SAFETY: the buffer is sized from the attribute's own shape.
        let values = unsafe {
            let read = |memory, cells| H5Aread(attribute.id(), memory, cells);
            read_values(&stored, &dtype, shape.count()?, addresses, read)?
        };
        Array::new(dtype, shape, values)
    }

    /// Adds or replaces an attribute. If that fails, the old value stays.
    pub(crate) fn set_attribute(&self, name: &str, value: &Array, file: &File) -> Result<()> {
        let name = c_name(name)?;
        if !self.has_attribute(&name)? {
            return self.add_attribute(&name, value, file);
        }
        self.rename_attribute(&name, SPARE_NAME)?;
        if let Err(error) = self.add_attribute(&name, value, file) {
            self.rename_attribute(SPARE_NAME, &name)?;
            return Err(error);
        }
        self.delete_attribute(SPARE_NAME)
    }

    /// Adds an attribute with its value, or not at all.
    fn add_attribute(&self, name: &CStr, value: &Array, file: &File) -> Result<()> {
        let stored = Type::shared(value.dtype(), ByteOrder::Little)?;
        let space = Space::new(value.shape(), None)?;
        // SAFETY: `name` outlives the call.
        let attribute = Handle::new(|| unsafe {
            H5Acreate2(self.id(), name.as_ptr(), stored.id(), space.id(), H5P_DEFAULT, H5P_DEFAULT)
        })?;
        if value.values().is_empty() {
            return Ok(());
        }
        // SAFETY: an `Array` has as many values as its shape says.
        let write = |memory, cells| unsafe { H5Awrite(attribute.id(), memory, cells) };
        let written = write_values(value.dtype(), value.values(), file, write);
        drop(attribute);
        if written.is_err() {
            self.delete_attribute(name)?;
        }
        written
    }

    fn rename_attribute(&self, old: &CStr, new: &CStr) -> Result<()> {
        // SAFETY: both names outlive the call.
        run(|| unsafe { H5Arename(self.id(), old.as_ptr(), new.as_ptr()) })
    }

    pub(crate) fn remove_attribute(&self, name: &str) -> Result<()> {
        self.delete_attribute(&c_name(name)?)
    }

    fn delete_attribute(&self, name: &CStr) -> Result<()> {
        // SAFETY: `name` outlives the call.
        run(|| unsafe { H5Adelete(self.id(), name.as_ptr()) })
    }
}
