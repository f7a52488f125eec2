//! The HDF5 backend against the behaviour that every backend must have.

use hdmf_build::{ErrorKind, Mode, testing};
use hdmf_io_hdf5::open;

#[test]
fn conforms() {
    let folder = tempfile::tempdir().unwrap();
    let reopen = |file: hdmf_build::File| {
        let path = file.location().to_owned();
        file.close()?;
        open(path, Mode::Edit)
    };
    testing::conformance(&|name| open(folder.path().join(name), Mode::CreateNew), &reopen).unwrap();
}

#[test]
fn honours_open_modes() {
    let folder = tempfile::tempdir().unwrap();
    testing::open_modes(&|mode| open(folder.path().join("modes.h5"), mode)).unwrap();
}

#[test]
fn names_the_cause_for_a_file_that_is_cut_short_or_foreign() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cut.h5");
    let file = open(&path, Mode::Create).unwrap();
    file.root().put("x", vec![1_u8; 10_000]).unwrap();
    file.close().unwrap();
    let bytes = std::fs::read(&path).unwrap();
    for (content, cause) in [(&bytes[..5000], "cut short"), (b"plain text", "not an HDF5 file")] {
        std::fs::write(&path, content).unwrap();
        let error = open(&path, Mode::Read).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Corrupt);
        assert_eq!(error.file(), path.to_str());
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn conforms_from_several_threads_at_once() {
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(conforms);
        }
    });
}
