//! What a release wrote, every later one reads whole.

use hdmf::{File, Result};
use hdmf_tests::{FORMATS, assert_identical, fill_with_every_kind};

#[test]
fn the_files_of_every_release_are_read_whole() -> Result<()> {
    let releases: Vec<_> =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/released"))?.collect();
    assert!(!releases.is_empty());
    for release in releases {
        let folder = release?.path();
        for (format, name) in FORMATS.into_iter().zip(["hdf5.h5", "zarr2.zip", "zarr3.zip"]) {
            let stored = hdmf::open(folder.join(name))?;
            let expected = File::in_memory();
            fill_with_every_kind(&expected, format)?;
            assert_identical(&expected, &stored)?;
            assert_eq!(
                stored.dataset("target")?.info().storage,
                expected.dataset("target")?.info().storage
            );
        }
    }
    Ok(())
}
