//! What a copy would change, and about how large it would be.

use std::fmt;

use hdmf_build::backend::Entry;
use hdmf_build::{
    Attributes, Block, ByteOrder, Codec, Dataset, DatasetInfo, File, Note, ObjectPath, Result,
    Storage,
};
use hdmf_codec::Pipeline;

use super::layout::Layouts;
use crate::CopyOptions;
use crate::view::SourceView;
use crate::written::Written;

/// This many places of a dataset are encoded to learn how well it compresses.
const SAMPLES: u64 = 4;
const SAMPLE_BYTES: u64 = 1 << 20;
/// About what a format spends on an object, on an attribute, and on an element of no fixed size.
const OBJECT_BYTES: u64 = 500;
const ATTRIBUTE_BYTES: u64 = 80;
const VARIABLE_BYTES: u64 = 32;

/// What a copy would be like.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Forecast {
    /// The datasets whose chunks or codecs would change.
    pub changes: Vec<LayoutChange>,
    /// About how many bytes the copy would take.
    pub estimated_bytes: u64,
    /// The settings of storage that the format lacks.
    pub notes: Vec<Note>,
}

/// How the storage of one dataset would change. It is shown as a line.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LayoutChange {
    /// The dataset.
    pub path: ObjectPath,
    /// How it is stored.
    pub old: Storage,
    /// How it would be stored.
    pub new: Storage,
    /// About how many bytes it would take.
    pub estimated_bytes: u64,
}

fn described(storage: &Storage) -> String {
    let shape = |axes: &[u64]| axes.iter().map(u64::to_string).collect::<Vec<_>>().join("x");
    let mut text = match &storage.chunks {
        Some(chunks) => format!("chunks of {}", shape(chunks)),
        None => "one piece".to_owned(),
    };
    if let Some(shards) = &storage.shards {
        text += &format!(" in shards of {}", shape(shards));
    }
    let codecs: Vec<_> = storage.codecs.iter().map(Codec::to_string).collect();
    if codecs.is_empty() { text + ", uncompressed" } else { text + ", " + &codecs.join("+") }
}

impl fmt::Display for LayoutChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} -> {}", self.path, described(&self.old), described(&self.new))
    }
}

/// Tells what [`copy`](crate::copy) would do with a destination of this format, and writes nothing.
///
/// The size comes from encoding a few parts of each dataset that changes.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_convert::ConvertOptions;
///
/// let source = File::in_memory();
/// source.root().put("silence", vec![0_i16; 1_000_000])?;
/// let forecast = hdmf_convert::forecast(&source, &File::in_memory(), &ConvertOptions::archive().copy)?;
/// assert_eq!(forecast.changes[0].path.as_str(), "/silence");
/// assert!(forecast.estimated_bytes < 20_000);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// It fails as the copy would for options that don't fit, and for an object that can't be read.
pub fn forecast(source: &File, destination: &File, options: &CopyOptions) -> Result<Forecast> {
    let view = SourceView::new(source, options, None)?;
    let source = view.file();
    let layouts = Layouts::new(source, options)?;
    let sink = destination.sink()?.as_ref();
    let workers = crate::work::Workers::new(&options.resources)?;
    let mut forecast = Forecast { notes: view.notes(), ..Forecast::default() };
    let root = Ok((ObjectPath::root(), Entry::Group));
    for member in std::iter::once(root).chain(source.root().walk()) {
        workers.check_cancelled()?;
        let (path, entry) = member?;
        let mut bytes = OBJECT_BYTES;
        if !matches!(entry, Entry::Link(_)) {
            bytes += attribute_bytes(&source.get(&path)?.attributes()?);
        }
        if entry == Entry::Dataset {
            let dataset = source.listed_dataset(&path)?;
            let new = dataset.locate(layouts.choose(&dataset, sink, &mut forecast.notes))?;
            let old = &dataset.info().storage;
            let is_same = (&old.chunks, &old.shards, &old.codecs)
                == (&new.storage.chunks, &new.storage.shards, &new.storage.codecs);
            let estimated_bytes = dataset.locate(value_bytes(&dataset, &new, is_same))?;
            bytes = bytes.saturating_add(estimated_bytes);
            // A format that has only chunks gives every dataset some, which is no news.
            let is_only_wrapped = new.storage.automatic_chunks && old.codecs == new.storage.codecs;
            if !is_same && !is_only_wrapped {
                let old = old.clone();
                forecast.changes.push(LayoutChange {
                    path,
                    old,
                    new: new.storage,
                    estimated_bytes,
                });
            }
        }
        forecast.estimated_bytes = forecast.estimated_bytes.saturating_add(bytes);
    }
    Ok(forecast)
}

fn attribute_bytes(attributes: &Attributes) -> u64 {
    let mut bytes = 0;
    for attribute in attributes.values() {
        let each = attribute.dtype().size().unwrap_or(attribute.values().longest_text());
        bytes += ATTRIBUTE_BYTES + (each * attribute.values().len()) as u64;
    }
    bytes
}

fn value_bytes(dataset: &Dataset, new: &DatasetInfo, is_same: bool) -> Result<u64> {
    let info = dataset.info();
    let has_fixed_size = info.dtype.size().is_some() && !info.dtype.has_references();
    if is_same
        && has_fixed_size
        && let Some(stored) = dataset.reader().stored_bytes()?
    {
        return Ok(stored);
    }
    if info.bytes() == 0 {
        return Ok(0);
    }
    // The samples are parts of chunks, since neighbours in a chunk decide how well it compresses.
    let grid = new.grid()?;
    let cell_shape = grid.cell_shape().to_vec();
    let sample_shape = DatasetInfo::new(info.dtype.clone(), cell_shape).blocks(SAMPLE_BYTES)?;
    let (starts, written_share) = places_with_values(dataset, new)?;
    let mut elements = 0;
    let mut encoded = 0;
    for start in starts {
        let block =
            Block::at(&start, sample_shape.cell_shape()).intersect(&Block::whole(dataset.shape()));
        elements += block.bytes(1);
        encoded += encoded_bytes(dataset, &block, new, has_fixed_size)?;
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

fn encoded_bytes(
    dataset: &Dataset,
    block: &Block,
    new: &DatasetInfo,
    has_fixed_size: bool,
) -> Result<u64> {
    let values = dataset.read_block(block)?;
    let Some(size) = new.dtype.size().filter(|_| has_fixed_size) else {
        return Ok(block.bytes(VARIABLE_BYTES + values.longest_text() as u64));
    };
    let bytes = values.to_bytes(&new.dtype, ByteOrder::Little)?;
    let pipeline = Pipeline::new(&new.storage.codecs, size);
    // A codec that we can't write is kept only where the chunks move as they are.
    let encoded =
        if new.storage.encoding.is_some() { bytes.len() } else { pipeline.encode(&bytes)?.len() };
    Ok(encoded as u64)
}
