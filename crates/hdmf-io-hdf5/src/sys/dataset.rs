//! Datasets: their properties, their elements and their stored chunks.

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::Arc;

use hdf5_sys::h5d::*;
use hdf5_sys::h5p::*;
use hdf5_sys::h5t::{H5Tcommit2, H5Tcopy};
use hdf5_sys::h5z::{
    H5Z_FILTER_FLETCHER32, H5Z_FLAG_MANDATORY, H5Z_FLAG_OPTIONAL, H5Zfilter_avail,
};
use hdmf_build::{Block, DataType, DatasetInfo, Error, ObjectPath, Result, Shape, Values};

use super::buffer::{cell_size, read_values, write_values};
use super::datatype::Type;
use super::group::link_properties;
use super::space::Space;
use super::{Addresses, File, Handle, Object, c_name, call, driver, filter_of, locked, text_at};

/// The library has no code for a chunk that was never written, only these words.
const UNWRITTEN: [&str; 2] = ["chunk address isn't defined", "storage is not initialized"];

#[derive(Debug)]
pub(crate) struct Dataset(Arc<Object>);

#[derive(Debug, Clone)]
pub(crate) struct Filter {
    pub(crate) id: c_int,
    pub(crate) name: String,
    pub(crate) values: Vec<c_uint>,
}

/// What libhdf5 knows of a dataset's storage beyond [`DatasetInfo`].
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) filters: Vec<Filter>,
    /// Stored chunks are packed elements that went through all the filters that their masks name.
    pub(crate) has_packed_chunks: bool,
    /// The values are one run in this file, allocated at the first write.
    pub(crate) is_contiguous: bool,
    /// The values are in raw files that this one names.
    pub(crate) is_external: bool,
    /// The files that a virtual dataset draws on.
    pub(crate) sources: Vec<String>,
}

impl Filter {
    pub(crate) fn is_available(&self) -> bool {
        // SAFETY: no pointers.
        locked(|| unsafe { H5Zfilter_avail(self.id) }) > 0
    }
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
                for codec in &storage.codecs {
                    let filter =
                        filter_of(codec, size as u32, Block::whole(chunks).bytes(size) as u32);
                    let filter =
                        filter.ok_or_else(|| Error::unsupported(format!("HDF5 has no {codec}")))?;
                    let flags = if filter.id == H5Z_FILTER_FLETCHER32 {
                        H5Z_FLAG_MANDATORY
                    } else {
                        H5Z_FLAG_OPTIONAL
                    };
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

fn filters(dcpl: &Handle) -> Result<Vec<Filter>> {
    let filter = |nth| {
        let (mut values, mut name) = (vec![0; 32], [0 as c_char; 128]);
        let mut count = values.len();
        // SAFETY: both buffers are passed with their lengths, and the last byte of the name stays zero.
        let (id, name) = unsafe {
            let (values, text) = (values.as_mut_ptr(), name.as_mut_ptr());
            (
                call(|| {
                    H5Pget_filter2(
                        dcpl.0,
                        nth,
                        null_mut(),
                        &raw mut count,
                        values,
                        127,
                        text,
                        null_mut(),
                    )
                })?,
                text_at(text),
            )
        };
        values.truncate(count);
        Ok(Filter { id, name, values })
    };
    // SAFETY: no pointers.
    (0..call(|| unsafe { H5Pget_nfilters(dcpl.0) })? as c_uint).map(filter).collect()
}

fn virtual_sources(dcpl: &Handle) -> Result<Vec<String>> {
    let (mut count, mut name) = (0, [0 as c_char; 4097]);
    // SAFETY: `count` outlives its call; `name` is passed with its length, and its last byte stays zero.
    unsafe {
        call(|| H5Pget_virtual_count(dcpl.0, &raw mut count))?;
        let name = name.as_mut_ptr();
        (0..count)
            .map(|nth| {
                call(|| H5Pget_virtual_filename(dcpl.0, nth, name, 4096)).map(|_| text_at(name))
            })
            .collect()
    }
}

impl Dataset {
    /// Calls fail if the object is no dataset.
    pub(crate) fn new(object: Arc<Object>) -> Self {
        Self(object)
    }

    fn id(&self) -> i64 {
        self.0.0.0
    }

    fn space(&self) -> Result<Space> {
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

    /// Everything but the codecs, which follow from the filters.
    pub(crate) fn describe(&self, addresses: &dyn Addresses) -> Result<(DatasetInfo, Layout)> {
        let (shape, max_shape) = self.space()?.extent()?;
        // SAFETY: no pointers.
        let (stored, dcpl) = unsafe {
            (
                Type(Handle::new(|| H5Dget_type(self.id()))?),
                Handle::new(|| H5Dget_create_plist(self.id()))?,
            )
        };
        let (mut info, mut layout) =
            (DatasetInfo::new(stored.describe()?, shape), Layout::default());
        if info.dtype.is_plain() {
            info.storage.byte_order = stored.order();
        }
        // SAFETY: `chunks` is passed with its length, the other outputs are single values, and the
        // fill value is one element.
        unsafe {
            match locked(|| H5Pget_layout(dcpl.0)) {
                H5D_CHUNKED => {
                    let (mut chunks, mut options) = (vec![0; max_shape.len()], 0);
                    call(|| H5Pget_chunk(dcpl.0, chunks.len() as c_int, chunks.as_mut_ptr()))?;
                    call(|| H5Pget_chunk_opts(dcpl.0, &raw mut options))?;
                    layout.filters = filters(&dcpl)?;
                    layout.has_packed_chunks = options == 0
                        && info.dtype.is_plain()
                        && stored.equals(&Type::new(&info.dtype, stored.order())?)?;
                    info.storage.chunks = Some(chunks);
                }
                H5D_CONTIGUOUS => {
                    layout.is_external = call(|| H5Pget_external_count(dcpl.0))? > 0;
                    layout.is_contiguous = !layout.is_external;
                }
                H5D_VIRTUAL => layout.sources = virtual_sources(&dcpl)?,
                _ => {}
            }
            let mut fill = H5D_FILL_VALUE_UNDEFINED;
            call(|| H5Pfill_value_defined(dcpl.0, &raw mut fill))?;
            if fill == H5D_FILL_VALUE_USER_DEFINED && !info.dtype.has_references() {
                let fill = read_values(&info.dtype, 1, addresses, |memory, cell| {
                    H5Pget_fill_value(dcpl.0, memory, cell)
                })?;
                info.storage.fill =
                    (!fill.is_identical(&Values::zeros(&info.dtype, 1)?)).then_some(fill);
            }
        }
        info.storage.max_shape = Some(max_shape);
        if !info.is_growable() {
            info.storage.max_shape = None;
        }
        Ok((info, layout))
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
            read_values(dtype, block.count()?, addresses, |memory, cells| {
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

    fn check_rank(&self, coordinates: &[u64]) -> Result<()> {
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

    /// The first element of each stored chunk.
    pub(crate) fn chunk_starts(&self) -> Result<Vec<Vec<u64>>> {
        type Found = (usize, Vec<Vec<u64>>);
        unsafe extern "C" fn collect(
            start: *const u64,
            _: c_uint,
            _: u64,
            _: u64,
            found: *mut c_void,
        ) -> c_int {
            // SAFETY: `found` is the pair below, and the library passes coordinates of that rank.
            unsafe {
                let (rank, starts) = &mut *found.cast::<Found>();
                starts.push(std::slice::from_raw_parts(start, *rank).to_vec());
            }
            0
        }
        let mut found: Found = (self.shape()?.axes().len(), Vec::new());
        // SAFETY: `found` outlives the iteration.
        call(|| unsafe {
            H5Dchunk_iter(self.id(), H5P_DEFAULT, Some(collect), (&raw mut found).cast())
        })?;
        Ok(found.1)
    }

    /// The stored size of the chunk whose first element is `start`.
    ///
    /// `H5Dget_chunk_info_by_coord` would say more, but walks the whole index for each chunk.
    fn chunk_size(&self, start: &[u64], file: &File) -> Result<Option<usize>> {
        self.check_rank(start)?;
        let (mut mask, mut size) = (0, 0);
        // SAFETY: `start` has the dataset's rank; without a buffer, the library only gives the size.
        match call(|| unsafe {
            H5Dread_chunk2(
                self.id(),
                H5P_DEFAULT,
                start.as_ptr(),
                &raw mut mask,
                null_mut(),
                &raw mut size,
            )
        }) {
            Err(error) if UNWRITTEN.iter().any(|cause| error.cause().ends_with(cause)) => Ok(None),
            Err(error) => Err(error),
            Ok(_) if size as u64 > file.size()? => Err(Error::corrupt(format!(
                "it claims {size} bytes, which is more than the file has"
            ))),
            Ok(_) => Ok(Some(size).filter(|&size| size > 0)),
        }
    }

    /// Has the library read a chunk of this size, and gives the room for it with its mask.
    fn read_into_room(&self, start: &[u64], size: usize) -> Result<(Vec<u8>, u32)> {
        let (mut room, mut len, mut mask) = (Vec::<u8>::with_capacity(size), size, 0);
        // SAFETY: the caller checked `start`, and the library writes nothing unless the chunk fits the stated room.
        call(|| unsafe {
            H5Dread_chunk2(
                self.id(),
                H5P_DEFAULT,
                start.as_ptr(),
                &raw mut mask,
                room.as_mut_ptr().cast(),
                &raw mut len,
            )
        })?;
        if len == size {
            Ok((room, mask))
        } else {
            Err(Error::corrupt("its size changed while it was read"))
        }
    }

    /// The chunk whose first element is `start`, with the mask of the filters that it skipped.
    pub(crate) fn read_chunk(&self, start: &[u64], file: &File) -> Result<Option<(Vec<u8>, u32)>> {
        let Some(size) = self.chunk_size(start, file)? else { return Ok(None) };
        let (mut bytes, mask) = self.read_into_room(start, size)?;
        // SAFETY: the library has just written that many.
        unsafe { bytes.set_len(size) };
        Ok(Some((bytes, mask)))
    }

    /// Where that chunk is in a file that our own driver reads, with its mask.
    pub(crate) fn find_chunk(
        &self,
        start: &[u64],
        file: &File,
    ) -> Result<Option<(Range<u64>, u32)>> {
        let Some(size) = self.chunk_size(start, file)? else { return Ok(None) };
        let (place, read) = driver::intercept(|| self.read_into_room(start, size));
        let (_, mask) = read?;
        place
            .map(|place| Some((place, mask)))
            .ok_or_else(|| Error::corrupt("the chunk has no place in the file"))
    }

    pub(crate) fn write_chunk(&self, start: &[u64], bytes: &[u8]) -> Result<()> {
        self.check_rank(start)?;
        // SAFETY: `start` has the dataset's rank, and `bytes` is passed with its length.
        call(|| unsafe {
            H5Dwrite_chunk(
                self.id(),
                H5P_DEFAULT,
                0,
                start.as_ptr(),
                bytes.len(),
                bytes.as_ptr().cast(),
            )
        })
        .map(drop)
    }
}
