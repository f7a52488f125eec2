//! Attributes.

use std::ffi::{CStr, c_char, c_void};

use hdf5_sys::h5::{H5_index_t, H5_iter_order_t};
use hdf5_sys::h5a::*;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdmf_build::{Array, Block, ByteOrder, Error, Result, limits};

use super::buffer::{cell_size, read_values, write_values};
use super::datatype::Type;
use super::space::Space;
use super::{Addresses, File, Handle, Object, c_name, call, text_at};

/// Where an attribute's old value waits while its new one is written.
const SPARE_NAME: &CStr = c".hdmf-replaced";

impl Object {
    pub(crate) fn attribute_names(&self) -> Result<Vec<String>> {
        unsafe extern "C" fn collect(
            _: hid_t,
            name: *const c_char,
            _: *const H5A_info_t,
            names: *mut c_void,
        ) -> i32 {
            // SAFETY: the library passes a valid name, and `names` is the vector below.
            unsafe { (*names.cast::<Vec<String>>()).push(text_at(name)) };
            0
        }
        let mut names: Vec<String> = Vec::new();
        let (index, order) = (H5_index_t::H5_INDEX_NAME, H5_iter_order_t::H5_ITER_INC);
        // SAFETY: `names` outlives the iteration.
        call(|| unsafe {
            H5Aiterate2(
                self.0.0,
                index,
                order,
                std::ptr::null_mut(),
                Some(collect),
                (&raw mut names).cast(),
            )
        })?;
        Ok(names)
    }

    fn has_attribute(&self, name: &CStr) -> Result<bool> {
        // SAFETY: `name` outlives the call.
        call(|| unsafe { H5Aexists(self.0.0, name.as_ptr()) }).map(|exists| exists > 0)
    }

    pub(crate) fn attribute(&self, name: &str, addresses: &dyn Addresses) -> Result<Option<Array>> {
        let name = c_name(name)?;
        (!name.is_empty() && self.has_attribute(&name)?)
            .then(|| self.read_attribute(&name, addresses))
            .transpose()
    }

    /// An attribute that is known to be there.
    pub(crate) fn listed_attribute(&self, name: &str, addresses: &dyn Addresses) -> Result<Array> {
        self.read_attribute(&c_name(name)?, addresses)
    }

    fn read_attribute(&self, name: &CStr, addresses: &dyn Addresses) -> Result<Array> {
        // SAFETY: `name` outlives its call, and the buffer is sized from the attribute's own shape.
        unsafe {
            let attribute = Handle::new(|| H5Aopen(self.0.0, name.as_ptr(), H5P_DEFAULT))?;
            let stored = Type(Handle::new(|| H5Aget_type(attribute.0))?);
            let dtype = stored.describe()?;
            let (shape, _) = Space(Handle::new(|| H5Aget_space(attribute.0))?).extent()?;
            let bytes = Block::whole(shape.axes()).bytes(cell_size(&dtype)? as u64);
            if bytes > limits::ATTRIBUTE_BYTES {
                return Err(Error::limit("the size of the attribute", "256 MiB"));
            }
            // It is read, unpacked and copied on its way out, and text takes more than its cells.
            let copies = if dtype.is_plain() { 3 } else { 24 };
            limits::check_memory(copies * bytes, "the attribute")?;
            let values =
                read_values(&stored, &dtype, shape.count()?, addresses, |memory, cells| {
                    H5Aread(attribute.0, memory, cells)
                })?;
            Array::new(dtype, shape, values)
        }
    }

    /// Adds or replaces an attribute. If that fails, the old value stays.
    pub(crate) fn set_attribute(&self, name: &str, value: &Array, file: &File) -> Result<()> {
        let name = c_name(name)?;
        if !self.has_attribute(&name)? {
            return self.add_attribute(&name, value, file);
        }
        let rename = |old: &CStr, new: &CStr| {
            // SAFETY: both names outlive the call.
            call(|| unsafe { H5Arename(self.0.0, old.as_ptr(), new.as_ptr()) })
        };
        rename(&name, SPARE_NAME)?;
        match self.add_attribute(&name, value, file) {
            Ok(()) => self.delete_attribute(SPARE_NAME),
            Err(error) => rename(SPARE_NAME, &name).and(Err(error)),
        }
    }

    fn add_attribute(&self, name: &CStr, value: &Array, file: &File) -> Result<()> {
        let (stored, space) =
            (Type::new(value.dtype(), ByteOrder::Little)?, Space::new(value.shape(), None)?);
        // SAFETY: `name` outlives its call, and an `Array` has as many values as its shape says.
        let written = unsafe {
            let attribute = Handle::new(|| {
                H5Acreate2(self.0.0, name.as_ptr(), stored.0.0, space.0.0, H5P_DEFAULT, H5P_DEFAULT)
            })?;
            if value.values().is_empty() {
                return Ok(());
            }
            write_values(value.dtype(), value.values(), file, |memory, cells| {
                H5Awrite(attribute.0, memory, cells)
            })
        };
        written.or_else(|error| self.delete_attribute(name).and(Err(error)))
    }

    pub(crate) fn remove_attribute(&self, name: &str) -> Result<()> {
        self.delete_attribute(&c_name(name)?)
    }

    fn delete_attribute(&self, name: &CStr) -> Result<()> {
        // SAFETY: `name` outlives the call.
        call(|| unsafe { H5Adelete(self.0.0, name.as_ptr()) }).map(drop)
    }
}
