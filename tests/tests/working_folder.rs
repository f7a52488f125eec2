//! The working folder belongs to the whole process, so this test has a program to itself.

use hdmf::{Format, Link, Result};

#[test]
fn relative_paths_keep_their_meaning_after_a_change_of_folder() -> Result<()> {
    let first = tempfile::tempdir()?;
    let second = tempfile::tempdir()?;
    for (folder, value) in [(&first, 1), (&second, 2)] {
        hdmf::create(folder.path().join("raw.zarr"), Format::Zarr3, |file| {
            file.root().put("value", value).map(drop)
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
