//! What a copy would change, and about how large it would be.

use std::fmt;

use hdmf_build::backend::Entry;
use hdmf_build::{
    Attributes, Codec, Dataset, DatasetInfo, File, Note, ObjectPath, Result, Storage,
};

use super::layout::Layouts;
use super::samples::{estimated_bytes, has_fixed_size};
use crate::CopyOptions;
use crate::view::SourceView;

const SAMPLE_BYTES: u64 = 1 << 20;
/// About what a format spends on an object and on an attribute.
const OBJECT_BYTES: u64 = 500;
const ATTRIBUTE_BYTES: u64 = 80;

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
    if is_same
        && has_fixed_size(dataset)
        && let Some(stored) = dataset.reader().stored_bytes()?
    {
        return Ok(stored);
    }
    estimated_bytes(dataset, new, SAMPLE_BYTES)
}
