//! Creating datasets and named types.

use std::ffi::c_int;
use std::sync::OnceLock;

use hdf5_sys::h5d::{H5D_alloc_time_t::H5D_ALLOC_TIME_EARLY, H5Dcreate2};
use hdf5_sys::h5o::H5Oopen;
use hdf5_sys::h5p::*;
use hdf5_sys::h5t::H5Tcommit2;
use hdf5_sys::h5z::{H5Z_FLAG_MANDATORY, H5Z_FLAG_OPTIONAL};
use hdmf_build::{Block, DataType, DatasetInfo, Result, Values};
use hdmf_hdf5_reader::shared::filters_for;

use super::cell::cell_size;
use super::datatype::Type;
use super::file::File;
use super::handle::Handle;
use super::library::run;
use super::links::link_properties;
use super::object::Object;
use super::pack::write_values;
use super::space::Space;
use super::text::c_name;

impl File {
    pub(crate) fn create_named_type(
        &self,
        parent: &Object,
        name: &str,
        info: &DatasetInfo,
    ) -> Result<Object> {
        let naming = link_properties(name)?;
        let name = c_name(name)?;
        let stored = Type::new(&info.dtype, info.storage.byte_order)?;
        // SAFETY: the name outlives both calls.
        unsafe {
            let name = name.as_ptr();
            run(|| H5Tcommit2(parent.id(), name, stored.id(), naming, H5P_DEFAULT, H5P_DEFAULT))?;
            Ok(self.adopt(Handle::new(|| H5Oopen(parent.id(), name, H5P_DEFAULT))?))
        }
    }

    pub(crate) fn create_dataset(
        &self,
        parent: &Object,
        name: &str,
        info: &DatasetInfo,
    ) -> Result<Object> {
        static PLAIN: OnceLock<Handle> = OnceLock::new();
        let plain = || Handle::timeless_properties(H5P_CLS_DATASET_CREATE);
        if info.storage.chunks.is_none() && info.storage.fill.is_none() {
            return self.create_dataset_with(parent, name, info, Handle::kept(&PLAIN, plain)?);
        }
        let creation = plain()?;
        if let Some(chunk_shape) = &info.storage.chunks {
            set_chunks(&creation, info, chunk_shape)?;
        }
        if let Some(fill) = &info.storage.fill {
            self.set_fill(&creation, &info.dtype, fill)?;
        }
        self.create_dataset_with(parent, name, info, &creation)
    }

    fn create_dataset_with(
        &self,
        parent: &Object,
        name: &str,
        info: &DatasetInfo,
        creation: &Handle,
    ) -> Result<Object> {
        let naming = link_properties(name)?;
        let name = c_name(name)?;
        let stored = Type::shared(&info.dtype, info.storage.byte_order)?;
        let space = Space::new(&info.shape, info.storage.max_shape.as_deref())?;
        // SAFETY: the name outlives the call.
        let dataset = Handle::new(|| unsafe {
            let name = name.as_ptr();
            H5Dcreate2(
                parent.id(),
                name,
                stored.id(),
                space.id(),
                naming,
                creation.id(),
                H5P_DEFAULT,
            )
        })?;
        Ok(self.adopt(dataset))
    }

    fn set_fill(&self, creation: &Handle, dtype: &DataType, fill: &Values) -> Result<()> {
        fill.check(dtype, 1)?;
        // SAFETY: the fill value was just checked to be one element.
        let write = |memory, cell| unsafe { H5Pset_fill_value(creation.id(), memory, cell) };
        write_values(dtype, fill, self, write)?;
        if dtype.size().is_none() {
            // libhdf5 writes to the file to read such a fill value, so for a reader that may not,
            // it has to stand in every element.
            // SAFETY: no pointers.
            run(|| unsafe { H5Pset_alloc_time(creation.id(), H5D_ALLOC_TIME_EARLY) })?;
        }
        Ok(())
    }
}

/// Sets the shape of the chunks, and the filters that they pass through.
fn set_chunks(creation: &Handle, info: &DatasetInfo, shape: &[u64]) -> Result<()> {
    // SAFETY: the shape is passed with its length.
    run(|| unsafe { H5Pset_chunk(creation.id(), shape.len() as c_int, shape.as_ptr()) })?;
    let element_bytes = cell_size(&info.dtype)? as u64;
    let chunk_bytes = Block::whole(shape).bytes(element_bytes);
    for filter in filters_for(&info.storage, element_bytes as u32, chunk_bytes as u32)? {
        let flags = if filter.is_optional { H5Z_FLAG_OPTIONAL } else { H5Z_FLAG_MANDATORY };
        let values = &filter.values;
        // SAFETY: the values are passed with their number.
        run(|| unsafe {
            H5Pset_filter(creation.id(), filter.id, flags, values.len(), values.as_ptr())
        })?;
    }
    Ok(())
}
