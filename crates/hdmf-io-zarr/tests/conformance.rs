//! Both Zarr layouts against the behaviour that every backend must have.
//!
//! Every chunk is read through the guard that wraps the store, so this tests that wrapper too.

use hdmf_build::ndarray::{Array2, Ix2, s};
use hdmf_build::{Codec, DataType, DatasetInfo, ErrorKind, File, Mode, Result, Storage, testing};
use hdmf_io_zarr::{Options, Version, open};

fn reopen(file: File) -> Result<File> {
    let path = file.location().to_owned();
    file.close()?;
    open(path, Mode::Edit)
}

fn conforms(version: Version) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut options = Options::default();
    options.version = version;
    testing::conformance(&|name| options.open(folder.path().join(name), Mode::CreateNew), &reopen)?;
    testing::open_modes(&|mode| options.open(folder.path().join("modes"), mode))
}

#[test]
fn v2_conforms() {
    conforms(Version::V2).unwrap();
}

#[test]
fn v3_conforms() {
    conforms(Version::V3).unwrap();
}

#[test]
fn shards_keep_their_gaps_and_their_other_chunks() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = open(folder.path(), Mode::Create)?;
    let storage = Storage::default().chunks([2, 2]).shards([4, 6]).codec(Codec::Zstd(1));
    let dataset = file.root().create_dataset(
        "x",
        &DatasetInfo::new(DataType::Int32, [7, 6]).with_storage(storage.clone()),
    )?;
    dataset.write(&[3, 1], Array2::from_elem((2, 1), 5))?;
    dataset.write(&[0, 4], Array2::from_elem((1, 1), 6))?;
    let dataset = reopen(file)?.dataset("x")?;
    let mut expected = Array2::zeros((7, 6));
    expected.slice_mut(s![3..5, 1]).fill(5);
    expected[[0, 4]] = 6;
    assert_eq!(dataset.read::<i32, Ix2>(..)?, expected);
    assert_eq!(dataset.info().storage, storage);
    let mut written = dataset.reader().written_chunks()?.unwrap();
    written.sort();
    assert_eq!(written, [[0, 2], [1, 0], [2, 0]]);
    Ok(())
}

#[test]
fn a_window_over_many_chunks_has_their_values_and_the_fill_value_in_the_gaps() -> Result<()> {
    let written = Array2::from_shape_fn((6, 7), |(row, column)| (10 * row + column) as i16);
    let mut expected = Array2::from_elem((11, 7), -1);
    expected.slice_mut(s![..6, ..]).assign(&written);
    let mut chunked = Storage::default().chunks([2, 3]).codec(Codec::Zstd(1));
    chunked.fill = Some(vec![-1_i16].into());
    for storage in [chunked.clone(), chunked.shards([4, 6])] {
        let folder = tempfile::tempdir()?;
        let file = open(folder.path(), Mode::Create)?;
        let info = DatasetInfo::new(DataType::Int16, [11, 7]).with_storage(storage);
        let dataset = file.root().create_dataset("x", &info)?;
        dataset.write(&[0, 0], written.clone())?;
        assert_eq!(dataset.read::<i16, Ix2>(s![1..11, 2..7])?, expected.slice(s![1..11, 2..7]));

        std::fs::write(folder.path().join("x/c/0/0"), "damaged")?;
        assert_eq!(dataset.select(..).unwrap_err().kind(), ErrorKind::Corrupt);
    }
    Ok(())
}

#[test]
fn a_folder_that_is_no_store_is_never_replaced() -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("thesis.tex"), "years of work")?;
    assert_eq!(open(folder.path(), Mode::Create).unwrap_err().kind(), ErrorKind::Invalid);
    assert!(folder.path().join("thesis.tex").exists());
    Ok(())
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_symbolic_link() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let store = folder.path().join("store");
    let outside = folder.path().join("outside");
    let file = open(&store, Mode::Create)?;
    file.root().create_group("g")?;
    file.close()?;
    std::fs::rename(store.join("g"), &outside)?;
    std::os::unix::fs::symlink(&outside, store.join("g"))?;
    let error = open(&store, Mode::Edit)?.group("g")?.put("x", 1).unwrap_err();
    assert!(error.cause().contains("symbolic link"));
    assert_eq!(std::fs::read_dir(outside)?.count(), 1);
    Ok(())
}
