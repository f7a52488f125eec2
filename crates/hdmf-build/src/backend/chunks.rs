//! Reading a block chunk by chunk, for the backends to share.

use std::sync::Mutex;

use rayon::prelude::*;

use crate::sync::{into_inner, lock};
use crate::threads::in_parallel;
use crate::{Block, DatasetInfo, Error, Grid, Result, Values, limits};

/// About the decoded size of the chunks that are asked for at once.
const BATCH_BYTES: u64 = 64 << 20;
/// The most chunks that are asked for at once, however small they are.
const MOST_IN_A_BATCH: u64 = 4096;
/// The least memory that an element of no fixed size is expected to take.
const VARIABLE_ELEMENT_BYTES: u64 = 32;
/// A chunk is held as it enters a codec, as it leaves, and as values.
const COPIES_WHILE_DECODING: u64 = 3;

/// How a backend gets at the chunks of a dataset, for [`read_by_chunk`].
pub trait ChunkReader: Sync {
    /// A chunk as it is stored.
    type Stored: Send;

    /// Whether asking for many chunks at once is quicker than asking on each core.
    fn prefers_batches(&self) -> bool;

    /// Each chunk, or `None` if it was never written.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if one can't be read, and
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if the index that locates it is damaged.
    fn fetch(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Self::Stored>>>;

    /// All elements of a chunk, including any past the dataset's end.
    ///
    /// # Errors
    ///
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if the bytes are damaged, and
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if a codec isn't built in.
    fn decode(&self, stored: Self::Stored) -> Result<Values>;
}

/// Reads `block` of a chunked dataset, decoding on all cores.
///
/// Chunks that were never written read as the fill value.
///
/// # Errors
///
/// Those of `reader`, [`Corrupt`](crate::ErrorKind::Corrupt) if it gives the wrong number of chunks
/// or elements, and [`Limit`](crate::ErrorKind::Limit) if the block or a chunk doesn't fit in
/// memory.
pub fn read_by_chunk<R: ChunkReader>(
    info: &DatasetInfo,
    block: &Block,
    reader: &R,
) -> Result<Values> {
    let chunks = ChunkedDataset { info, grid: info.grid()?, reader };
    let cells = chunks.grid.cells_touching(block);
    // A block that is exactly one chunk needs no copying.
    if chunks.grid.cell(cells.start()) == *block {
        return match chunks.fetch_one(cells.start())? {
            Some(stored) => chunks.decode(cells.start(), stored),
            None => info.blank(block),
        };
    }
    let output = Mutex::new(info.blank(block)?);
    let place = |cell: &[u64], stored: Option<R::Stored>| {
        let Some(stored) = stored else { return Ok(()) };
        let chunk = chunks.decode(cell, stored)?;
        lock(&output).copy_block(block, &chunk, &chunks.grid.cell(cell))
    };
    if reader.prefers_batches() {
        let mut rest = cells.coordinates().peekable();
        while rest.peek().is_some() {
            let batch: Vec<_> = rest.by_ref().take(chunks.batch_len()).collect();
            let fetched = chunks.fetch_all(&batch)?.into_par_iter().zip(&batch);
            in_parallel(|| fetched.try_for_each(|(stored, cell)| place(cell, stored)))?;
        }
    } else {
        for_each_cell(&cells, &|cell| place(&cell, chunks.fetch_one(&cell)?))?;
    }
    Ok(into_inner(output))
}

/// Runs `work` on each coordinate of `cells`, on all cores if there are several.
///
/// ```
/// use hdmf_build::Block;
/// use hdmf_build::backend::for_each_cell;
///
/// let seen = std::sync::Mutex::new(0);
/// for_each_cell(&Block::whole(&[2, 3]), &|_| {
///     *seen.lock().unwrap() += 1;
///     Ok(())
/// })?;
/// assert_eq!(*seen.lock().unwrap(), 6);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// An error of `work`, after which the remaining cells may be left out.
pub fn for_each_cell(cells: &Block, work: &(dyn Fn(Vec<u64>) -> Result<()> + Sync)) -> Result<()> {
    if cells.bytes(1) <= 1 {
        cells.coordinates().try_for_each(work)
    } else {
        in_parallel(|| cells.coordinates().par_bridge().try_for_each(work))
    }
}

struct ChunkedDataset<'a, R> {
    info: &'a DatasetInfo,
    grid: Grid,
    reader: &'a R,
}

impl<R: ChunkReader> ChunkedDataset<'_, R> {
    fn batch_len(&self) -> usize {
        let chunk_bytes =
            Block::whole(self.grid.cell_shape()).bytes(self.info.dtype.typical_size());
        (BATCH_BYTES / chunk_bytes).clamp(1, MOST_IN_A_BATCH) as usize
    }

    /// An answer that left chunks out would leave fill values in their place.
    fn fetch_all(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<R::Stored>>> {
        let stored = self.reader.fetch(cells)?;
        if stored.len() != cells.len() {
            let cause =
                format!("{} chunks were asked for, and {} given", cells.len(), stored.len());
            return Err(Error::corrupt(cause));
        }
        Ok(stored)
    }

    fn fetch_one(&self, cell: &[u64]) -> Result<Option<R::Stored>> {
        let mut stored = self.fetch_all(&[cell.to_vec()]).map_err(in_chunk(cell))?;
        Ok(stored.pop().flatten())
    }

    fn decode(&self, cell: &[u64], stored: R::Stored) -> Result<Values> {
        self.decode_checked(&self.grid.cell(cell), stored).map_err(in_chunk(cell))
    }

    fn decode_checked(&self, chunk: &Block, stored: R::Stored) -> Result<Values> {
        let element_bytes =
            self.info.dtype.size().map_or(VARIABLE_ELEMENT_BYTES, |size| size as u64);
        let decoded_bytes = chunk.bytes(element_bytes);
        // No amount of memory lifts this limit, so it is the cause to name.
        if self.info.dtype.size().is_some() {
            limits::check_decoded_chunk(decoded_bytes)?;
        }
        let peak = decoded_bytes.saturating_mul(COPIES_WHILE_DECODING);
        limits::check_memory(peak, "decoding it")?;
        let values = self.reader.decode(stored)?;
        let count = chunk.count()?;
        if values.len() != count {
            return Err(Error::corrupt(format!("it holds {} elements, not {count}", values.len())));
        }
        Ok(values)
    }
}

fn in_chunk(cell: &[u64]) -> impl FnOnce(Error) -> Error {
    move |error| error.context(format!("chunk {cell:?}"))
}
