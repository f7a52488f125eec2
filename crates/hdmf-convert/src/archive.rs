//! The layout that suits a file in an archive, which is read in parts over a network.

use hdmf_build::schema::FileSchema;
use hdmf_build::{Block, Codec, Dataset, File, Result};

/// The most bytes of a chunk that is chosen.
const CHUNK_BYTES: u64 = 10_000_000;
/// Chunks of these sizes are worth a request each, so they stay as they are.
const GOOD_CHUNK_BYTES: std::ops::RangeInclusive<u64> = 1_000_000..=16 << 20;
/// The index of a chunked dataset takes about as much as gzip could save on a smaller one.
const LEAST_COMPRESSED_BYTES: u64 = 4 << 10;
const MOST_CHANNELS: u64 = 64;
/// With less, chunks of that size would be compressed and compared one at a time.
pub(crate) const LEAST_MEMORY: u64 = 200 << 20;
/// On noisy data, libdeflate takes a tenth longer at level 4 and saves under 1%.
pub(crate) const CODEC: Codec = Codec::Gzip(2);

/// The preset for an archive: gzip, chunks of up to 10 MB, and the metadata in one place.
///
/// Datasets that are already stored so move as bytes. The other settings of a copy outrank it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Archive {
    /// Leave each dataset its own codecs, and choose only its chunks.
    pub keeps_codecs: bool,
}

/// Chooses for the datasets of one file.
pub(crate) struct Advisor {
    schema: FileSchema,
    keeps_codecs: bool,
}

/// What to change about a dataset.
#[derive(Default)]
pub(crate) struct Advice {
    pub(crate) chunks: Option<Vec<u64>>,
    pub(crate) needs_gzip: bool,
}

impl Advisor {
    pub(crate) fn new(source: &File, archive: &Archive) -> Result<Self> {
        Ok(Self { schema: FileSchema::of(source)?, keeps_codecs: archive.keeps_codecs })
    }

    pub(crate) fn advise(&self, dataset: &Dataset) -> Result<Advice> {
        let info = dataset.info();
        let storage = &info.storage;
        if dataset.shape().is_empty() {
            return Ok(Advice::default());
        }
        let is_gzip = |codec: &Codec| matches!(codec, Codec::Gzip(1..) | Codec::GzipFrame(1..));
        let is_everywhere =
            |codec: &Codec| is_gzip(codec) || matches!(codec, Codec::Shuffle | Codec::Fletcher32);
        let is_small = info.bytes() < LEAST_COMPRESSED_BYTES;
        let has_good_codecs = storage.codecs.iter().all(is_everywhere)
            && (is_small || storage.codecs.iter().any(is_gzip));
        let needs_gzip = !self.keeps_codecs && !has_good_codecs;

        let element_bytes = info.dtype.typical_size();
        let has_good_chunks = storage.chunks.as_deref().is_some_and(|chunks| {
            let bytes = Block::whole(chunks).bytes(element_bytes);
            let is_whole = chunks.iter().zip(dataset.shape()).all(|(chunk, axis)| chunk >= axis);
            GOOD_CHUNK_BYTES.contains(&bytes) || (is_whole && bytes < *GOOD_CHUNK_BYTES.start())
        });
        // What is encoded anew may as well get the best shape.
        let keeps_chunks = info.bytes() == 0 || (!needs_gzip && (is_small || has_good_chunks));
        let chunks = if keeps_chunks { None } else { Some(self.chunks(dataset)?) };
        Ok(Advice { chunks, needs_gzip })
    }

    fn chunks(&self, dataset: &Dataset) -> Result<Vec<u64>> {
        let elements = (CHUNK_BYTES / dataset.dtype().typical_size().max(1)).max(1);
        let series = match dataset.parent() {
            Some(parent) if dataset.name() == "data" => self.schema.type_of(&parent)?,
            _ => None,
        };
        let is_of = |name| series.is_some_and(|series| series.is_a(name));
        let rows = |all: u64, row: u64| (elements / row).clamp(1, all);
        Ok(match *dataset.shape() {
            [frames, channels] if is_of("ElectricalSeries") => {
                let channels = channels.min(MOST_CHANNELS);
                vec![rows(frames, channels), channels]
            }
            [frames, x, y, ref depth @ ..] if depth.len() <= 1 && is_of("ImageSeries") => {
                let mut chunks = vec![rows(frames, x.saturating_mul(y)), x, y];
                chunks.resize(dataset.shape().len(), 1);
                chunks
            }
            _ => in_proportion(dataset.shape(), elements),
        })
    }
}

/// The shape scaled down to at most this many elements. No axis may be empty.
fn in_proportion(shape: &[u64], elements: u64) -> Vec<u64> {
    // The short axes come first, so that the long ones get what rounding leaves over.
    let mut axes: Vec<_> = (0..shape.len()).collect();
    axes.sort_by_key(|&axis| shape[axis]);
    let mut chunks = shape.to_vec();
    let mut room = elements;
    for (done, &axis) in axes.iter().enumerate() {
        let rest = &axes[done..];
        let wanted: f64 = rest.iter().map(|&axis| shape[axis] as f64).product();
        let scale = (room as f64 / wanted).powf(1.0 / rest.len() as f64);
        let length = (shape[axis] as f64 * scale).round() as u64;
        chunks[axis] = length.clamp(1, shape[axis].min(room));
        room /= chunks[axis];
    }
    chunks
}

#[test]
fn a_shape_keeps_its_proportions_within_the_limit() {
    assert_eq!(in_proportion(&[30, 2], 100), [30, 2]);
    assert_eq!(in_proportion(&[1_000_000], 2500), [2500]);
    assert_eq!(in_proportion(&[4000, 1000], 10_000), [200, 50]);
    assert_eq!(in_proportion(&[10_000_000, 3], 1000), [1000, 1]);
    assert_eq!(in_proportion(&[u64::MAX, u64::MAX, 7], 1), [1, 1, 1]);
}
