//! An open dataset, which is read and written chunk by chunk outside libhdf5 wherever that can be done.

mod chunk_list;
mod read;
mod stored_chunks;
mod through_library;
mod write;

use std::sync::Arc;

use hdmf_build::backend::Encoding;
use hdmf_build::{DatasetInfo, Error, Grid, Result};
use hdmf_hdf5_reader::shared::{PortableChunks, pipeline_for};

use crate::open_file::OpenFile;
use crate::sys::{self, Layout};
use crate::virtual_dataset::{SourceFiles, VirtualDataset};

pub(crate) struct Hdf5Dataset {
    handle: sys::Dataset,
    file: Arc<OpenFile>,
    info: DatasetInfo,
    layout: Layout,
    chunks: Option<PortableChunks>,
    virtual_dataset: Option<VirtualDataset>,
}

impl Hdf5Dataset {
    /// Should it be a virtual dataset, `source_files` opens what it shows.
    pub(crate) fn open(
        file: &Arc<OpenFile>,
        object: Arc<sys::Object>,
        source_files: &dyn SourceFiles,
    ) -> Result<Self> {
        let handle = sys::Dataset::new(object);
        let (mut info, layout) = sys::locked(|| handle.describe(file.as_ref()))?;
        let pipeline = pipeline_for(&layout.filters, &info.dtype);
        info.storage.codecs = pipeline.codecs();

        let mut chunks = None;
        if layout.has_portable_chunks {
            chunks = Some(PortableChunks::new(&info, &layout.filters, pipeline)?);
        }
        let virtual_dataset = match &layout.mappings {
            Some(mappings) => Some(VirtualDataset::new(file, source_files, mappings, &mut info)?),
            None => None,
        };
        Ok(Self { handle, file: file.clone(), info, layout, chunks, virtual_dataset })
    }

    /// A dataset without chunks that was just created, and so needn't be asked what it is.
    pub(crate) fn contiguous(
        file: &Arc<OpenFile>,
        object: Arc<sys::Object>,
        info: DatasetInfo,
    ) -> Self {
        let layout = Layout { is_contiguous: true, ..Layout::default() };
        let handle = sys::Dataset::new(object);
        Self { handle, file: file.clone(), info, layout, chunks: None, virtual_dataset: None }
    }

    fn is_chunked(&self) -> bool {
        self.info.storage.chunks.is_some()
    }

    fn portable_chunks(&self) -> Result<&PortableChunks> {
        let cause = "its chunks can't be handled as bytes";
        self.chunks.as_ref().ok_or_else(|| Error::unsupported(cause))
    }

    /// The chunks, if we can turn them into values without libhdf5.
    fn decodable_chunks(&self) -> Option<&PortableChunks> {
        self.chunks.as_ref().filter(|chunks| chunks.is_decodable)
    }

    /// The chunks, if their list of codecs says all there is to know, and we can write those.
    fn plain_chunks(&self) -> Option<&PortableChunks> {
        self.chunks.as_ref().filter(|chunks| chunks.is_plain)
    }

    /// How the chunks are encoded, if they can move to another HDF5 file only as they are.
    fn verbatim_encoding(&self) -> Option<&Encoding> {
        self.chunks.as_ref()?.encoding.as_ref()
    }

    /// The stored size of a chunk; `None` if it was never written.
    fn stored_chunk_size(&self, grid: &Grid, cell: &[u64]) -> Result<Option<usize>> {
        self.handle.chunk_size(grid.cell(cell).start(), &self.file.handle)
    }
}
