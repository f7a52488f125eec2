//! zarrs, which has its own code for metadata, keys and shards, reads the values that we write.

use std::fmt::Debug;
use std::sync::Arc;

use hdmf_build::ndarray::{Array2, s};
use hdmf_build::{
    BloscCompressor, BloscShuffle, ByteOrder, Codec, DatasetInfo, Element, File, Mode, Storage, f16,
};
use hdmf_io_zarr::{Options, Version};
use tempfile::TempDir;
use zarrs::array::ElementOwned;
use zarrs::filesystem::FilesystemStore;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const VERSIONS: [Version; 2] = [Version::V2, Version::V3];

/// Neither axis is a whole number of chunks or of shards.
const SHAPE: [usize; 2] = [11, 7];
const CHUNK: [u64; 2] = [2, 3];
const SHARD: [u64; 2] = [4, 6];

/// A store with one array, which is called `data`.
struct Store {
    folder: TempDir,
    file: File,
    /// What a failure says about the store.
    label: String,
}

impl Store {
    fn new<T: Element>(version: Version, storage: &Storage) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut options = Options::default();
        options.version = version;
        let file = options.open(folder.path(), Mode::Create)?;
        let shape = SHAPE.map(|length| length as u64);
        let info = DatasetInfo::new(T::dtype(), shape).with_storage(storage.clone());
        file.root().create_dataset("data", &info)?;
        Ok(Self { folder, file, label: format!("{} in {version:?} with {storage:?}", info.dtype) })
    }

    fn write<T: Element + Clone>(&self, start: [u64; 2], values: &Array2<T>) -> Result {
        Ok(self.file.dataset("data")?.write(&start, values.clone())?)
    }

    /// Closes the store, and compares all that zarrs reads from it.
    #[track_caller]
    fn assert_zarrs_reads<T: ElementOwned + Debug>(self, expected: &Array2<T>) -> Result {
        let label = self.label;
        self.file.close()?;
        let store = Arc::new(FilesystemStore::new(self.folder.path())?);
        let array = zarrs::array::Array::open(store, "/data")
            .map_err(|error| format!("{label}: {error}"))?;
        let found: Vec<T> = array
            .retrieve_array_subset(&array.subset_all())
            .map_err(|error| format!("{label}: {error}"))?;

        let shape: Vec<_> = expected.shape().iter().map(|&length| length as u64).collect();
        assert_eq!(array.shape(), shape, "{label}");
        // As text, NaN equals itself and -0.0 differs from 0.0.
        let expected: Vec<_> = expected.iter().collect();
        assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{label}");
        Ok(())
    }
}

fn chunked() -> Storage {
    Storage::default().chunks(CHUNK)
}

/// Chunks in both versions, and shards in the one that has them.
fn layouts() -> [(Version, Storage); 3] {
    [(Version::V2, chunked()), (Version::V3, chunked()), (Version::V3, chunked().shards(SHARD))]
}

/// An array whose elements are made from their places in it.
fn numbered<T>(element: impl Fn(usize) -> T) -> Array2<T> {
    Array2::from_shape_fn(SHAPE, |(row, column)| element(row * SHAPE[1] + column))
}

fn check_whole<T: Element + ElementOwned + Clone + Debug>(
    version: Version,
    storage: &Storage,
    values: &Array2<T>,
) -> Result {
    let store = Store::new::<T>(version, storage)?;
    store.write([0, 0], values)?;
    store.assert_zarrs_reads(values)
}

/// Checks an array that repeats these samples, in every layout and both byte orders.
fn check_type<T: Element + ElementOwned + Clone + Debug>(samples: [T; 5]) -> Result {
    let values = numbered(|place| samples[place % samples.len()].clone());
    for (version, mut storage) in layouts() {
        for order in [ByteOrder::Little, ByteOrder::Big] {
            storage.byte_order = order;
            check_whole(version, &storage, &values)?;
        }
    }
    Ok(())
}

/// Writes a patch that covers some chunks, cuts others, and leaves whole shards unwritten.
fn check_patch<T: Element + ElementOwned + Clone + Debug + Default>(
    fill: Option<T>,
    written: T,
) -> Result {
    let patch = Array2::from_elem([4, 4], written);
    let mut expected = Array2::from_elem(SHAPE, fill.clone().unwrap_or_default());
    expected.slice_mut(s![1..5, 2..6]).assign(&patch);
    for (version, mut storage) in layouts() {
        if let Some(fill) = &fill {
            storage = storage.fill(fill.clone());
        }
        let store = Store::new::<T>(version, &storage)?;
        store.write([1, 2], &patch)?;
        store.assert_zarrs_reads(&expected)?;
    }
    Ok(())
}

#[test]
fn integers_and_booleans() -> Result {
    check_type([true, false, false, true, true])?;
    check_type([i8::MIN, -1, 0, 2, i8::MAX])?;
    check_type([i16::MIN, -1, 0, 258, i16::MAX])?;
    check_type([i32::MIN, -1, 0, 258, i32::MAX])?;
    check_type([i64::MIN, -1, 0, 258, i64::MAX])?;
    check_type([0, 1, 2, 128, u8::MAX])?;
    check_type([0, 1, 2, 258, u16::MAX])?;
    check_type([0, 1, 2, 258, u32::MAX])?;
    check_type([0, 1, 2, 258, u64::MAX])
}

#[test]
fn floats() -> Result {
    check_type([f16::NAN, f16::NEG_INFINITY, f16::NEG_ZERO, f16::PI, f16::MAX])?;
    check_type([f32::NAN, f32::NEG_INFINITY, -0.0, 0.1, f32::MAX])?;
    check_type([f64::NAN, f64::NEG_INFINITY, -0.0, 0.1, f64::MIN_POSITIVE])
}

#[test]
fn text() -> Result {
    check_type(["", "CA1", "5 µm", "脳 🧠", "two\nlines"].map(String::from))?;
    let values = numbered(|place| "ab".repeat(place));
    for (version, storage) in layouts() {
        check_whole(version, &storage.codec(Codec::Zstd(3)), &values)?;
    }
    Ok(())
}

#[test]
fn what_was_never_written_has_the_fill_value() -> Result {
    check_patch(None, 7_i16)?;
    check_patch(None, true)?;
    check_patch(None, "CA1".to_owned())?;
    check_patch(Some(true), false)?;
    check_patch(Some(i64::MIN), 7)?;
    check_patch(Some(u64::MAX), 7)?;
    check_patch(Some("unknown".to_owned()), "CA1".to_owned())?;
    check_patch(Some(f16::from_f32(0.1)), f16::ONE)?;
    for fill in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -0.0, 0.1] {
        check_patch(Some(fill), 7.5)?;
        check_patch(Some(f64::from(fill)), 7.5)?;
    }
    Ok(())
}

#[test]
fn compressors_filters_and_checksums() -> Result {
    let mut chains = vec![
        vec![Codec::Gzip(4)],
        vec![Codec::GzipFrame(9)],
        vec![Codec::Zstd(3)],
        vec![Codec::Fletcher32],
    ];
    for compressor in BloscCompressor::ALL {
        for shuffle in BloscShuffle::ALL {
            chains.push(vec![Codec::blosc(*compressor, 5, *shuffle)]);
        }
    }
    chains.push(vec![Codec::Shuffle, Codec::Gzip(4)]);
    // zarrs leaves an odd last byte out of this checksum, so it can't follow a compressor here.
    chains.push(vec![Codec::Shuffle, Codec::Fletcher32, Codec::Zstd(1)]);

    let values = numbered(|place| place as i32 * 1000 - 5);
    // Blosc compresses nothing as small as the usual chunk.
    let one_chunk = VERSIONS.map(|version| (version, Storage::default().chunks([11, 7])));
    for (version, mut storage) in layouts().into_iter().chain(one_chunk) {
        for codecs in &chains {
            storage.codecs.clone_from(codecs);
            check_whole(version, &storage, &values)?;
        }
    }
    // We write this checksum only to Zarr v3.
    check_whole(Version::V3, &chunked().codec(Codec::Zstd(1)).codec(Codec::Crc32c), &values)
}

#[test]
fn rows_that_were_cut_off_do_not_come_back() -> Result {
    let values = numbered(|place| place as i32);
    let mut expected = values.clone();
    expected.slice_mut(s![5.., ..]).fill(-1);
    for (version, storage) in layouts() {
        let storage = storage.fill(-1_i32).max_shape([None, None]).codec(Codec::Zstd(1));
        let store = Store::new::<i32>(version, &storage)?;
        store.write([0, 0], &values)?;
        let mut data = store.file.dataset("data")?;
        data.resize(&[5, 7])?;
        data.resize(&[11, 7])?;
        store.assert_zarrs_reads(&expected)?;
    }
    Ok(())
}
