//! Sources that link to other files, or name them.

use std::path::Path;

use hdmf::{Array, ErrorKind, File, Format, Link, Reference, Result};
use hdmf_tests::{FORMATS, assert_identical};

use crate::support::options;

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
        let link = Link::External { file: "raw.zarr".into(), path: "/series".into() };
        file.root().link("linked", link.clone())?;
        file.root().link("linked twice", link)
    })?;
    hdmf::open(folder.join("main.nwb"))
}

#[test]
fn external_links_still_work_from_another_folder() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let source = linked_files(folder.path())?;
    std::fs::create_dir(folder.path().join("deeper"))?;
    for format in FORMATS {
        let path = folder.path().join("deeper").join(format.to_string());
        let mut options = options();
        options.copy.verify = true;
        hdmf::convert(&source, &path, format, &options)?;
        let copy = hdmf::open(path)?;
        assert_eq!(copy.dataset("linked/alias")?.select(..)?, Array::from(vec![1, 2, 3]));
        assert_identical(&source, &copy)?;
    }
    let mut options = options();
    options.overwrite = true;
    let linked = folder.path().join("raw.zarr");
    let error = hdmf::convert(&source, linked, Format::Zarr3, &options).unwrap_err();
    assert!(error.cause().contains("would overwrite"), "{error}");
    Ok(())
}

#[test]
fn copied_external_objects_stand_alone_with_their_ids() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let alone = folder.path().join("alone.nwb");
    let mut options = options();
    options.copy.copy_external = true;
    options.copy.verify = true;
    hdmf::convert(&linked_files(folder.path())?, &alone, Format::Hdf5, &options)?;
    std::fs::remove_dir_all(folder.path().join("raw.zarr"))?;

    let copy = hdmf::open(alone)?;
    assert_eq!(copy.get("linked")?.attribute("object_id")?.map(|id| id.value), Some("kept".into()));
    assert_eq!(copy.dataset("linked twice/alias")?.path().as_str(), "/linked/data");
    assert_eq!(copy.get("linked/device")?.path().as_str(), "/device");
    let table = copy.get("linked/data")?.attribute("table")?.unwrap().scalar::<Reference>()?;
    assert_eq!(copy.dereference(&table)?.into_dataset()?.select(..)?, Array::from(vec![4, 5]));

    let dangling = hdmf::open(folder.path().join("main.nwb"))?;
    let again = folder.path().join("again");
    let error = hdmf::convert(&dangling, again, Format::Hdf5, &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert_eq!(error.object(), Some("/linked"));
    Ok(())
}

#[test]
fn a_copy_in_another_folder_names_the_videos_that_it_leaves_behind() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("session");
    std::fs::create_dir(folder.path().join("elsewhere"))?;
    std::fs::write(folder.path().join("camera.mp4"), "frames")?;
    let names = vec!["https://example.org/a.mp4", "camera.mp4"];
    hdmf::create(&path, Format::Hdf5, |file| file.root().put("external_file", names))?;
    let notes = |to: &str| -> Result<_> {
        let copy = folder.path().join(to);
        let report = hdmf::convert(&hdmf::open(&path)?, copy, Format::Zarr3, &options())?;
        Ok(report.notes)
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
        assert_identical(&source, &hdmf::open(copy)?)?;
    }
    Ok(())
}
