//! Filling a rank's share. Where a format has one writer, the others encode their chunks and send them to it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, mpsc};

use hdmf_build::backend::{DatasetWriter, EncodedWriter, for_each_cell};
use hdmf_build::{
    Block, ByteOrder, DatasetInfo, Error, ErrorKind, File, Mode, ObjectPath, Result, Values,
};
use hdmf_codec::Pipeline;

use super::messages::{DATA, Reader, Team, Writer, gather};
use crate::Target;
use crate::copy::{Copier, Destination};

pub(super) type Layouts = BTreeMap<ObjectPath, DatasetInfo>;

pub(super) fn fill(
    team: &dyn Team,
    target: &dyn Target,
    path: &Path,
    copier: &Copier<'_>,
    source: &File,
    layouts: &Layouts,
) -> Result<()> {
    let (rank, size, is_shared) =
        (team.rank() as u64, team.size() as u64, target.has_many_writers());
    let (location, (sender, outbox)) = (path.display().to_string(), mpsc::sync_channel(2));
    let file = (rank == 0 || is_shared).then(|| target.open(path, Mode::Edit)).transpose();
    let file = super::agree(team, file.map_err(|error| error.in_file(&location)))?;
    let file = file.as_ref();
    let layout = |path: &ObjectPath| {
        layouts.get(path).ok_or_else(|| Error::not_found("no such dataset").at(path))
    };
    // Only numbers in codecs that we write can be sent as bytes, so the first rank keeps the rest.
    let can_be_sent = |info: &DatasetInfo| {
        info.dtype.is_plain() && Pipeline::new(&info.storage.codecs, 1).can_encode()
    };
    let is_mine = |path: &ObjectPath, nth: u64| {
        if is_shared || layout(path).is_ok_and(can_be_sent) {
            nth % size == rank
        } else {
            rank == 0
        }
    };
    let open = move |path: &ObjectPath| {
        let info = layout(path)?.clone();
        let writer = match file {
            Some(file) => file.sink()?.writer(path)?,
            None => {
                Arc::new(Relay { path: path.clone(), info: info.clone(), sender: sender.clone() })
            }
        };
        Ok((info, writer))
    };
    let (location, mut writers) = (&location, BTreeMap::new());
    let store = |message: &[u8]| {
        let (mut message, file) =
            (Reader(message), file.ok_or_else(|| Error::invalid("this rank has no file"))?);
        let path = ObjectPath::from(message.text()?);
        if !writers.contains_key(&path) {
            // Each rank is at one dataset at a time, so few need to stay open.
            if writers.len() > size as usize {
                writers.pop_first();
            }
            writers.insert(path.clone(), file.sink()?.writer(&path)?);
        }
        apply(&mut message, layout(&path)?, writers[&path].as_ref())
            .map_err(|error| error.at(&path).in_file(location))
    };
    std::thread::scope(|scope| {
        // The work runs beside this thread, which is the only one that may talk.
        let work = scope.spawn(move || {
            copier.copy_share(
                source,
                &Destination { location, open: &open, is_mine: &is_mine, journal: None },
            )
        });
        let finish = || {
            let sent = outbox.into_iter().try_for_each(|message: Vec<u8>| team.send(0, &message));
            sent.and(work.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        };
        gather(team, finish, store, &[])
    })?;
    drop(writers);
    file.map_or(Ok(()), |file| file.clone().close())
}

/// A message is a dataset's path, a place, a shape and bytes: a block's elements, or with no shape an encoded chunk.
fn apply(message: &mut Reader<'_>, info: &DatasetInfo, writer: &dyn DatasetWriter) -> Result<()> {
    let (place, shape, bytes) = (message.numbers()?, message.numbers()?, message.bytes()?);
    match writer.encoded().filter(|_| shape.is_empty() && !place.is_empty()) {
        Some(writer) => writer.write_chunks(vec![(place, bytes.to_vec())]),
        None => writer.write(
            &Block::at(&place, &shape),
            &Values::from_bytes(&info.dtype, bytes, ByteOrder::Little)?,
        ),
    }
}

struct Relay {
    path: ObjectPath,
    info: DatasetInfo,
    sender: mpsc::SyncSender<Vec<u8>>,
}

impl Relay {
    fn send(&self, place: &[u64], shape: &[u64], bytes: &[u8]) -> Result<()> {
        let message = Writer(vec![DATA])
            .bytes(self.path.as_str().as_bytes())
            .numbers(place)
            .numbers(shape)
            .bytes(bytes);
        self.sender
            .send(message.0)
            .map_err(|_| Error::new(ErrorKind::Io, "the first rank can't be reached"))
    }
}

impl DatasetWriter for Relay {
    /// Blocks are whole chunks, as far as the dataset reaches.
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        let DatasetInfo { dtype, storage, .. } = &self.info;
        if storage.chunks.is_none() {
            return self.send(
                block.start(),
                block.shape(),
                &values.to_bytes(dtype, ByteOrder::Little)?,
            );
        }
        let (grid, pipeline) =
            (self.info.grid()?, Pipeline::new(&storage.codecs, dtype.size().unwrap_or(1)));
        for_each_cell(&grid.cells_touching(block), &|cell| {
            let mut chunk =
                Values::filled(dtype, storage.fill.as_ref(), grid.cell(&cell).count()?)?;
            chunk.copy_block(&grid.cell(&cell), values, block)?;
            self.send(&cell, &[], &pipeline.encode(&chunk.to_bytes(dtype, storage.byte_order)?)?)
        })
    }

    fn resize(&self, _: &[u64]) -> Result<()> {
        Err(Error::unsupported("only the first rank can resize a dataset"))
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        self.info.storage.chunks.as_ref().map(|_| self as _)
    }
}

impl EncodedWriter for Relay {
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        chunks.iter().try_for_each(|(cell, bytes)| self.send(cell, &[], bytes))
    }
}
