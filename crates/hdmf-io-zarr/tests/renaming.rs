//! Moving objects and links within a store.

use std::fs;
use std::path::Path;

use hdmf_build::backend::Entry;
use hdmf_build::{ErrorKind, File, Link, Mode, Result, Storage};
use hdmf_io_zarr::{Options, Version, open};

fn create(path: &Path, version: Version, is_private: bool) -> Result<File> {
    let mut options = Options::default();
    options.version = version;
    options.is_private = is_private;
    let file = options.open(path, Mode::Create)?;
    let probe = file.root().create_group("probe")?;
    let data = probe.put_with("data", vec![1_i32, 2, 3, 4], Storage::default().chunks([2]))?;
    data.set_attribute("gain", 7_u8)?;
    file.root().link("direct", Link::Soft("/probe/data".into()))?;
    file.root().create_group("views")?.link("chained", Link::Soft("/direct".into()))?;
    Ok(file)
}

fn rearrange(file: &File) -> Result<()> {
    file.root().create_group("raw")?;
    file.rename("probe", "raw/shank")?;
    file.rename("raw/shank/data", "raw/shank/zarr.json")?;
    file.root().create_group("probe")?;
    file.root().remove("direct")?;
    file.root().link("direct", Link::Soft("/raw/shank/zarr.json".into()))?;
    file.root().link("draft", Link::Soft("/raw".into()))?;
    file.rename("draft", "probe/final")
}

fn check(file: &File) -> Result<()> {
    let data = file.dataset("views/chained")?;
    assert_eq!(data.select(..)?, vec![1_i32, 2, 3, 4].into());
    assert_eq!(data.attributes()?["gain"].value, 7_u8.into());
    assert_eq!(file.group("raw/shank")?.children()?, [("zarr.json".into(), Entry::Dataset)]);
    let link = Entry::Link(Link::Soft("/raw".into()));
    assert_eq!(file.group("probe")?.children()?, [("final".into(), link)]);
    assert_eq!(file.root().children()?.len(), 4);
    Ok(())
}

#[test]
fn all_that_describes_an_object_follows_it() -> Result<()> {
    for (version, consolidated) in [(Version::V2, ".zmetadata"), (Version::V3, "zarr.json")] {
        for (is_private, is_reopened) in [(false, false), (true, false), (false, true)] {
            let folder = tempfile::tempdir()?;
            let mut file = create(folder.path(), version, is_private)?;
            if is_reopened {
                file.close()?;
                file = open(folder.path(), Mode::Edit)?;
            }
            rearrange(&file)?;
            check(&file)?;
            file.close()?;
            check(&open(folder.path(), Mode::Read)?)?;
            for name in [consolidated, ".hdmf.json"] {
                let text = fs::read_to_string(folder.path().join(name))?;
                assert!(text.contains("raw/shank") && !text.contains("probe/data"), "{text}");
            }
        }
    }
    Ok(())
}

#[test]
fn what_only_the_consolidated_metadata_knows_is_not_moved() -> Result<()> {
    let folder = tempfile::tempdir()?;
    create(folder.path(), Version::V3, false)?.close()?;
    fs::remove_file(folder.path().join("probe/data/zarr.json"))?;
    let file = open(folder.path(), Mode::Edit)?;
    assert_eq!(file.rename("probe", "shank").unwrap_err().kind(), ErrorKind::Corrupt);
    Ok(())
}
