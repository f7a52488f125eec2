//! Datasets: their properties and their elements.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::null_mut;
use std::sync::Arc;

use hdf5_sys::h5d::*;
use hdf5_sys::h5p::*;
use hdf5_sys::h5t::{H5Tcommit2, H5Tcopy};
use hdf5_sys::h5z::{H5Z_FLAG_MANDATORY, H5Z_FLAG_OPTIONAL};
use hdmf_build::{Block, DataType, DatasetInfo, Error, ObjectPath, Result, Shape, Values};

use super::buffer::{cell_size, convert, read_values, write_values};
use super::datatype::Type;
use super::elsewhere::{self, RawSegment, StoredMapping};
use super::filters::{Filter, MOST_PARAMETERS, filters_for};
use super::group::link_properties;
use super::plugins::ChunkSize;
use super::space::Space;
use super::{Addresses, File, Handle, Object, c_name, call, locked, text_at};

#[derive(Debug)]
pub(crate) struct Dataset(Arc<Object>);

/// What libhdf5 knows of a dataset's storage beyond [`DatasetInfo`].
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) filters: Vec<Filter>,
    /// What the filters may decode a chunk to.
    pub(crate) chunk_size: Option<ChunkSize>,
    /// Stored chunks went through all the filters that their masks name, and their elements are laid
    /// out as in a dataset that we create.
    pub(crate) has_portable_chunks: bool,
    /// The values are one run in this file, allocated at the first write.
    pub(crate) is_contiguous: bool,
    /// The raw files that hold the values, if this file doesn't.
    pub(crate) raw_segments: Vec<RawSegment>,
    /// What a virtual dataset shows.
    pub(crate) mappings: Option<Vec<StoredMapping>>,
    /// The bytes that an element takes in the file, if its type has a fixed size.
    pub(crate) element_bytes: Option<usize>,
}

impl Object {
    /// The type that this named type stands for.
    pub(crate) fn named_type(&self) -> Result<DataType> {
        // SAFETY: no pointers.
        Type(Handle::new(|| unsafe { H5Tcopy(self.0.0) })?).describe()
    }
}

impl File {
    pub(crate) fn create_dataset(&self, path: &ObjectPath, info: &DatasetInfo) -> Result<Object> {
        let (name, lcpl, storage) = (c_name(path.as_str())?, link_properties(path)?, &info.storage);
        let (stored, dcpl) = (
            Type::new(&info.dtype, storage.byte_order)?,
            Handle::properties(H5P_CLS_DATASET_CREATE)?,
        );
        let space = Space::new(&info.shape, storage.max_shape.as_deref())?;
        // SAFETY: the name, the chunk shape and the filter values outlive their calls, and are passed with
        // their own lengths; the fill value was checked to be one element.
        unsafe {
            if info.is_named_type {
                return call(|| {
                    H5Tcommit2(
                        self.0.0,
                        name.as_ptr(),
                        stored.0.0,
                        lcpl.0,
                        H5P_DEFAULT,
                        H5P_DEFAULT,
                    )
                })
                .and_then(|_| self.object(path));
            }
            call(|| H5Pset_obj_track_times(dcpl.0, 0))?;
            if let Some(chunks) = &storage.chunks {
                call(|| H5Pset_chunk(dcpl.0, chunks.len() as c_int, chunks.as_ptr()))?;
                let size = cell_size(&info.dtype)? as u64;
                let chunk_bytes = Block::whole(chunks).bytes(size);
                for filter in filters_for(storage, size as u32, chunk_bytes as u32)? {
                    let flags =
                        if filter.is_optional { H5Z_FLAG_OPTIONAL } else { H5Z_FLAG_MANDATORY };
                    call(|| {
                        H5Pset_filter(
                            dcpl.0,
                            filter.id,
                            flags,
                            filter.values.len(),
                            filter.values.as_ptr(),
                        )
                    })?;
                }
            }
            if let Some(fill) = &storage.fill {
                fill.check(&info.dtype, 1)?;
                write_values(&info.dtype, fill, self, |memory, cell| {
                    H5Pset_fill_value(dcpl.0, memory, cell)
                })?;
                // libhdf5 writes to the file to read such a fill value, so for a reader that may
                // not, it has to stand in every element.
                if info.dtype.size().is_none() {
                    call(|| H5Pset_alloc_time(dcpl.0, H5D_alloc_time_t::H5D_ALLOC_TIME_EARLY))?;
                }
            }
            Handle::new(|| {
                H5Dcreate2(
                    self.0.0,
                    name.as_ptr(),
                    stored.0.0,
                    space.0.0,
                    lcpl.0,
                    dcpl.0,
                    H5P_DEFAULT,
                )
            })
            .map(|handle| self.adopt(handle))
        }
    }
}

/// The shape of a chunk, and whether chunks at the edges pass through the filters too.
fn chunking(creation: &Handle, rank: usize) -> Result<(Vec<u64>, bool)> {
    let mut shape = vec![0; rank];
    let mut options = 0;
    // SAFETY: `shape` is passed with its length, and `options` outlives its call.
    unsafe {
        call(|| H5Pget_chunk(creation.0, rank as c_int, shape.as_mut_ptr()))?;
        call(|| H5Pget_chunk_opts(creation.0, &raw mut options))?;
    }
    Ok((shape, options == 0))
}

fn filters(creation: &Handle) -> Result<Vec<Filter>> {
    // SAFETY: no pointers.
    let count = call(|| unsafe { H5Pget_nfilters(creation.0) })?;
    (0..count as c_uint).map(|nth| filter(creation, nth)).collect()
}

fn filter(creation: &Handle, nth: c_uint) -> Result<Filter> {
    let mut flags = 0;
    let mut values = [0; MOST_PARAMETERS];
    let mut count = values.len();
    let mut name = [0 as c_char; 128];
    // SAFETY: both buffers are passed with their lengths, and the other outputs are single values.
    let id = call(|| unsafe {
        H5Pget_filter2(
            creation.0,
            nth,
            &raw mut flags,
            &raw mut count,
            values.as_mut_ptr(),
            name.len() - 1,
            name.as_mut_ptr(),
            null_mut(),
        )
    })?;
    // SAFETY: the last byte of the name has stayed zero.
    let name = unsafe { text_at(name.as_ptr()) };
    let values = values[..count.min(MOST_PARAMETERS)].to_vec();
    Ok(Filter { id, name, values, is_optional: flags & H5Z_FLAG_OPTIONAL != 0 })
}

impl Dataset {
    /// Calls fail if the object is no dataset.
    pub(crate) fn new(object: Arc<Object>) -> Self {
        Self(object)
    }

    pub(super) fn id(&self) -> i64 {
        self.0.0.0
    }

    pub(super) fn space(&self) -> Result<Space> {
        // SAFETY: no pointers.
        Handle::new(|| unsafe { H5Dget_space(self.id()) }).map(Space)
    }

    /// The shape, and how far each axis may grow.
    pub(crate) fn extent(&self) -> Result<(Shape, Vec<Option<u64>>)> {
        self.space()?.extent()
    }

    pub(crate) fn shape(&self) -> Result<Shape> {
        Ok(self.extent()?.0)
    }

    fn stored_type(&self) -> Result<Type> {
        // SAFETY: no pointers.
        Handle::new(|| unsafe { H5Dget_type(self.id()) }).map(Type)
    }

    /// Everything but the codecs, which follow from the filters.
    pub(crate) fn describe(&self, addresses: &dyn Addresses) -> Result<(DatasetInfo, Layout)> {
        let (shape, max_shape) = self.extent()?;
        let stored = self.stored_type()?;
        // SAFETY: no pointers.
        let creation = Handle::new(|| unsafe { H5Dget_create_plist(self.id()) })?;
        let mut info = DatasetInfo::new(stored.describe()?, shape);
        if info.dtype.is_plain() {
            info.storage.byte_order = stored.order();
        }
        let element_bytes = info.dtype.size().map(|_| stored.size());
        let mut layout = Layout { element_bytes, ..Layout::default() };
        // SAFETY: no pointers.
        match locked(|| unsafe { H5Pget_layout(creation.0) }) {
            H5D_CHUNKED => {
                let (chunks, filters_edges) = chunking(&creation, max_shape.len())?;
                layout.chunk_size = Some(ChunkSize::new(&chunks, stored.size(), &info.dtype));
                info.storage.chunks = Some(chunks);
                layout.filters = filters(&creation)?;
                let is_self_contained = info.dtype.size().is_some() && !info.dtype.has_references();
                layout.has_portable_chunks = filters_edges
                    && is_self_contained
                    && Type::new(&info.dtype, info.storage.byte_order)
                        .map_or(Ok(false), |ours| stored.equals(&ours))?;
            }
            H5D_CONTIGUOUS => {
                layout.raw_segments = elsewhere::raw_segments(&creation)?;
                layout.is_contiguous = layout.raw_segments.is_empty();
            }
            H5D_VIRTUAL => layout.mappings = Some(elsewhere::mappings(&creation)?),
            H5D_COMPACT => {}
            _ => return Err(Error::corrupt("its layout is of no known kind")),
        }
        if self.uses_own_fill(&creation, &layout)? && !info.dtype.has_references() {
            // SAFETY: the fill value is one element.
            let fill = unsafe {
                read_values(&stored, &info.dtype, 1, addresses, |memory, cell| {
                    H5Pget_fill_value(creation.0, memory, cell)
                })?
            };
            let is_zero = fill.is_identical(&Values::zeros(&info.dtype, 1)?);
            info.storage.fill = (!is_zero).then_some(fill);
        }
        info.storage.max_shape = Some(max_shape);
        if !info.is_growable() {
            info.storage.max_shape = None;
        }
        Ok((info, layout))
    }

    /// Whether it has a fill value that no unwritten part contradicts.
    ///
    /// With the fill time "never", libhdf5 leaves such parts of the reader's buffer alone, so h5py gives zeros.
    fn uses_own_fill(&self, creation: &Handle, layout: &Layout) -> Result<bool> {
        let mut fill = H5D_FILL_VALUE_UNDEFINED;
        // SAFETY: `fill` outlives the call.
        call(|| unsafe { H5Pfill_value_defined(creation.0, &raw mut fill) })?;
        if fill != H5D_FILL_VALUE_USER_DEFINED {
            return Ok(false);
        }
        // A file holds two bits for this, of which the enum lacks one value.
        let mut time: c_int = 0;
        // SAFETY: `time` has the size of a C enum, and outlives the call.
        call(|| unsafe { H5Pget_fill_time(creation.0, (&raw mut time).cast()) })?;
        if time != H5D_fill_time_t::H5D_FILL_TIME_NEVER as c_int || layout.mappings.is_some() {
            return Ok(true);
        }
        Ok(self.allocation()? == H5D_space_status_t::H5D_SPACE_STATUS_ALLOCATED)
    }

    fn allocation(&self) -> Result<H5D_space_status_t> {
        let mut status = H5D_space_status_t::H5D_SPACE_STATUS_ERROR;
        // SAFETY: `status` outlives the call.
        call(|| unsafe { H5Dget_space_status(self.id(), &raw mut status) })?;
        Ok(status)
    }

    /// Whether any space was ever set aside for its values.
    pub(crate) fn is_allocated(&self) -> Result<bool> {
        Ok(self.allocation()? != H5D_space_status_t::H5D_SPACE_STATUS_NOT_ALLOCATED)
    }

    /// Where the values of a contiguous dataset start in the file, if they were ever written.
    pub(crate) fn offset(&self) -> Option<u64> {
        // SAFETY: no pointers.
        Some(locked(|| unsafe { H5Dget_offset(self.id()) })).filter(|&offset| offset != u64::MAX)
    }

    /// The values that these bytes, of elements as the file stores them, stand for.
    pub(crate) fn convert(&self, bytes: Vec<u8>, dtype: &DataType) -> Result<Values> {
        convert(&self.stored_type()?, bytes, dtype)
    }

    /// The spaces of `block` in memory and in the file.
    fn spaces(&self, block: &Block) -> Result<(Space, Space)> {
        let in_file = self.space()?;
        in_file.select_block(block)?;
        Ok((Space::new(&block.shape().into(), None)?, in_file))
    }

    pub(crate) fn read(
        &self,
        dtype: &DataType,
        block: &Block,
        addresses: &dyn Addresses,
    ) -> Result<Values> {
        let (here, there) = self.spaces(block)?;
        // SAFETY: the memory space has the block's number of elements.
        unsafe {
            read_values(&self.stored_type()?, dtype, block.count()?, addresses, |memory, cells| {
                H5Dread(self.id(), memory, here.0.0, there.0.0, H5P_DEFAULT, cells)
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
        let (here, there) = self.spaces(block)?;
        // SAFETY: the values were just checked to fill the memory space.
        write_values(dtype, values, file, |memory, cells| unsafe {
            H5Dwrite(self.id(), memory, here.0.0, there.0.0, H5P_DEFAULT, cells)
        })
    }

    pub(super) fn check_rank(&self, coordinates: &[u64]) -> Result<()> {
        Block::whole(&vec![0; coordinates.len()]).check_within(self.shape()?.axes())
    }

    pub(crate) fn resize(&self, shape: &[u64]) -> Result<()> {
        self.check_rank(shape)?;
        // SAFETY: `shape` has the dataset's rank.
        call(|| unsafe { H5Dset_extent(self.id(), shape.as_ptr()) }).map(drop)
    }

    pub(crate) fn refresh(&self) -> Result<()> {
        // SAFETY: no pointers.
        call(|| unsafe { H5Drefresh(self.id()) }).map(drop)
    }

    pub(crate) fn stored_bytes(&self) -> u64 {
        // SAFETY: no pointers.
        locked(|| unsafe { H5Dget_storage_size(self.id()) })
    }
}
