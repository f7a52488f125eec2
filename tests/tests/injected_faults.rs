//! Whichever one call to a backend or to its bytes goes wrong, the result is an error or the right data.

mod faulty;

use std::path::Path;
use std::sync::Arc;

use faulty::{Fault, FaultyBytes, FaultySink, FaultySource, Plan};
use hdmf::{
    Codec, Compression, CopyOptions, DataType, DatasetInfo, File, Format, Link, Result, Storage,
};
use hdmf_tests::{FORMATS, exact_differences};

const FAULTS: [Fault; 3] = [Fault::Fail, Fault::Shorten, Fault::Empty];

/// A dataset for each way of copying: on the spot, as stored, with a few gaps and with very many.
fn fill(file: &File) -> Result<()> {
    let group = file.root().create_group("probe")?;
    group.set_attribute("unit", "volts")?;
    group.put("words", vec!["left", "right"])?.set_attribute("rate", 30_000.0)?;
    let ramp: Vec<i32> = (1..=70_000).collect();
    group.put_with("plain", ramp.clone(), Storage::default().chunks([30_000]))?;
    group.put_with("packed", ramp, Storage::default().chunks([30_000]).codec(Codec::Zstd(1)))?;
    for (name, chunk) in [("gaps", 20_000), ("sparse", 250)] {
        let storage = Storage::default().chunks([chunk]);
        let info = DatasetInfo::new(DataType::Int32, [70_000]).with_storage(storage);
        let dataset = group.create_dataset(name, &info)?;
        dataset.write(&[5], vec![7])?;
        dataset.write(&[69_000], vec![8])?;
    }
    group.link("alias", Link::Soft("/probe/words".into()))
}

fn original(folder: &Path, format: Format) -> Result<File> {
    hdmf::create(folder.join("original"), format, fill)?;
    hdmf::open(folder.join("original"))
}

fn options(verify: bool, compression: Compression) -> CopyOptions {
    let mut options = CopyOptions::default();
    options.verify = verify;
    options.compression = compression;
    options.resources.threads = Some(1);
    options
}

/// An empty store that takes chunks as they are stored.
fn scratch_store(folder: &Path) -> Result<File> {
    hdmf::OpenOptions::new(hdmf::Mode::Create).open(folder.join("copy.zarr"))
}

fn any_call(_: &str) -> bool {
    true
}

/// Runs `attempt` with each fault at each call, and gives how many of the runs it refused.
fn for_every_call(
    strikes: fn(&str) -> bool,
    mut attempt: impl FnMut(&Arc<Plan>) -> Result<bool>,
) -> Result<usize> {
    let mut refusals = 0;
    for fault in FAULTS {
        for nth in 0.. {
            let plan = Plan::new(fault, nth, strikes);
            if !attempt(&plan)? {
                refusals += 1;
            }
            if plan.struck().is_none() {
                break;
            }
        }
    }
    Ok(refusals)
}

/// Whether the copy succeeded, in which case it must be right.
fn is_right_if_done(
    outcome: Result<impl Sized>,
    original: &File,
    copy: &File,
    plan: &Plan,
) -> Result<bool> {
    if outcome.is_ok() {
        assert_eq!(exact_differences(original, copy)?, [""; 0], "after {:?}", plan.struck());
    }
    assert!(outcome.is_ok() || plan.struck().is_some(), "it failed without any fault");
    Ok(outcome.is_ok())
}

#[test]
fn the_wrappers_change_nothing_while_no_call_is_struck() -> Result<()> {
    let plan = Plan::always(Fault::Fail, |_| false);
    let create = |_: &str| Ok(FaultySink::wrap(&File::in_memory(), &plan));
    let reopen = |file: File| Ok(FaultySource::wrap(&file, &plan));
    hdmf_build::testing::conformance(&create, &reopen)
}

#[test]
fn a_fault_in_reading_values_or_listing_chunks_needs_no_verifying_to_be_caught() -> Result<()> {
    // A listing of members that is cut short can only be told by listing them again.
    let strikes = |call: &str| !matches!(call, "children" | "attribute_names");
    for format in [Format::Hdf5, Format::Zarr3] {
        let folder = tempfile::tempdir()?;
        let original = original(folder.path(), format)?;
        for compression in [Compression::Keep, Compression::With(Codec::Lz4)] {
            let options = options(false, compression);
            let refusals = for_every_call(strikes, |plan| {
                let copy = scratch_store(folder.path())?;
                let outcome = hdmf::copy(&FaultySource::wrap(&original, plan), &copy, &options);
                is_right_if_done(outcome, &original, &copy, plan)
            })?;
            assert!(refusals > 20, "{refusals}");
        }
    }
    Ok(())
}

#[test]
fn verifying_catches_a_source_that_once_leaves_members_out() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let original = original(folder.path(), Format::Hdf5)?;
    let options = options(true, Compression::Keep);
    let strikes = |call: &str| matches!(call, "children" | "attribute_names");
    let refusals = for_every_call(strikes, |plan| {
        let copy = scratch_store(folder.path())?;
        let outcome = hdmf::copy(&FaultySource::wrap(&original, plan), &copy, &options);
        is_right_if_done(outcome, &original, &copy, plan)
    })?;
    assert!(refusals > 10, "{refusals}");
    Ok(())
}

#[test]
fn verifying_catches_a_copier_that_drops_or_cuts_any_write() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let original = original(folder.path(), Format::Hdf5)?;
    for compression in [Compression::Keep, Compression::With(Codec::Lz4)] {
        let options = options(true, compression);
        let refusals = for_every_call(any_call, |plan| {
            let copy = scratch_store(folder.path())?;
            let outcome = hdmf::copy(&original, &FaultySink::wrap(&copy, plan), &options);
            assert_eq!(outcome.is_err(), plan.struck().is_some(), "{:?}", plan.struck());
            is_right_if_done(outcome, &original, &copy, plan)
        })?;
        assert!(refusals > 20, "{refusals}");
    }
    Ok(())
}

#[test]
fn a_listing_that_always_leaves_a_chunk_out_is_caught_in_an_array_of_terabytes() -> Result<()> {
    let length = 1 << 42;
    let info =
        DatasetInfo::new(DataType::Int32, [length]).with_storage(Storage::default().chunks([1000]));
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("sparse");
        hdmf::create(&path, format, |file| {
            let dataset = file.root().create_dataset("x", &info)?;
            dataset.write(&[17_003], vec![7])?;
            dataset.write(&[1 << 33], vec![7])
        })?;
        let original = hdmf::open(path)?;
        let copy = scratch_store(folder.path())?;
        hdmf::copy(&original, &copy, &options(true, Compression::Keep))?;
        assert_eq!(copy.dataset("x")?.select(17_003..17_005)?.into_vec::<i32>()?, [7, 0]);

        // The copier and the check would both take this listing's word.
        let plan = Plan::always(Fault::Shorten, |call| call == "written_chunks");
        let source = FaultySource::wrap(&original, &plan);
        let outcome = hdmf::copy(&source, &File::in_memory(), &options(true, Compression::Keep));
        assert!(outcome.is_err());
        let error = hdmf::compare(&source, &copy, &Default::default()).unwrap_err();
        assert!(error.cause().contains("chunks"), "{error}");
    }
    Ok(())
}

#[test]
fn a_fault_in_the_bytes_of_an_hdf5_file_gives_an_error_or_the_right_data() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let original = original(folder.path(), Format::Hdf5)?;
    let bytes = std::fs::read(folder.path().join("original"))?;
    let options = options(false, Compression::Keep);
    let refusals = for_every_call(any_call, |plan| {
        let copy = scratch_store(folder.path())?;
        let source = hdmf_io_hdf5::open_bytes(FaultyBytes::wrap(&bytes, plan));
        let outcome = source.and_then(|source| hdmf::copy(&source, &copy, &options));
        is_right_if_done(outcome, &original, &copy, plan)
    })?;
    assert!(refusals > 20, "{refusals}");
    Ok(())
}

#[test]
fn a_fault_in_the_bytes_of_a_zipped_store_gives_an_error_or_the_right_data() -> Result<()> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("released/0.1.0/zarr3.zip");
    let bytes = std::fs::read(&path)?;
    let read = |file: File| file.dataset("target")?.select(..);
    let expected = read(hdmf::open(path)?)?;
    let refusals = for_every_call(any_call, |plan| {
        let outcome = hdmf_io_zarr::open_zip(FaultyBytes::wrap(&bytes, plan)).and_then(read);
        match &outcome {
            Ok(found) => assert_eq!(*found, expected),
            Err(error) => assert!(plan.struck().is_some(), "{error}"),
        }
        Ok(outcome.is_ok())
    })?;
    assert!(refusals > 10, "{refusals}");
    Ok(())
}
