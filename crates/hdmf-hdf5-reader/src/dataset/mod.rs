//! An open dataset.

mod chunked;
mod output;
mod runs;

use std::ops::Range;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, EncodedReader, Encoding, VerbatimReader};
use hdmf_build::{Block, ByteOrder, DataType, DatasetInfo, Error, Result, Values};

use self::chunked::Chunked;
use self::output::{Output, fill_with};
use self::runs::{read_rows, read_runs};
use crate::format::{
    Dataspace, Failure, Fill, Form, Header, Image, Layout, MessageKind, StoredType,
    required_message,
};
use crate::objects::Objects;
use crate::unpack::unpack;

pub(crate) struct Dataset {
    objects: Arc<Objects>,
    info: DatasetInfo,
    stored: StoredType,
    /// The fill value as the file stores it, unless it is zero.
    fill: Option<Vec<u8>>,
    place: Place,
}

/// Where the values are.
enum Place {
    Header(Vec<u8>),
    Run {
        address: u64,
        size: u64,
    },
    /// They would be one run, but were never written.
    Nowhere,
    Chunks(Box<Chunked>),
}

/// An error unless the bytes that are set aside for the values can hold them.
fn check_room(room: u64, needed: u64) -> Result<()> {
    if room < needed {
        let cause =
            format!("its layout is damaged: it has {room} bytes, and its shape needs {needed}");
        return Err(Error::corrupt(cause));
    }
    Ok(())
}

impl Dataset {
    pub(crate) fn open(
        objects: &Arc<Objects>,
        header: &Header,
        stored: StoredType,
    ) -> Result<Self> {
        let image = &objects.image;
        if header.has(MessageKind::EXTERNAL_FILES) {
            return Err(Failure::Unknown("values that lie in external raw files").into());
        }
        let space =
            Dataspace::parse(image, &required_message(image, header, MessageKind::DATASPACE)?)?;
        let mut info = DatasetInfo::new(stored.dtype.clone(), space.shape.clone());
        info.storage.byte_order = stored.byte_order();
        info.storage.max_shape = space.growth().map(<[_]>::to_vec);

        let needed = Block::whole(info.shape.axes()).bytes(stored.size as u64);
        let place =
            match Layout::parse(image, &required_message(image, header, MessageKind::LAYOUT)?)? {
                Layout::Compact(bytes) => {
                    check_room(bytes.len() as u64, needed)?;
                    Place::Header(bytes)
                }
                Layout::Contiguous { address: None, .. } => Place::Nowhere,
                Layout::Contiguous { address: Some(address), size } => {
                    let size = size.unwrap_or(needed);
                    check_room(size, needed)?;
                    // A recorder may not have written the values yet.
                    if needed > 0 && !image.is_followed() {
                        image.locate(address, needed)?;
                    }
                    Place::Run { address, size }
                }
                Layout::Chunked(chunking) => {
                    let chunked =
                        Chunked::new(objects, header, &chunking, &space, &stored, &mut info)?;
                    Place::Chunks(Box::new(chunked))
                }
            };
        let mut dataset = Self { objects: objects.clone(), info, stored, fill: None, place };
        dataset.take_fill(header)?;
        Ok(dataset)
    }

    fn image(&self) -> &Image {
        &self.objects.image
    }

    fn take_fill(&mut self, header: &Header) -> Result<()> {
        let Some(fill) = Fill::of(self.image(), header, self.stored.size)? else { return Ok(()) };
        if fill.bytes.iter().all(|byte| *byte == 0) {
            return Ok(());
        }
        if self.info.dtype.has_references() {
            return Err(Failure::Unknown("a fill value that holds a reference").into());
        }
        // libhdf5 leaves the unwritten parts of such a dataset alone, so h5py gives zeros.
        if fill.is_never_written && !self.is_all_written()? {
            return Ok(());
        }
        let value = unpack(&self.objects, &self.stored, &fill.bytes)?;
        if !value.is_identical(&Values::zeros(&self.info.dtype, 1)?) {
            self.info.storage.fill = Some(value);
            self.fill = Some(fill.bytes);
        }
        Ok(())
    }

    fn is_all_written(&self) -> Result<bool> {
        match &self.place {
            Place::Nowhere => Ok(false),
            Place::Chunks(chunks) => {
                let count = chunks.count()?;
                Ok(count > 0 && count >= chunks.grid.cells().bytes(1))
            }
            _ => Ok(true),
        }
    }

    fn chunks(&self) -> Option<&Chunked> {
        match &self.place {
            Place::Chunks(chunks) => Some(chunks),
            _ => None,
        }
    }

    pub(crate) fn require_known_filters(&self) -> Result<()> {
        self.chunks().map_or(Ok(()), |chunks| chunks.pipeline.require_known())
    }

    /// This many elements, whose stored bytes `read` supplies.
    fn values(&self, count: usize, read: impl FnOnce(&mut [u8]) -> Result<()>) -> Result<Values> {
        let dtype = &self.info.dtype;
        let is_native = matches!(self.stored.form, Form::Packed(ByteOrder::NATIVE));
        // Such numbers need no unpacking, so they are read into their final place.
        let is_final = is_native && dtype.is_plain() && *dtype != DataType::Bool;
        // Unlike a plain vector, this is an error if memory can't hold it.
        let mut values = if is_final {
            Values::zeros(dtype, count)?
        } else {
            Values::zeros(&DataType::UInt8, count.saturating_mul(self.stored.size))?
        };
        let Some(bytes) = values.as_bytes_mut() else { unreachable!("both are numbers") };
        if count > 0 {
            hdmf_codec::prefer_huge_pages(bytes);
            read(bytes)?;
        }
        if is_final { Ok(values) } else { unpack(&self.objects, &self.stored, bytes) }
    }

    /// Fills `bytes`, which are zeros, with the elements of a block as the file stores them.
    fn read_stored(&self, block: &Block, bytes: &mut [u8]) -> Result<()> {
        let element_size = self.stored.size;
        let whole = Block::whole(self.info.shape.axes());
        let mut output = Output { block: block.clone(), element_size, bytes };
        match &self.place {
            Place::Header(elements) => output.copy_from(&whole, elements),
            Place::Run { address, .. } => {
                read_runs(self.image(), *address, &whole, &mut output, true)?
            }
            Place::Nowhere => fill_with(output.bytes, self.fill.as_deref()),
            Place::Chunks(chunks) => chunks.read(output, self.fill.as_deref())?,
        }
        Ok(())
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other reader")]
impl DatasetReader for Dataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        block.check_within(self.info.shape.axes())?;
        self.values(block.count()?, |bytes| self.read_stored(block, bytes))
    }

    fn read_rows(&self, runs: &[Range<u64>]) -> Result<Option<Values>> {
        let Place::Run { address, .. } = self.place else { return Ok(None) };
        let Some((&length, row)) = self.info.shape.axes().split_first() else { return Ok(None) };
        let mut end = 0;
        let mut rows = 0;
        for run in runs {
            if run.start < end || run.end < run.start || run.end > length {
                return Err(Error::invalid("the runs of rows don't ascend within the shape"));
            }
            end = run.end;
            rows += run.end - run.start;
        }
        let count = Block::whole(&[&[rows], row].concat()).count()?;
        let row_bytes = Block::whole(row).bytes(self.stored.size as u64);
        let read = |bytes: &mut [u8]| read_rows(self.image(), address, row_bytes, runs, bytes);
        self.values(count, read).map(Some)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        match &self.place {
            Place::Nowhere | Place::Run { size: 0, .. } => Ok(Some(Vec::new())),
            Place::Chunks(chunks) => chunks.written_cells(),
            _ => Ok(None),
        }
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        Ok(Some(match &self.place {
            Place::Chunks(chunks) => chunks.find(cells)?.iter().map(Option::is_some).collect(),
            place => vec![!matches!(place, Place::Nowhere); cells.len()],
        }))
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        self.chunks().map(Chunked::count).transpose()
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(Some(match &self.place {
            Place::Header(bytes) => bytes.len() as u64,
            Place::Run { size, .. } => *size,
            Place::Nowhere => 0,
            Place::Chunks(chunks) => chunks.stored_bytes()?,
        }))
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        let chunks = self.chunks()?;
        chunks.portable.as_ref()?.is_plain.then_some(chunks)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        let chunks = self.chunks()?;
        Some((chunks.portable.as_ref()?.encoding.as_ref()?, chunks))
    }
}
