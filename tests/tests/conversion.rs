//! How a conversion moves data: as stored, within a budget, and around gaps.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf::ndarray::{Array2, Ix2};
use hdmf::{
    Array, Codec, Compression, ConvertOptions, DataType, DatasetInfo, ErrorKind, File, Format,
    Link, Reference, Report, Result, Storage,
};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, exact_differences, sample};

fn options() -> ConvertOptions {
    let mut options = ConvertOptions::default();
    options.no_sync = true;
    options
}

fn ramp(rows: usize, columns: usize) -> Array2<i32> {
    Array2::from_shape_fn((rows, columns), |(row, column)| (row * columns + column) as i32)
}

fn recording(path: &Path, format: Format, chunks: [u64; 2]) -> Result<File> {
    let storage = Storage::default().chunks(chunks).codec(Codec::Shuffle).codec(Codec::Gzip(1));
    hdmf::create(path, format, |file| {
        file.root().put_with("data", ramp(16_000, 64), storage).map(drop)
    })?;
    hdmf::open(path)
}

#[test]
fn opening_and_reading_one_value_touches_nothing_else() -> Result<()> {
    let (file, counter) = Counter::watch(&hdmf::open(sample())?);
    assert_eq!(file.dataset("identifier")?.scalar::<String>()?, "sample-session");
    let counts = counter.take();
    assert_eq!((counts.listed.len(), counts.lookups, counts.blocks.len()), (0, 2, 1));
    Ok(())
}

#[test]
fn chunks_move_undecoded_between_all_formats() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for from in FORMATS {
        let source = recording(&folder.path().join(from.to_string()), from, [3000, 32])?;
        for to in FORMATS {
            let ((watched, counter), path) =
                (Counter::watch(&source), folder.path().join(format!("{from}-{to}")));
            let mut options = options();
            options
                .copy
                .shards
                .extend((to == Format::Zarr3).then(|| ("data".into(), vec![6000, 64])));
            assert_eq!(hdmf::convert(&watched, &path, to, &options)?.chunks_as_stored, 12);
            assert_eq!(counter.take().blocks, []);
            assert_eq!(hdmf::open(path)?.dataset("data")?.read::<i32, Ix2>(..)?, ramp(16_000, 64));
        }
    }
    Ok(())
}

#[test]
fn a_transposition_reads_each_element_once_and_within_the_budget() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let source = recording(&folder.path().join("source"), Format::Hdf5, [100, 64])?;
    for format in FORMATS {
        let ((watched, counter), path, mut options) =
            (Counter::watch(&source), folder.path().join(format.to_string()), options());
        options.copy.chunks.insert("data".into(), vec![16_000, 1]);
        options.copy.resources.memory = Some(1 << 20);
        hdmf::convert(&watched, &path, format, &options)?;
        let sizes: Vec<_> = counter.take().blocks.iter().map(|(_, block)| block.bytes(4)).collect();
        assert!(sizes.iter().all(|&size| size <= 1 << 18), "{sizes:?}");
        assert_eq!(sizes.iter().sum::<u64>(), 16_000 * 64 * 4);
        let copy = hdmf::open(path)?.dataset("data")?;
        assert_eq!(
            (copy.read::<i32, Ix2>(..)?, copy.info().storage.chunks.clone()),
            (ramp(16_000, 64), Some(vec![16_000, 1]))
        );
    }
    Ok(())
}

#[test]
fn a_dataset_far_larger_than_memory_keeps_its_gaps() -> Result<()> {
    let (folder, length) = (tempfile::tempdir()?, 1 << 45);
    let info = DatasetInfo::new(DataType::Float32, [length])
        .with_storage(Storage::default().chunks([1000]).fill(f32::NAN));
    hdmf::create(folder.path().join("source"), Format::Hdf5, |file| {
        file.root().create_dataset("x", &info)?.write(&[length - 1], vec![7.0])
    })?;
    let source = hdmf::open(folder.path().join("source"))?;
    for (format, compression) in FORMATS
        .into_iter()
        .flat_map(|f| [Compression::Keep, Compression::With(Codec::Gzip(1))].map(|c| (f, c)))
    {
        let (path, mut options) =
            (folder.path().join(format!("{format}{compression:?}")), options());
        (options.copy.compression, options.copy.verify) = (compression, true);
        hdmf::convert(&source, &path, format, &options)?;
        let copy = hdmf::open(path)?.dataset("x")?;
        assert_eq!(copy.reader().written_chunks()?, Some(vec![vec![length / 1000]]));
        assert!(copy.select(length - 2..)?.values().is_identical(&vec![f32::NAN, 7.0].into()));
    }
    Ok(())
}

/// Converts with gzip 2 in small parts, stopping halfway if asked to.
fn reencode(
    source: &File,
    path: &Path,
    format: Format,
    stops: bool,
    change: impl FnOnce(&mut ConvertOptions),
) -> Result<Report> {
    let (cancel, mut options) = (Arc::new(AtomicBool::new(false)), options());
    options.copy.compression = Compression::With(Codec::Gzip(2));
    let resources = &mut options.copy.resources;
    (resources.memory, resources.threads, resources.cancel) =
        (Some(2 << 20), Some(2), Some(cancel.clone()));
    resources.progress = Some(Arc::new(move |progress| {
        _ = cancel.fetch_or(stops && progress.done > progress.total / 2, Ordering::Relaxed)
    }));
    change(&mut options);
    hdmf::convert(source, path, format, &options)
}

#[test]
fn resuming_redoes_nothing_and_refuses_a_changed_job() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let (origin, path) = (folder.path().join("source"), folder.path().join("copy"));
        let (source, counter) = Counter::watch(&recording(&origin, Format::Hdf5, [500, 64])?);
        assert_eq!(
            reencode(&source, &path, format, true, |_| {}).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
        assert!(!path.exists());

        let other = reencode(&source, &path, format, false, |options| {
            (options.resume, options.copy.compression) = (true, Compression::None)
        });
        assert!(other.unwrap_err().cause().contains("the options have changed"));
        let report = reencode(&source, &path, format, false, |options| options.resume = true)?;
        assert!(report.bytes_resumed > 2_000_000);
        assert_eq!(
            counter.take().blocks.iter().map(|(_, block)| block.bytes(4)).sum::<u64>(),
            16_000 * 64 * 4
        );
        assert_eq!(exact_differences(&source, &hdmf::open(&path)?)?, [""; 0]);
        assert_eq!(std::fs::read_dir(folder.path())?.count(), 2);

        reencode(&source, &path, format, true, |options| options.overwrite = true).unwrap_err();
        std::fs::File::options().write(true).open(&origin)?.set_modified(std::time::UNIX_EPOCH)?;
        let changed = reencode(&source, &path, format, false, |options| {
            (options.resume, options.overwrite) = (true, true)
        });
        assert!(changed.unwrap_err().cause().contains("the source has changed"));
    }
    Ok(())
}

/// `main` links to a series in `raw`, which refers to a table there and links to a device that both have.
fn linked_files(folder: &Path) -> Result<File> {
    let add_device =
        |file: &File| file.root().create_group("device")?.set_attribute("object_id", "same");
    hdmf::create(folder.join("raw.zarr"), Format::Zarr3, |file| {
        add_device(file)?;
        file.root().put("table", vec![4, 5])?;
        let series = file.root().create_group("series")?;
        series.set_attribute("object_id", "kept")?;
        series.put("data", vec![1, 2, 3])?.set_attribute("table", Reference::to("/table"))?;
        series.link("device", Link::Soft("/device".into()))?;
        series.link("alias", Link::Soft("/series/data".into()))
    })?;
    hdmf::create(folder.join("main.nwb"), Format::Hdf5, |file| {
        add_device(file)?;
        ["linked", "linked twice"].iter().try_for_each(|name| {
            file.root()
                .link(name, Link::External { file: "raw.zarr".into(), path: "/series".into() })
        })
    })?;
    hdmf::open(folder.join("main.nwb"))
}

#[test]
fn external_links_still_work_from_another_folder() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let source = linked_files(folder.path())?;
    std::fs::create_dir(folder.path().join("deeper"))?;
    for format in FORMATS {
        let (path, mut options) =
            (folder.path().join("deeper").join(format.to_string()), options());
        options.copy.verify = true;
        hdmf::convert(&source, &path, format, &options)?;
        let copy = hdmf::open(path)?;
        assert_eq!(copy.dataset("linked/alias")?.select(..)?, Array::from(vec![1, 2, 3]));
        assert_eq!(exact_differences(&source, &copy)?, [""; 0]);
    }
    let mut options = options();
    options.overwrite = true;
    let error = hdmf::convert(&source, folder.path().join("raw.zarr"), Format::Zarr3, &options)
        .unwrap_err();
    assert!(error.cause().contains("would overwrite"), "{error}");
    Ok(())
}

#[test]
fn copied_external_objects_stand_alone_with_their_ids() -> Result<()> {
    let (folder, mut options) = (tempfile::tempdir()?, options());
    (options.copy.copy_external, options.copy.verify) = (true, true);
    hdmf::convert(
        &linked_files(folder.path())?,
        folder.path().join("alone.nwb"),
        Format::Hdf5,
        &options,
    )?;
    std::fs::remove_dir_all(folder.path().join("raw.zarr"))?;

    let copy = hdmf::open(folder.path().join("alone.nwb"))?;
    assert_eq!(copy.get("linked")?.attribute("object_id")?.map(|id| id.value), Some("kept".into()));
    assert_eq!(copy.dataset("linked twice/alias")?.path().as_str(), "/linked/data");
    assert_eq!(copy.get("linked/device")?.path().as_str(), "/device");
    let table = copy.get("linked/data")?.attribute("table")?.unwrap().scalar::<Reference>()?;
    assert_eq!(copy.dereference(&table)?.into_dataset()?.select(..)?, Array::from(vec![4, 5]));

    let error = hdmf::convert(
        &hdmf::open(folder.path().join("main.nwb"))?,
        folder.path().join("again"),
        Format::Hdf5,
        &options,
    )
    .unwrap_err();
    assert_eq!((error.kind(), error.object()), (ErrorKind::NotFound, Some("/linked")));
    Ok(())
}

#[test]
fn what_a_format_cannot_hold_is_an_error_that_names_it() -> Result<()> {
    let (folder, source) = (tempfile::tempdir()?, File::in_memory());
    source.root().put("binary", "a\0b")?;
    let error = hdmf::convert(&source, folder.path().join("out.nwb"), Format::Hdf5, &options())
        .unwrap_err();
    assert!(
        error.to_string().ends_with("out.nwb: /binary: HDF5 can't store text that holds a NUL"),
        "{error}"
    );
    assert_eq!(std::fs::read_dir(folder.path())?.count(), 0);
    Ok(())
}

#[test]
fn an_attribute_too_large_for_the_oldest_hdf5_layout_is_kept() -> Result<()> {
    let (folder, source) = (tempfile::tempdir()?, File::in_memory());
    source.root().set_attribute("long", vec![0.5; 20_000])?;
    hdmf::convert(&source, folder.path().join("out"), Format::Hdf5, &options())?;
    assert_eq!(exact_differences(&source, &hdmf::open(folder.path().join("out"))?)?, [""; 0]);
    Ok(())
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

#[test]
fn resuming_refuses_a_linked_file_that_has_changed() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let raw = folder.path().join("raw");
    let copy = folder.path().join("copy");
    drop(recording(&raw, Format::Zarr3, [500, 64])?);
    let link = Link::External { file: "raw".into(), path: "/data".into() };
    hdmf::create(folder.path().join("main"), Format::Hdf5, |file| file.root().link("data", link))?;
    let run = |resumes: bool| {
        reencode(
            &hdmf::open(folder.path().join("main"))?,
            &copy,
            Format::Hdf5,
            !resumes,
            |options| {
                options.copy.copy_external = true;
                options.resume = resumes;
            },
        )
    };
    assert_eq!(run(false).unwrap_err().kind(), ErrorKind::Cancelled);

    let file = hdmf::OpenOptions::new(hdmf::Mode::Edit).open(&raw)?;
    file.dataset("data")?.write(&[0, 0], Array2::from_elem((1, 1), -1))?;
    file.close()?;
    assert!(run(true).unwrap_err().cause().contains("the source has changed"));
    Ok(())
}

#[test]
fn resuming_from_a_source_that_cannot_show_changes_gives_no_mixture() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let copy = folder.path().join("copy");
        let source = File::in_memory();
        let data = source.root().put_with(
            "data",
            ramp(16_000, 64),
            Storage::default().chunks([500, 64]),
        )?;
        reencode(&source, &copy, format, true, |_| {}).unwrap_err();
        data.write(&[0, 0], Array2::from_elem((1, 1), -1))?;
        let report = reencode(&source, &copy, format, false, |options| options.resume = true)?;
        assert_eq!(report.bytes_resumed, 0);
        assert_eq!(exact_differences(&source, &hdmf::open(copy)?)?, [""; 0]);
    }
    Ok(())
}

#[test]
fn a_chunk_that_was_listed_and_then_vanishes_is_an_error() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let store = folder.path().join("store");
    let data = recording(&store, Format::Zarr3, [8000, 64])?.dataset("data")?;
    assert_eq!(data.reader().written_chunks()?.map(|cells| cells.len()), Some(2));
    std::fs::remove_file(store.join("data/c/1/0"))?;
    assert!(data.select(..).unwrap_err().cause().contains("vanished"));
    Ok(())
}

#[test]
fn an_hdf5_file_that_is_cut_while_it_is_open_gives_no_zeros() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("file");
    hdmf::create(&path, Format::Hdf5, |file| file.root().put("data", ramp(16_000, 64)).map(drop))?;
    let data = hdmf::open(&path)?.dataset("data")?;
    std::fs::File::options().write(true).open(&path)?.set_len(1 << 20)?;
    assert!(data.select(..).unwrap_err().cause().contains("cut short"));
    Ok(())
}

#[test]
fn a_destination_that_is_open_for_writing_is_not_replaced() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("live");
        drop(recording(&path, format, [8000, 64])?);
        let mut options = options();
        options.overwrite = true;
        let live = hdmf::OpenOptions::new(hdmf::Mode::Edit).open(&path)?;
        let error = hdmf::convert(&File::in_memory(), &path, format, &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::AlreadyExists, "{error}");
        live.close()?;
        hdmf::convert(&File::in_memory(), &path, format, &options)?;
    }
    Ok(())
}

#[test]
fn the_leftover_of_an_interrupted_run_is_not_cleared_while_it_is_the_source() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let leftover = folder.path().join(".copy.hdmf-partial");
    let source = recording(&leftover, Format::Zarr3, [8000, 64])?;
    hdmf::convert(&source, folder.path().join("copy"), Format::Zarr3, &options()).unwrap_err();
    assert_eq!(hdmf::open(leftover)?.dataset("data")?.read::<i32, Ix2>(..)?, ramp(16_000, 64));
    Ok(())
}

#[test]
fn a_copy_in_another_folder_names_the_videos_that_it_leaves_behind() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("session");
    std::fs::create_dir(folder.path().join("elsewhere"))?;
    std::fs::write(folder.path().join("camera.mp4"), "frames")?;
    let names = vec!["https://example.org/a.mp4", "camera.mp4"];
    hdmf::create(&path, Format::Hdf5, |file| file.root().put("external_file", names).map(drop))?;
    let notes = |to: &str| {
        hdmf::convert(&hdmf::open(&path)?, folder.path().join(to), Format::Zarr3, &options())
            .map(|report| report.notes)
    };
    assert_eq!(notes("beside")?, []);
    assert!(notes("elsewhere/copy")?[0].message.contains("names camera.mp4 by"));
    Ok(())
}

#[test]
fn a_file_that_links_to_itself_equals_its_copy() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("own.h5");
    hdmf::create(&path, Format::Hdf5, |file| {
        file.root().put("target", 1)?;
        file.root().link("alias", Link::External { file: "own.h5".into(), path: "/target".into() })
    })?;
    let source = hdmf::open(path)?;
    for format in FORMATS {
        let copy = folder.path().join(format.to_string());
        hdmf::convert(&source, &copy, format, &options())?;
        assert_eq!(exact_differences(&source, &hdmf::open(copy)?)?, [""; 0]);
    }
    Ok(())
}
