//! What the tests of edits share.

use hdmf::container::{Draft, overlay};
use hdmf::edit::{self, Assignment, Change, EditOptions};
use hdmf::{Array, File, Mode, OpenOptions, Result};
use hdmf_tests::{FORMATS, sample};

/// Builds a file in memory and in each format, edits it, and checks it both open and reopened.
pub(crate) fn in_every_format(
    build: impl Fn(&File) -> Result<()>,
    edit: impl Fn(&File) -> Result<()>,
    check: impl Fn(&File) -> Result<()>,
) -> Result<()> {
    let file = File::in_memory();
    build(&file)?;
    edit(&file)?;
    check(&file)?;
    for format in FORMATS {
        println!("{format:?}");
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("session");
        hdmf::create(&path, format, &build)?;
        let file = OpenOptions::new(Mode::Edit).open(&path)?;
        edit(&file)?;
        check(&file)?;
        file.close()?;
        check(&hdmf::open(&path)?)?;
    }
    Ok(())
}

pub(crate) fn set(file: &File, assignments: &[&str]) -> Result<Vec<Change>> {
    let assignments: Vec<Assignment> =
        assignments.iter().map(|text| text.parse()).collect::<Result<_>>()?;
    edit::set(file, &assignments, &EditOptions::default())
}

pub(crate) fn rm(file: &File, paths: &[&str]) -> Result<Vec<Change>> {
    edit::remove(file, paths.iter().copied(), &EditOptions::default())
}

pub(crate) fn mv(file: &File, from: &str, to: &str) -> Result<Vec<Change>> {
    edit::rename(file, from, to, &EditOptions::default())
}

pub(crate) fn values(file: &File, path: &str) -> Result<Array> {
    file.dataset(path)?.select(..)
}

pub(crate) fn names(file: &File, group: &str) -> Result<Vec<String>> {
    Ok(file.group(group)?.children()?.into_iter().map(|(name, _)| name).collect())
}

pub(crate) fn edited_sample() -> Result<File> {
    Ok(overlay(&hdmf::open(sample())?))
}

pub(crate) fn series(name: &str) -> Draft {
    let draft = Draft::new("core", "TimeSeries").named(name.to_owned()).set("data", vec![1, 2, 3]);
    draft.set("data/unit", "m").set("timestamps", vec![0.0, 0.1, 0.2])
}
