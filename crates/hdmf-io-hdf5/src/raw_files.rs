//! Datasets whose bytes lie in raw files beside the HDF5 file.
//!
//! libhdf5 looks for those only from the working folder, and reads a file that is too short as zeros.

use std::path::PathBuf;

use hdmf_build::store::ByteSource;
use hdmf_build::{Block, DatasetInfo, Error, ErrorKind, Result, Values};
use hdmf_hdf5_reader::shared::DiskFile;

use crate::flat_index::flat_index;
use crate::place::{Place, path_from};
use crate::sys::{self, RawSegment};

/// About the most bytes that are read at once.
const PIECE_BYTES: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
enum RawFileError {
    #[error("its raw files have less room than its shape needs")]
    TooFew,
    #[error("its raw file {name} is cut short: it has {size} bytes, and this needs {needed}")]
    CutShort { name: String, size: u64, needed: u64 },
    #[error("its values are in {name}, which is missing")]
    Missing { name: String },
    #[error(
        "its values are in {name}, which could be {} or {}; set HDF5_EXTFILE_PREFIX to the right folder",
        .first.display(),
        .second.display()
    )]
    Ambiguous { name: String, first: PathBuf, second: PathBuf },
}

impl From<RawFileError> for Error {
    fn from(error: RawFileError) -> Self {
        let kind = match error {
            RawFileError::TooFew | RawFileError::CutShort { .. } => ErrorKind::Corrupt,
            RawFileError::Missing { .. } => ErrorKind::NotFound,
            RawFileError::Ambiguous { .. } => ErrorKind::Invalid,
        };
        Self::wrap(kind, error)
    }
}

pub(crate) struct RawFiles<'a> {
    pub(crate) segments: &'a [RawSegment],
    pub(crate) place: &'a Place,
}

impl RawFiles<'_> {
    /// The files that hold the first `bytes` of the dataset; an error if one is missing or too short.
    pub(crate) fn paths(&self, bytes: u64) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        self.for_each_stretch(0, bytes, |file, _, _| {
            paths.push(file.location().into());
            Ok(())
        })?;
        Ok(paths)
    }

    /// Reads a block of a dataset whose elements take `element_bytes` in the files.
    pub(crate) fn read(
        &self,
        handle: &sys::Dataset,
        info: &DatasetInfo,
        element_bytes: u64,
        block: &Block,
    ) -> Result<Values> {
        let shape = info.shape.axes();
        let pieces = info.blocks(PIECE_BYTES)?;
        let mut values = Values::zeros(&info.dtype, block.count()?)?;
        for cell in pieces.cells_touching(block).coordinates() {
            // A piece is one run of bytes, of which only the span that the block needs must exist.
            let piece = pieces.clipped(&cell);
            let needed = piece.intersect(block);
            let last: Vec<_> = needed.ranges().map(|range| range.end - 1).collect();
            let byte_of =
                |position: &[u64]| flat_index(position, shape).saturating_mul(element_bytes);
            let start = byte_of(needed.start());
            let length = byte_of(&last) - start + element_bytes;
            let mut bytes = vec![0; piece.bytes(element_bytes) as usize];
            let mut filled = (start - byte_of(piece.start())) as usize;
            self.for_each_stretch(start, length, |file, offset, length| {
                file.read_at(offset, &mut bytes[filled..][..length as usize])?;
                filled += length as usize;
                Ok(())
            })?;
            values.copy_block(block, &handle.convert(bytes, &info.dtype)?, &piece)?;
        }
        Ok(values)
    }

    /// Calls `visit` with the file, the offset and the length of each stretch of some of the dataset's bytes.
    fn for_each_stretch(
        &self,
        mut skipped: u64,
        mut remaining: u64,
        mut visit: impl FnMut(&DiskFile, u64, u64) -> Result<()>,
    ) -> Result<()> {
        for segment in self.segments {
            let length = segment.length.saturating_sub(skipped).min(remaining);
            if length > 0 {
                let offset = segment.offset.saturating_add(skipped);
                visit(&self.open(&segment.file, offset.saturating_add(length))?, offset, length)?;
            }
            skipped = skipped.saturating_sub(segment.length);
            remaining -= length;
        }
        if remaining > 0 {
            return Err(RawFileError::TooFew.into());
        }
        Ok(())
    }

    fn open(&self, name: &str, needed: u64) -> Result<DiskFile> {
        let file = DiskFile::open(&self.find(name)?)
            .map_err(|error| error.context(format!("its raw file {name}")))?;
        let size = file.size();
        if size < needed {
            return Err(RawFileError::CutShort { name: name.to_owned(), size, needed }.into());
        }
        Ok(file)
    }

    fn find(&self, name: &str) -> Result<PathBuf, RawFileError> {
        let path = path_from(name);
        let folders = self.folders_to_search();
        let mut found: Vec<_> =
            folders.iter().filter_map(|folder| folder.join(&path).canonicalize().ok()).collect();
        found.dedup();

        let name = name.to_owned();
        match &found[..] {
            [] => Err(RawFileError::Missing { name }),
            [only] => Ok(only.clone()),
            [first, second, ..] => {
                Err(RawFileError::Ambiguous { name, first: first.clone(), second: second.clone() })
            }
        }
    }

    fn folders_to_search(&self) -> Vec<PathBuf> {
        if let Some(prefix) = std::env::var_os("HDF5_EXTFILE_PREFIX")
            && !prefix.is_empty()
        {
            return vec![self.place.expand(prefix.as_ref())];
        }
        let mut folders = Vec::from_iter(self.place.working_folder.clone());
        folders.push(self.place.folder().to_owned());
        folders
    }
}
