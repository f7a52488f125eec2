//! A local store while its folder, or what is in it, is changed from outside.

use std::fs;
use std::path::Path;

use hdmf_build::{File, Link, Mode, Result, Storage};

fn create(path: &Path) -> Result<File> {
    let file = hdmf_io_zarr::open(path, Mode::Create)?;
    let group = file.root().create_group("probe")?;
    group.put_with("data", vec![1_i32, 2, 3, 4], Storage::default().chunks([2]))?;
    file.flush()?;
    Ok(file)
}

#[test]
fn a_store_that_has_gone_or_been_replaced_is_not_empty() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    create(&path)?.close()?;
    let file = hdmf_io_zarr::open(&path, Mode::Read)?;
    let data = file.dataset("probe/data")?;
    let all_fail = || {
        data.select(..).is_err()
            && file.root().children().is_err()
            && file.source().confirm_unchanged().is_err()
    };

    fs::rename(&path, folder.path().join("moved.zarr"))?;
    assert!(all_fail());
    create(&path)?.close()?;
    assert!(all_fail());
    Ok(())
}

#[test]
fn chunks_that_were_listed_or_whose_array_has_gone_are_not_unwritten() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    create(&path)?.close()?;
    let listed = hdmf_io_zarr::open(&path, Mode::Read)?.dataset("probe/data")?;
    listed.file().source().reader(listed.path())?.written_chunks()?;
    let unlisted = hdmf_io_zarr::open(&path, Mode::Read)?.dataset("probe/data")?;

    fs::remove_file(path.join("probe/data/c/1"))?;
    assert!(listed.select(..).is_err());
    fs::remove_dir_all(path.join("probe/data"))?;
    assert!(unlisted.select(..).is_err());
    Ok(())
}

#[test]
fn a_writer_does_not_start_a_moved_store_anew() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    let file = create(&path)?;
    fs::rename(&path, folder.path().join("moved.zarr"))?;

    file.root().set_attribute("late", true)?;
    assert!(file.close().is_err());
    assert!(!path.exists());
    Ok(())
}

#[test]
fn a_store_is_not_replaced_while_it_is_written() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    let writer = create(&path)?;

    assert!(hdmf_io_zarr::open(&path, Mode::Create).is_err());
    assert!(path.join("probe/data/c/1").exists());
    writer.close()?;
    hdmf_io_zarr::open(&path, Mode::Create)?.close()
}

#[test]
fn a_removal_that_is_never_flushed_does_not_look_like_a_loss() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    create(&path)?.close()?;
    let editor = hdmf_io_zarr::open(&path, Mode::Edit)?;
    editor.start_recording()?;
    editor.root().remove("probe")?;

    assert!(editor.root().is_empty()?);
    assert!(hdmf_io_zarr::open(&path, Mode::Read)?.root().is_empty()?);
    Ok(())
}

#[test]
fn a_hidden_link_alone_rewrites_nothing() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    let file = create(&path)?;
    file.root().link("broken", Link::Soft("/later".into()))?;
    file.flush()?;

    let before = file.source().stamp()?;
    file.flush()?;
    assert_eq!(file.source().stamp()?, before);
    file.root().create_group("later")?;
    file.flush()?;
    assert!(fs::read_to_string(path.join("zarr.json"))?.contains("broken"));
    assert_ne!(file.source().stamp()?, before);
    Ok(())
}

#[test]
fn a_damaged_node_stays_in_the_consolidated_metadata() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    create(&path)?.close()?;
    fs::write(path.join("probe/zarr.json"), "{")?;

    let editor = hdmf_io_zarr::open(&path, Mode::Edit)?;
    editor.root().set_attribute("reviewed", true)?;
    editor.close()?;
    assert!(fs::read_to_string(path.join("zarr.json"))?.contains("probe/data"));
    Ok(())
}

#[test]
fn a_refresh_forgets_which_chunks_were_listed() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.zarr");
    create(&path)?.close()?;
    let mut data = hdmf_io_zarr::open(&path, Mode::Read)?.dataset("probe/data")?;
    data.reader().written_chunks()?;

    fs::remove_file(path.join("probe/data/c/1"))?;
    assert!(data.select(..).is_err());
    data.refresh()?;
    assert_eq!(data.select(..)?, vec![1_i32, 2, 0, 0].into());
    Ok(())
}
