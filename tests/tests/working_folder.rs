//! The working folder belongs to the whole process, so these tests have a program to themselves,
//! and take turns.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hdmf::container::{Container, Draft, TypedFile, shallow_copy};
use hdmf::{File, Format, Link, Mode, OpenOptions, Result};

fn take_turn() -> MutexGuard<'static, ()> {
    static WORKING_FOLDER: Mutex<()> = Mutex::new(());
    WORKING_FOLDER.lock().unwrap_or_else(PoisonError::into_inner)
}

#[test]
fn relative_paths_keep_their_meaning_after_a_change_of_folder() -> Result<()> {
    let _turn = take_turn();
    let first = tempfile::tempdir()?;
    let second = tempfile::tempdir()?;
    for (folder, value) in [(&first, 1), (&second, 2)] {
        hdmf::create(folder.path().join("raw.zarr"), Format::Zarr3, |file| {
            file.root().put("value", value)?;
            Ok(())
        })?;
        hdmf::create(folder.path().join("main.zarr"), Format::Zarr3, |file| {
            file.root().put("own", value)?;
            let link = Link::External { file: "raw.zarr".into(), path: "/value".into() };
            file.root().link("linked", link)
        })?;
    }

    std::env::set_current_dir(first.path())?;
    let file = hdmf::open("main.zarr")?;
    std::env::set_current_dir(second.path())?;

    for name in ["own", "linked"] {
        assert_eq!(file.dataset(name)?.select(hdmf::Selection::default())?, 1.into());
    }
    assert_eq!(file.get("absent").unwrap_err().file(), Some("main.zarr"));
    Ok(())
}

/// Makes a root that holds one channel, described as `description`.
fn fill_with_channel(file: &File, description: &str) -> Result<()> {
    let channel = Draft::new("core", "OpticalChannel")
        .named("channel")
        .set("description", description)
        .set("emission_lambda", 510.0);
    TypedFile::new(file).create(Draft::new("hdmf-common", "SimpleMultiContainer").with(channel))?;
    Ok(())
}

#[test]
fn new_links_lead_to_the_file_that_was_opened() -> Result<()> {
    let _turn = take_turn();
    let first = tempfile::tempdir()?;
    let second = tempfile::tempdir()?;
    for (folder, description) in [(&first, "meant"), (&second, "namesake")] {
        let path = folder.path().join("raw.zarr");
        hdmf::create(path, Format::Zarr3, |file| fill_with_channel(file, description))?;
    }

    std::env::set_current_dir(first.path())?;
    hdmf::create("main.zarr", Format::Zarr3, |file| fill_with_channel(file, "own"))?;
    let raw = hdmf::open("raw.zarr")?;
    let main = OpenOptions::new(Mode::Edit).open("main.zarr")?;
    let copy = OpenOptions::new(Mode::Create).open("copy.zarr")?;
    std::env::set_current_dir(second.path())?;

    let channel: Container = TypedFile::new(&raw).get("channel")?;
    TypedFile::new(&main).root().members().link("linked", &channel)?;
    main.close()?;
    shallow_copy(&raw, &copy)?;
    copy.close()?;

    for (name, link) in [("main.zarr", "linked"), ("copy.zarr", "channel")] {
        let file = hdmf::open(first.path().join(name))?;
        let target: Container = TypedFile::new(&file).get(link)?;
        assert_eq!(target.value::<String>("description")?, "meant", "{name}");
    }
    Ok(())
}
