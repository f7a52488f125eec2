//! Streamed writes, storage options and lazy reads, on every format.

use std::cell::RefCell;
use std::io;

use hdmf::ndarray::{Array2, Array3, Axis, Ix2, Ix3, s};
use hdmf::{
    Array, Block, Codec, DataType, DatasetInfo, Error, ErrorKind, File, Format, Hyperslab, Index,
    Pour, Reference, Region, RegionSelection, Result, Storage, Stream,
};
use hdmf_build::testing::Counter;
use hdmf_tests::FORMATS;

/// Runs `check` on what `fill` wrote, in each format.
fn in_every_format(
    fill: impl Fn(&File) -> Result<()>,
    check: impl Fn(File) -> Result<()>,
) -> Result<()> {
    let folder = tempfile::tempdir()?;
    for format in FORMATS {
        let path = folder.path().join(format.to_string());
        hdmf::create(&path, format, &fill)?;
        check(hdmf::open(&path)?)?;
    }
    Ok(())
}

fn cube() -> Array3<i32> {
    Array3::from_shape_fn((7, 9, 11), |(a, b, c)| (a * 10_000 + b * 100 + c) as i32)
}

fn written(file: &File, name: &str) -> Result<Vec<Vec<u64>>> {
    let mut chunks = file.dataset(name)?.reader().written_chunks()?.unwrap_or_default();
    chunks.sort();
    Ok(chunks)
}

#[test]
fn iterators_stream_along_any_axis() -> Result<()> {
    let cube = cube();
    let packed = Storage::default().chunks([3, 4, 2]).codec(Codec::Zstd(1));
    let fill = |file: &File| {
        let root = file.root();
        for axis in 0..3 {
            let slices = cube.axis_iter(Axis(axis)).map(|slice| slice.to_owned());
            let stacked = Stream::stack(axis, slices).budget(2000);
            root.put_stream(&format!("stacked {axis}"), stacked, packed.clone())?;

            let runs = cube.axis_chunks_iter(Axis(axis), 5).map(|run| run.to_owned());
            let joined = Stream::concatenate(axis, runs);
            root.put_stream(&format!("joined {axis}"), joined, Storage::default())?;
        }
        let words = Stream::stack(0, (0..10_000).map(|n| n.to_string()));
        root.put_stream("words", words, Storage::default())?;
        let empty = Stream::stack(0, [0_u8; 0]).dtype(DataType::Float32);
        root.put_stream("empty", empty, Storage::default())?;
        Ok(())
    };
    in_every_format(fill, |file| {
        for name in (0..3).flat_map(|axis| [format!("stacked {axis}"), format!("joined {axis}")]) {
            assert_eq!(file.dataset(name.as_str())?.read::<i32, Ix3>(..)?, cube, "{name}");
        }
        assert_eq!(file.dataset("joined 0")?.info().storage.chunks, Some(vec![7, 9, 11]));
        assert_eq!(file.dataset("words")?.select(9999..)?, Array::from(vec!["9999"]));
        assert_eq!(file.dataset("empty")?.select(..)?, Array::from(Vec::<f32>::new()));
        Ok(())
    })
}

#[test]
fn gaps_take_no_space_and_blocks_come_in_any_order() -> Result<()> {
    let fill = |file: &File| {
        let items = (0..1000).map(|at| Ok::<_, Error>((at % 400 == 150).then_some(at as f32)));
        let storage = Storage::default().chunks([100]).fill(-1.0);
        file.root().put_stream("gaps", Stream::try_stack(0, items), storage)?;

        let block_at = |row| Ok::<_, Error>((vec![row, 0], Array2::from_elem((10, 4), row + 1)));
        let blocks = Stream::blocks([0, 4], [90, 0, 30].map(block_at));
        file.root().put_stream("blocks", blocks, Storage::default())?;
        Ok(())
    };
    in_every_format(fill, |file| {
        let gaps = file.dataset("gaps")?;
        assert_eq!(gaps.shape(), [1000]);
        assert_eq!(written(&file, "gaps")?, [[1], [5], [9]]);
        let expected = vec![-1_f32, 150., -1., -1., -1., 550., -1., -1., -1., 950.];
        assert_eq!(gaps.select(s![50..;100])?, Array::from(expected));

        let blocks = file.dataset("blocks")?;
        assert_eq!(written(&file, "blocks")?, [[0, 0], [3, 0], [9, 0]]);
        assert_eq!(blocks.select(s![..;30, 3])?, Array::from(vec![1_u64, 31, 0, 91]));
        Ok(())
    })
}

#[test]
fn a_source_is_read_in_whole_chunks_within_the_budget() -> Result<()> {
    let source = File::in_memory().root().put("cube", cube())?;
    let fill = |file: &File| {
        let mut sizes = Vec::new();
        let stream =
            Stream::from(source.clone()).budget(800).observe(|block, _| sizes.push(block.bytes(4)));
        file.root().put_stream("copy", stream, Storage::default().chunks([2, 2, 3]))?;
        assert_eq!(sizes.iter().max(), Some(&384));
        assert_eq!(sizes.iter().sum::<u64>(), 7 * 9 * 11 * 4);
        Ok(())
    };
    in_every_format(fill, |file| {
        assert_eq!(file.dataset("copy")?.read::<i32, Ix3>(..)?, cube());
        Ok(())
    })
}

#[test]
fn streams_drain_together_a_part_from_each() -> Result<()> {
    let root = File::in_memory().root();
    let order = &RefCell::new(String::new());
    let start = |name: char, count| {
        let stream = Stream::stack(0, 0..count).observe(move |_, _| order.borrow_mut().push(name));
        root.start_stream(&name.to_string(), stream, Storage::default())
    };
    Pour::finish_together(vec![start('a', 2)?, start('b', 4)?])?;
    assert_eq!(*order.borrow(), "ababbb");
    Ok(())
}

#[test]
fn an_error_from_the_stream_comes_back_and_leaves_nothing() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let failing = || {
        let parts = (0..100).map(|nth| {
            if nth < 50 {
                Ok(vec![1_u8; 100_000])
            } else {
                Err(io::Error::new(io::ErrorKind::TimedOut, "the rig went quiet"))
            }
        });
        Stream::try_concatenate(0, parts)
    };
    for format in FORMATS {
        let outcome = hdmf::create(folder.path().join("new"), format, |file| {
            file.root().put_stream("x", failing(), Storage::default())
        });
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Caller);
        assert_eq!(error.downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::TimedOut);
        assert!(error.to_string().ends_with("new: /x: the rig went quiet"), "{error}");
        assert_eq!(std::fs::read_dir(folder.path())?.count(), 0);
    }
    let fill = |file: &File| {
        file.root().put_stream("x", failing(), Storage::default()).unwrap_err();
        let ragged = Stream::stack(0, [vec![1], vec![2, 3]]);
        let error = file.root().put_stream("y", ragged, Storage::default()).unwrap_err();
        assert!(error.cause().contains("at position 1 has shape [1, 2]"));
        Ok(())
    };
    in_every_format(fill, |file| {
        assert_eq!(file.root().children()?, []);
        Ok(())
    })
}

#[test]
fn an_option_that_a_format_lacks_is_refused_before_anything_is_written() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let chunked = || Storage::default().chunks([2]);
    for (format, storage, cause) in [
        (Format::Hdf5, chunked().shards([4]), "no shards"),
        (Format::Hdf5, Storage::default().chunks([9]), "maximum shape"),
        (Format::Zarr2, chunked().shards([4]), "no shards"),
        (Format::Zarr3, chunked().codec(Codec::Lzf), "lzf"),
        (Format::Zarr3, chunked().codec(Codec::Gzip(10)), "0 to 9"),
        (Format::Zarr3, chunked().fill(0.5), "fill value"),
    ] {
        hdmf::create(folder.path().join(format!("{format}{cause}")), format, |file| {
            let error = file.root().put_with("x", vec![1, 2, 3, 4], storage).unwrap_err();
            assert!(error.cause().contains(cause), "{error}");
            assert_eq!(error.object(), Some("/x"));
            assert_eq!(file.root().children()?, []);
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn searches_and_scattered_reads_touch_few_chunks() -> Result<()> {
    let fill = |file: &File| {
        let info = DatasetInfo::new(DataType::Float64, [100_000])
            .with_storage(Storage::default().chunks([1000]));
        let times: Vec<_> = (0..100_000).map(|at| f64::from(at / 2)).collect();
        file.root().create_dataset("times", &info)?.write(&[0], times)
    };
    in_every_format(fill, |file| {
        let (file, counter) = Counter::watch(&file);
        let times = file.dataset("times")?;
        assert_eq!(times.search_sorted(500.0..=40_000.0)?, 1000..80_002);
        assert!(counter.take().blocks.len() <= 14);
        assert_eq!(times.search_sorted(..0.0)?, 0..0);
        assert_eq!(times.search_sorted(1e9..)?, 100_000..100_000);

        counter.take();
        let mask = Index::Mask((0..100_000).map(|at| [4, 8, 99_998].contains(&at)).collect());
        assert_eq!(times.select(mask)?, Array::from(vec![2.0, 4.0, 49_999.0]));
        let mut blocks: Vec<_> =
            counter.take().blocks.into_iter().map(|(_, block)| block).collect();
        blocks.sort_by_key(|block| block.start()[0]);
        assert_eq!(blocks, [Block::at(&[4], &[5]), Block::at(&[99_998], &[1])]);
        Ok(())
    })
}

#[test]
fn a_region_reads_what_it_picks() -> Result<()> {
    let file = File::in_memory();
    let grid = cube().slice_move(s![0, .., ..]);
    file.root().put("grid", grid.clone())?;
    let read = |selection| file.read_region(&Region::new(Reference::to("grid"), selection));
    let slab = vec![Hyperslab { start: 1, stride: 3, count: 2, block: 1 }, (2..5).into()];
    let picked = read(RegionSelection::Hyperslabs(vec![slab]))?;
    assert_eq!(picked.into_ndarray::<i32, Ix2>()?, grid.slice(s![1..5;3, 2..5]));
    let points = read(RegionSelection::Points(vec![vec![3, 1], vec![0, 2]]))?;
    assert_eq!(points, Array::from(vec![301, 2]));
    Ok(())
}
