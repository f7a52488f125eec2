//! What is read and written, and how much of it at a time.

use hdmf::ndarray::Ix2;
use hdmf::{Array, Codec, Compression, DataType, DatasetInfo, File, Format, Result, Storage};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, assert_identical, sample};

use crate::support::{RAMP_BYTES, options, ramp, recording};

#[test]
fn opening_and_reading_one_value_touches_nothing_else() -> Result<()> {
    let (file, counter) = Counter::watch(&hdmf::open(sample())?);
    assert_eq!(file.dataset("identifier")?.scalar::<String>()?, "sample-session");
    let counts = counter.take();
    assert_eq!(counts.listed.len(), 0);
    assert_eq!(counts.lookups, 2);
    assert_eq!(counts.blocks.len(), 1);
    Ok(())
}

#[test]
fn chunks_move_undecoded_between_all_formats() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for from in FORMATS {
        let source = recording(&folder.path().join(from.to_string()), from, [3000, 32])?;
        for to in FORMATS {
            let (watched, counter) = Counter::watch(&source);
            let path = folder.path().join(format!("{from}-{to}"));
            let mut options = options();
            if to == Format::Zarr3 {
                options.copy.shards.insert("data".into(), vec![6000, 64]);
            }
            assert_eq!(hdmf::convert(&watched, &path, to, &options)?.chunks_as_stored, 12);
            assert_eq!(counter.take().blocks, []);
            assert_eq!(hdmf::open(path)?.dataset("data")?.read::<i32, Ix2>(..)?, ramp());
        }
    }
    Ok(())
}

#[test]
fn a_transposition_reads_each_element_once_and_within_the_budget() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let source = recording(&folder.path().join("source"), Format::Hdf5, [100, 64])?;
    for format in FORMATS {
        let (watched, counter) = Counter::watch(&source);
        let path = folder.path().join(format.to_string());
        let mut options = options();
        options.copy.chunks.insert("data".into(), vec![16_000, 1]);
        options.copy.resources.memory = Some(1 << 20);
        hdmf::convert(&watched, &path, format, &options)?;
        let sizes: Vec<_> = counter.take().blocks.iter().map(|(_, block)| block.bytes(4)).collect();
        assert!(sizes.iter().all(|&size| size <= 1 << 18), "{sizes:?}");
        assert_eq!(sizes.iter().sum::<u64>(), RAMP_BYTES);
        let copy = hdmf::open(path)?.dataset("data")?;
        assert_eq!(copy.read::<i32, Ix2>(..)?, ramp());
        assert_eq!(copy.info().storage.chunks, Some(vec![16_000, 1]));
    }
    Ok(())
}

#[test]
fn a_dataset_far_larger_than_memory_keeps_its_gaps() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let length = 1 << 45;
    let info = DatasetInfo::new(DataType::Float32, [length])
        .with_storage(Storage::default().chunks([1000]).fill(f32::NAN));
    hdmf::create(folder.path().join("source"), Format::Hdf5, |file| {
        file.root().create_dataset("x", &info)?.write(&[length - 1], vec![7.0])
    })?;
    let source = hdmf::open(folder.path().join("source"))?;
    for format in FORMATS {
        for compression in [Compression::Keep, Compression::With(Codec::Gzip(1))] {
            let path = folder.path().join(format!("{format}{compression:?}"));
            let mut options = options();
            options.copy.compression = compression;
            options.copy.verify = true;
            hdmf::convert(&source, &path, format, &options)?;
            let copy = hdmf::open(path)?.dataset("x")?;
            assert_eq!(copy.reader().written_chunks()?, Some(vec![vec![length / 1000]]));
            assert!(copy.select(length - 2..)?.values().is_identical(&vec![f32::NAN, 7.0].into()));
        }
    }
    Ok(())
}

#[test]
fn an_attribute_too_large_for_the_oldest_hdf5_layout_is_kept() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let source = File::in_memory();
    source.root().set_attribute("long", vec![0.5; 20_000])?;
    hdmf::convert(&source, folder.path().join("out"), Format::Hdf5, &options())?;
    assert_identical(&source, &hdmf::open(folder.path().join("out"))?)
}

#[test]
fn a_chunk_is_found_among_very_many_and_a_gap_is_no_error() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let storage = Storage::default().chunks([1]).codec(Codec::Fletcher32).fill(-1);
    let info = DatasetInfo::new(DataType::Int32, [40_000]).with_storage(storage);
    hdmf::create(folder.path().join("many"), Format::Hdf5, |file| {
        assert_eq!(file.root().create_dataset("blank", &info)?.select(..1)?, Array::from(vec![-1]));
        file.root().create_dataset("x", &info)?.write(&[1], (1..40_000).collect::<Vec<i32>>())
    })?;
    let read = hdmf::open(folder.path().join("many"))?.dataset("x")?.select(..)?;
    assert_eq!(read.into_vec::<i32>()?, [-1].into_iter().chain(1..40_000).collect::<Vec<_>>());
    Ok(())
}
