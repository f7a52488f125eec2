//! Learning how well a dataset compresses, by encoding a few samples of it.

use hdmf_build::{Block, ByteOrder, Dataset, DatasetInfo, Result};
use hdmf_codec::Pipeline;

use crate::written::Written;

const SAMPLES: u64 = 4;
/// About what a format spends on an element of no fixed size, besides its text.
const VARIABLE_BYTES: u64 = 32;

pub(super) fn has_fixed_size(dataset: &Dataset) -> bool {
    dataset.dtype().size().is_some() && !dataset.dtype().has_references()
}

/// About how many bytes the values would take in the `new` layout.
pub(super) fn estimated_bytes(
    dataset: &Dataset,
    new: &DatasetInfo,
    sample_bytes: u64,
) -> Result<u64> {
    let info = dataset.info();
    if info.bytes() == 0 {
        return Ok(0);
    }
    // The samples are parts of chunks, since neighbours in a chunk decide how well it compresses.
    let grid = new.grid()?;
    let cell_shape = grid.cell_shape().to_vec();
    let sample_shape = DatasetInfo::new(info.dtype.clone(), cell_shape).blocks(sample_bytes)?;
    let (starts, written_share) = places_with_values(dataset, new)?;
    let mut elements = 0;
    let mut encoded = 0;
    for start in starts {
        let block =
            Block::at(&start, sample_shape.cell_shape()).intersect(&Block::whole(dataset.shape()));
        elements += block.bytes(1);
        encoded += encoded_bytes(dataset, &block, new)?;
    }
    let all = Block::whole(dataset.shape()).bytes(1) as f64 * written_share;
    Ok((all * encoded as f64 / elements.max(1) as f64) as u64)
}

/// Where a few samples start, and the share of the dataset that was written.
fn places_with_values(dataset: &Dataset, new: &DatasetInfo) -> Result<(Vec<Vec<u64>>, f64)> {
    if let Some(parts) = Written::of(dataset)?.proven() {
        let written: f64 = parts.iter().map(|part| part.bytes(1) as f64).sum();
        let some = parts.iter().step_by(parts.len().div_ceil(SAMPLES as usize).max(1));
        let starts = some.map(|part| part.start().to_vec()).collect();
        return Ok((starts, written / Block::whole(dataset.shape()).bytes(1) as f64));
    }
    let grid = new.grid()?;
    let counts = grid.cells().shape().to_vec();
    let samples = SAMPLES.min(counts.iter().copied().max().unwrap_or(1));
    let on_diagonal = |nth: u64| {
        let cell: Vec<_> = counts.iter().map(|count| count / samples * nth).collect();
        grid.cell(&cell).start().to_vec()
    };
    Ok(((0..samples).map(on_diagonal).collect(), 1.0))
}

fn encoded_bytes(dataset: &Dataset, block: &Block, new: &DatasetInfo) -> Result<u64> {
    let values = dataset.read_block(block)?;
    let Some(size) = new.dtype.size().filter(|_| has_fixed_size(dataset)) else {
        return Ok(block.bytes(VARIABLE_BYTES + values.longest_text() as u64));
    };
    let bytes = values.to_bytes(&new.dtype, ByteOrder::Little)?;
    let pipeline = Pipeline::new(&new.storage.codecs, size);
    // A codec that we can't write is kept only where the chunks move as they are.
    let encoded =
        if new.storage.encoding.is_some() { bytes.len() } else { pipeline.encode(&bytes)?.len() };
    Ok(encoded as u64)
}
