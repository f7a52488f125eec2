//! Open datasets: their shapes and their elements.

use std::sync::Arc;

use hdf5_sys::h5d::*;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdmf_build::{Block, DataType, Result, Shape, Values};

use super::convert::convert;
use super::datatype::Type;
use super::file::File;
use super::library::{locked, run};
use super::object::Object;
use super::pack::write_values;
use super::space::{Extent, Space};
use super::unpack::{Addresses, read_values};

#[derive(Debug)]
pub(crate) struct Dataset(Arc<Object>);

impl Dataset {
    /// Calls fail if the object is no dataset.
    pub(crate) fn new(object: Arc<Object>) -> Self {
        Self(object)
    }

    pub(super) fn id(&self) -> hid_t {
        self.0.id()
    }

    pub(super) fn space(&self) -> Result<Space> {
        // SAFETY: no pointers.
        Space::open(|| unsafe { H5Dget_space(self.id()) })
    }

    pub(crate) fn extent(&self) -> Result<Extent> {
        self.space()?.extent()
    }

    pub(crate) fn shape(&self) -> Result<Shape> {
        Ok(self.extent()?.shape)
    }

    pub(super) fn stored_type(&self) -> Result<Type> {
        // SAFETY: no pointers.
        Type::open(|| unsafe { H5Dget_type(self.id()) })
    }

    pub(super) fn allocation(&self) -> Result<H5D_space_status_t> {
        let mut status = H5D_space_status_t::H5D_SPACE_STATUS_ERROR;
        // SAFETY: `status` outlives the call.
        run(|| unsafe { H5Dget_space_status(self.id(), &raw mut status) })?;
        Ok(status)
    }

    /// Whether any space was ever set aside for its values.
    pub(crate) fn is_allocated(&self) -> Result<bool> {
        Ok(self.allocation()? != H5D_space_status_t::H5D_SPACE_STATUS_NOT_ALLOCATED)
    }

    /// Where the values of a contiguous dataset start in the file, if they were ever written.
    pub(crate) fn offset(&self) -> Option<u64> {
        // SAFETY: no pointers.
        match locked(|| unsafe { H5Dget_offset(self.id()) }) {
            u64::MAX => None,
            offset => Some(offset),
        }
    }

    pub(crate) fn stored_bytes(&self) -> u64 {
        // SAFETY: no pointers.
        locked(|| unsafe { H5Dget_storage_size(self.id()) })
    }

    /// The values that these bytes, of elements as the file stores them, stand for.
    pub(crate) fn convert(&self, bytes: Vec<u8>, dtype: &DataType) -> Result<Values> {
        convert(&self.stored_type()?, bytes, dtype)
    }

    /// The dataset's own space, with `block` selected.
    fn space_selecting(&self, block: &Block) -> Result<Space> {
        let space = self.space()?;
        space.select_block(block)?;
        Ok(space)
    }

    pub(crate) fn read(
        &self,
        dtype: &DataType,
        block: &Block,
        addresses: &dyn Addresses,
    ) -> Result<Values> {
        let in_file = self.space_selecting(block)?;
        let in_memory = Space::new(&block.shape().into(), None)?;
        // SAFETY: the memory space has the block's number of elements.
        unsafe {
            read_values(&self.stored_type()?, dtype, block.count()?, addresses, |memory, cells| {
                H5Dread(self.id(), memory, in_memory.id(), in_file.id(), H5P_DEFAULT, cells)
            })
        }
    }

    pub(crate) fn write(
        &self,
        dtype: &DataType,
        block: &Block,
        values: &Values,
        file: &File,
    ) -> Result<()> {
        values.check(dtype, block.count()?)?;
        let in_file = self.space_selecting(block)?;
        let in_memory = Space::new(&block.shape().into(), None)?;
        // SAFETY: the values were just checked to fill the memory space.
        write_values(dtype, values, file, |memory, cells| unsafe {
            H5Dwrite(self.id(), memory, in_memory.id(), in_file.id(), H5P_DEFAULT, cells)
        })
    }

    /// An error unless there is one coordinate for each axis.
    pub(super) fn check_rank(&self, coordinates: &[u64]) -> Result<()> {
        Block::whole(&vec![0; coordinates.len()]).check_within(self.shape()?.axes())
    }

    pub(crate) fn resize(&self, shape: &[u64]) -> Result<()> {
        self.check_rank(shape)?;
        // SAFETY: `shape` has the dataset's rank.
        run(|| unsafe { H5Dset_extent(self.id(), shape.as_ptr()) })
    }

    pub(crate) fn refresh(&self) -> Result<()> {
        // SAFETY: no pointers.
        run(|| unsafe { H5Drefresh(self.id()) })
    }
}
