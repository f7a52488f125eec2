//! Where a format has one writer, the other ranks encode their chunks and send them to it.
//!
//! A message is a dataset's path, a place, a shape and bytes. Those are a block's elements, or
//! with no shape an encoded chunk.

use std::collections::BTreeMap;
use std::sync::{Arc, mpsc};

use hdmf_build::backend::{DatasetWriter, EncodedWriter, for_each_cell};
use hdmf_build::{
    Block, ByteOrder, DatasetInfo, Error, ErrorKind, File, ObjectPath, Result, Values,
};
use hdmf_codec::Pipeline;

use super::messages::DATA;
use super::plan::{Layouts, layout_of};
use super::wire::{MessageReader, MessageWriter};

/// Only numbers in codecs that we write can be sent as bytes.
pub(super) fn can_be_relayed(info: &DatasetInfo) -> bool {
    info.dtype.is_plain() && Pipeline::new(&info.storage.codecs, 1).can_encode()
}

/// A dataset as a rank sees it that can't write the file.
pub(super) struct Relay {
    path: ObjectPath,
    info: DatasetInfo,
    sender: mpsc::SyncSender<Vec<u8>>,
}

impl Relay {
    pub(super) fn new(
        path: ObjectPath,
        info: DatasetInfo,
        sender: mpsc::SyncSender<Vec<u8>>,
    ) -> Self {
        Self { path, info, sender }
    }

    fn send(&self, place: &[u64], shape: &[u64], bytes: &[u8]) -> Result<()> {
        let mut message = MessageWriter::tagged(DATA);
        message.text(self.path.as_str());
        message.numbers(place);
        message.numbers(shape);
        message.bytes(bytes);
        self.sender.send(message.finish()).map_err(|_unsent| {
            // The cause is kept without the chunk that it holds.
            Error::new(ErrorKind::Io, "the first rank can't be reached")
                .caused_by(mpsc::SendError(()))
        })
    }
}

#[allow(clippy::missing_trait_methods, reason = "a backend of its own, which wraps nothing")]
impl DatasetWriter for Relay {
    /// Blocks are whole chunks, as far as the dataset reaches.
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        let DatasetInfo { dtype, storage, .. } = &self.info;
        if storage.chunks.is_none() {
            let bytes = values.to_bytes(dtype, ByteOrder::Little)?;
            return self.send(block.start(), block.shape(), &bytes);
        }
        let grid = self.info.grid()?;
        let pipeline = Pipeline::new(&storage.codecs, dtype.size().unwrap_or(1));
        for_each_cell(&grid.cells_touching(block), &|cell| {
            let place = grid.cell(&cell);
            let mut chunk = Values::filled(dtype, storage.fill.as_ref(), place.count()?)?;
            chunk.copy_block(&place, values, block)?;
            let encoded = pipeline.encode(&chunk.to_bytes(dtype, storage.byte_order)?)?;
            self.send(&cell, &[], &encoded)
        })
    }

    fn resize(&self, _: &[u64]) -> Result<()> {
        Err(Error::unsupported("only the first rank can resize a dataset"))
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        if self.info.storage.chunks.is_some() { Some(self) } else { None }
    }
}

impl EncodedWriter for Relay {
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        for (cell, bytes) in &chunks {
            self.send(cell, &[], bytes)?;
        }
        Ok(())
    }
}

/// The first rank's end, which stores what the others send.
pub(super) struct Inbox<'a> {
    file: Option<&'a File>,
    location: &'a str,
    layouts: &'a Layouts,
    ranks: usize,
    writers: BTreeMap<ObjectPath, Arc<dyn DatasetWriter>>,
}

impl<'a> Inbox<'a> {
    pub(super) fn new(
        file: Option<&'a File>,
        location: &'a str,
        layouts: &'a Layouts,
        ranks: usize,
    ) -> Self {
        Self { file, location, layouts, ranks, writers: BTreeMap::new() }
    }

    pub(super) fn store(&mut self, message: &[u8]) -> Result<()> {
        let file = self.file.ok_or_else(|| Error::invalid("this rank has no file"))?;
        let mut message = MessageReader::new(message);
        let path = ObjectPath::from(message.text()?);
        if !self.writers.contains_key(&path) {
            // Each rank is at one dataset at a time, so few need to stay open.
            if self.writers.len() > self.ranks {
                self.writers.pop_first();
            }
            self.writers.insert(path.clone(), file.sink()?.writer(&path)?);
        }
        let info = layout_of(self.layouts, &path)?;
        write_part(&mut message, info, self.writers[&path].as_ref())
            .map_err(|error| error.at(&path).in_file(self.location))
    }
}

fn write_part(
    message: &mut MessageReader<'_>,
    info: &DatasetInfo,
    writer: &dyn DatasetWriter,
) -> Result<()> {
    let place = message.numbers()?;
    let shape = message.numbers()?;
    let bytes = message.bytes()?;
    // A scalar's block has no shape either, but nor has it a place.
    let is_chunk = shape.is_empty() && !place.is_empty();
    if is_chunk && let Some(writer) = writer.encoded() {
        return writer.write_chunks(vec![(place, bytes.to_vec())]);
    }
    let values = Values::from_bytes(&info.dtype, bytes, ByteOrder::Little)?;
    writer.write(&Block::at(&place, &shape), &values)
}
