//! A new store that nobody else reads, whose folders and small files are made by other threads.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use hdmf_build::{ErrorKind, File, Link, Mode, Result, Storage, testing};
use hdmf_io_zarr::{Options, Version};

/// With their datasets, these are more nodes than stay parsed, and than wait for the disk.
const GROUPS: i32 = 550;

fn create(path: &Path, version: Version, is_private: bool) -> Result<File> {
    let mut options = Options::default();
    options.version = version;
    options.is_private = is_private;
    options.open(path, Mode::CreateNew)
}

fn fill(file: &File) -> Result<()> {
    for nth in 0..GROUPS {
        let group = file.root().create_group(&nth.to_string())?;
        let data = group.put_with("data", vec![nth, 0], Storage::default().chunks([1]))?;
        if nth % 100 == 2 {
            data.write(&[1], vec![-nth])?;
        }
        group.link("first", Link::Soft("/0/data".into()))?;
    }
    file.group("0")?.set_attribute("late", 7_u8)?;
    file.root().remove("1")?;
    file.root().put("1", "in its place")?;
    Ok(())
}

fn files_in(store: &Path) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut files = BTreeMap::new();
    let mut pending = vec![PathBuf::new()];
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(store.join(&folder))? {
            let entry = entry?;
            let key = folder.join(entry.file_name());
            if entry.file_type()?.is_dir() {
                pending.push(key);
            } else {
                files.insert(key, fs::read(entry.path())?);
            }
        }
    }
    Ok(files)
}

#[test]
fn it_conforms() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let reopen = |file: File| {
        let path = file.location().to_owned();
        file.close()?;
        hdmf_io_zarr::open(path, Mode::Edit)
    };
    testing::conformance(&|name| create(&folder.path().join(name), Version::V3, true), &reopen)
}

#[test]
fn it_gets_the_same_files_as_a_shared_store() -> Result<()> {
    for version in [Version::V2, Version::V3] {
        let folder = tempfile::tempdir()?;
        let private = folder.path().join("private");
        let shared = folder.path().join("shared");
        for path in [&private, &shared] {
            let file = create(path, version, *path == private)?;
            fill(&file)?;
            file.close()?;
        }
        assert!(files_in(&private)? == files_in(&shared)?);

        let file = hdmf_io_zarr::open(&private, Mode::Read)?;
        assert_eq!(file.root().children()?.len(), GROUPS as usize);
        assert_eq!(file.dataset("2/data")?.select(..)?, vec![2, -2].into());
        assert_eq!(file.group("0")?.attributes()?["late"].value, 7_u8.into());
    }
    Ok(())
}

#[test]
fn a_late_failure_names_its_object_and_keeps_the_store_from_opening() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = create(folder.path(), Version::V3, true)?;
    fs::write(folder.path().join("blocked"), "")?;
    file.root().create_group("blocked")?;

    assert_eq!(file.flush().unwrap_err().object(), Some("/blocked"));
    fs::remove_file(folder.path().join("blocked"))?;
    let error = file.close().unwrap_err();
    assert!(error.downcast_ref::<std::io::Error>().is_some());
    let reopened = hdmf_io_zarr::open(folder.path(), Mode::Read);
    assert_eq!(reopened.unwrap_err().kind(), ErrorKind::NotFound);
    Ok(())
}

#[test]
fn a_name_that_the_disk_refuses_fails_at_once_and_alone() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = create(folder.path(), Version::V3, true)?;
    assert!(file.root().create_group(&"long".repeat(1000)).is_err());
    file.root().put("rate", 30_000.0)?;
    file.close()
}

#[test]
fn after_a_flush_a_chunk_is_stored_before_its_write_returns() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = create(folder.path(), Version::V3, true)?;
    file.flush()?;
    file.root().put("rate", 30_000.0)?;
    assert!(folder.path().join("rate/c").exists());
    Ok(())
}
