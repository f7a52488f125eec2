//! How a dataset is stored, by the properties that it was created with.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::null_mut;

use hdf5_sys::h5d::*;
use hdf5_sys::h5p::*;
use hdf5_sys::h5z::H5Z_FLAG_OPTIONAL;
use hdmf_build::{DataType, DatasetInfo, Error, Result, Values};
use hdmf_hdf5_reader::shared::{Filter, LONGEST_FILTER_NAME, MOST_PARAMETERS};

use super::dataset::Dataset;
use super::datatype::Type;
use super::elsewhere::{self, RawSegment, StoredMapping};
use super::handle::Handle;
use super::library::{call, locked, run};
use super::plugins::ChunkSize;
use super::text::text_at;
use super::unpack::{Addresses, read_values};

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

impl Dataset {
    /// Everything but the codecs, which follow from the filters.
    pub(crate) fn describe(&self, addresses: &dyn Addresses) -> Result<(DatasetInfo, Layout)> {
        let extent = self.extent()?;
        let stored = self.stored_type()?;
        // SAFETY: no pointers.
        let creation = Handle::new(|| unsafe { H5Dget_create_plist(self.id()) })?;

        let mut info = DatasetInfo::new(stored.describe()?, extent.shape);
        if info.dtype.is_plain() {
            info.storage.byte_order = stored.order();
        }
        let layout = read_layout(&creation, &stored, &mut info)?;
        if self.uses_own_fill(&creation, &layout)? && !info.dtype.has_references() {
            info.storage.fill = nonzero_fill(&creation, &stored, &info.dtype, addresses)?;
        }
        info.storage.max_shape = Some(extent.max_shape);
        if !info.is_growable() {
            info.storage.max_shape = None;
        }
        Ok((info, layout))
    }

    /// Whether it has a fill value that no unwritten part contradicts.
    ///
    /// With the fill time "never", libhdf5 leaves such parts of the reader's buffer alone, so h5py
    /// gives zeros.
    fn uses_own_fill(&self, creation: &Handle, layout: &Layout) -> Result<bool> {
        let mut fill = H5D_FILL_VALUE_UNDEFINED;
        // SAFETY: `fill` outlives the call.
        run(|| unsafe { H5Pfill_value_defined(creation.id(), &raw mut fill) })?;
        if fill != H5D_FILL_VALUE_USER_DEFINED {
            return Ok(false);
        }
        // A file holds two bits for this, of which the enum lacks one value.
        let mut time: c_int = 0;
        // SAFETY: `time` has the size of a C enum, and outlives the call.
        run(|| unsafe { H5Pget_fill_time(creation.id(), (&raw mut time).cast()) })?;
        if time != H5D_fill_time_t::H5D_FILL_TIME_NEVER as c_int || layout.mappings.is_some() {
            return Ok(true);
        }
        Ok(self.allocation()? == H5D_space_status_t::H5D_SPACE_STATUS_ALLOCATED)
    }
}

/// Also gives `info` the shape of its chunks.
fn read_layout(creation: &Handle, stored: &Type, info: &mut DatasetInfo) -> Result<Layout> {
    let element_bytes = info.dtype.size().map(|_| stored.size());
    let mut layout = Layout { element_bytes, ..Layout::default() };
    // SAFETY: no pointers.
    match locked(|| unsafe { H5Pget_layout(creation.id()) }) {
        H5D_CHUNKED => {
            let shape = chunk_shape(creation, info.shape.axes().len())?;
            layout.chunk_size = Some(ChunkSize::new(&shape, stored.size(), &info.dtype));
            layout.filters = filters(creation)?;
            layout.has_portable_chunks =
                filters_edge_chunks(creation)? && has_portable_elements(stored, info)?;
            info.storage.chunks = Some(shape);
        }
        H5D_CONTIGUOUS => {
            layout.raw_segments = elsewhere::raw_segments(creation)?;
            layout.is_contiguous = layout.raw_segments.is_empty();
        }
        H5D_VIRTUAL => layout.mappings = Some(elsewhere::mappings(creation)?),
        H5D_COMPACT => {}
        _ => return Err(Error::corrupt("its layout is of no known kind")),
    }
    Ok(layout)
}

/// Whether stored elements point at nothing in the file, and are laid out as we would store them.
fn has_portable_elements(stored: &Type, info: &DatasetInfo) -> Result<bool> {
    if info.dtype.size().is_none() || info.dtype.has_references() {
        return Ok(false);
    }
    match Type::new(&info.dtype, info.storage.byte_order) {
        Ok(ours) => stored.equals(ours.id()),
        // A type that we can't create differs from all that we can.
        Err(_) => Ok(false),
    }
}

fn chunk_shape(creation: &Handle, rank: usize) -> Result<Vec<u64>> {
    let mut shape = vec![0; rank];
    // SAFETY: `shape` is passed with its length.
    run(|| unsafe { H5Pget_chunk(creation.id(), rank as c_int, shape.as_mut_ptr()) })?;
    Ok(shape)
}

/// Whether chunks that reach past the dataset's edge pass through the filters too.
fn filters_edge_chunks(creation: &Handle) -> Result<bool> {
    let mut options = 0;
    // SAFETY: `options` outlives the call.
    run(|| unsafe { H5Pget_chunk_opts(creation.id(), &raw mut options) })?;
    Ok(options == 0)
}

fn filters(creation: &Handle) -> Result<Vec<Filter>> {
    // SAFETY: no pointers.
    let count = call(|| unsafe { H5Pget_nfilters(creation.id()) })?;
    (0..count as c_uint).map(|nth| filter(creation, nth)).collect()
}

fn filter(creation: &Handle, nth: c_uint) -> Result<Filter> {
    let mut flags = 0;
    let mut values = [0; MOST_PARAMETERS];
    let mut count = values.len();
    let mut name = [0 as c_char; LONGEST_FILTER_NAME + 1];
    // SAFETY: both buffers are passed with their lengths, and the other outputs are single values.
    let id = call(|| unsafe {
        H5Pget_filter2(
            creation.id(),
            nth,
            &raw mut flags,
            &raw mut count,
            values.as_mut_ptr(),
            LONGEST_FILTER_NAME,
            name.as_mut_ptr(),
            null_mut(),
        )
    })?;
    // SAFETY: the last byte of the name has stayed zero.
    let name = unsafe { text_at(name.as_ptr()) };
    let values = values[..count.min(MOST_PARAMETERS)].to_vec();
    Ok(Filter { id, name, values, is_optional: flags & H5Z_FLAG_OPTIONAL != 0 })
}

/// The fill value, unless it is zero, which is what a dataset without one has.
fn nonzero_fill(
    creation: &Handle,
    stored: &Type,
    dtype: &DataType,
    addresses: &dyn Addresses,
) -> Result<Option<Values>> {
    // SAFETY: the fill value is one element.
    let fill = unsafe {
        let read = |memory, cell| H5Pget_fill_value(creation.id(), memory, cell);
        read_values(stored, dtype, 1, addresses, read)?
    };
    if fill.is_identical(&Values::zeros(dtype, 1)?) {
        return Ok(None);
    }
    Ok(Some(fill))
}
