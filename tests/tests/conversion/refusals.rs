//! What would lose data is an error.

use hdmf::ndarray::Ix2;
use hdmf::{ErrorKind, File, Format, Mode, OpenOptions, Result};
use hdmf_tests::FORMATS;

use crate::support::{options, ramp, recording};

#[test]
fn what_a_format_cannot_hold_is_an_error_that_names_it() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let source = File::in_memory();
    source.root().put("binary", "a\0b")?;
    let path = folder.path().join("out.nwb");
    let error = hdmf::convert(&source, path, Format::Hdf5, &options()).unwrap_err();
    assert!(
        error.to_string().ends_with("out.nwb: /binary: HDF5 can't store text that holds a NUL"),
        "{error}"
    );
    assert_eq!(std::fs::read_dir(folder.path())?.count(), 0);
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
    hdmf::create(&path, Format::Hdf5, |file| file.root().put("data", ramp()))?;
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
        let live = OpenOptions::new(Mode::Edit).open(&path)?;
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
    assert_eq!(hdmf::open(leftover)?.dataset("data")?.read::<i32, Ix2>(..)?, ramp());
    Ok(())
}
