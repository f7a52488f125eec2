//! Continuing a conversion that was interrupted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf::ndarray::Array2;
use hdmf::{
    Codec, Compression, ConvertOptions, ErrorKind, File, Format, Link, Mode, OpenOptions, Result,
    Storage,
};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, assert_identical};

use crate::support::{RAMP_BYTES, options, ramp, recording};

/// Options that convert with gzip 2, in small parts.
fn reencoding() -> ConvertOptions {
    let mut options = options();
    options.copy.compression = Compression::With(Codec::Gzip(2));
    options.copy.resources.memory = Some(2 << 20);
    options.copy.resources.threads = Some(2);
    options
}

/// The same options, for a run that is cancelled once it is past half of its work.
fn stopping_halfway(mut options: ConvertOptions) -> ConvertOptions {
    let cancel = Arc::new(AtomicBool::new(false));
    options.copy.resources.cancel = Some(cancel.clone());
    options.copy.resources.progress = Some(Arc::new(move |progress| {
        if progress.done > progress.total / 2 {
            cancel.store(true, Ordering::Relaxed);
        }
    }));
    options
}

/// The same options, for a run that continues an earlier one.
fn resuming(mut options: ConvertOptions) -> ConvertOptions {
    options.resume = true;
    options
}

#[test]
fn resuming_redoes_nothing_and_refuses_a_changed_job() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let origin = folder.path().join("source");
        let path = folder.path().join("copy");
        let (source, counter) = Counter::watch(&recording(&origin, Format::Hdf5, [500, 64])?);
        let convert = |options| hdmf::convert(&source, &path, format, &options);

        let error = convert(stopping_halfway(reencoding())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        assert!(!path.exists());

        let mut uncompressed = reencoding();
        uncompressed.copy.compression = Compression::None;
        let error = convert(resuming(uncompressed)).unwrap_err();
        assert!(error.cause().contains("the options have changed"), "{error}");

        let report = convert(resuming(reencoding()))?;
        assert!(report.bytes_resumed > 2_000_000);
        let bytes_read: u64 = counter.take().blocks.iter().map(|(_, block)| block.bytes(4)).sum();
        assert_eq!(bytes_read, RAMP_BYTES);
        assert_identical(&source, &hdmf::open(&path)?)?;
        assert_eq!(std::fs::read_dir(folder.path())?.count(), 2);

        let mut overwriting = reencoding();
        overwriting.overwrite = true;
        convert(stopping_halfway(overwriting.clone())).unwrap_err();
        std::fs::File::options().write(true).open(&origin)?.set_modified(std::time::UNIX_EPOCH)?;
        let error = convert(resuming(overwriting)).unwrap_err();
        assert!(error.cause().contains("the source has changed"), "{error}");
    }
    Ok(())
}

#[test]
fn resuming_refuses_a_linked_file_that_has_changed() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let raw = folder.path().join("raw");
    let copy = folder.path().join("copy");
    drop(recording(&raw, Format::Zarr3, [500, 64])?);
    let link = Link::External { file: "raw".into(), path: "/data".into() };
    let main = folder.path().join("main");
    hdmf::create(&main, Format::Hdf5, |file| file.root().link("data", link))?;

    let mut options = reencoding();
    options.copy.copy_external = true;
    let convert = |options| hdmf::convert(&hdmf::open(&main)?, &copy, Format::Hdf5, &options);
    let error = convert(stopping_halfway(options.clone())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);

    let file = OpenOptions::new(Mode::Edit).open(&raw)?;
    file.dataset("data")?.write(&[0, 0], Array2::from_elem((1, 1), -1))?;
    file.close()?;
    assert!(convert(resuming(options)).unwrap_err().cause().contains("the source has changed"));
    Ok(())
}

#[test]
fn resuming_from_a_source_that_cannot_show_changes_gives_no_mixture() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let copy = folder.path().join("copy");
        let source = File::in_memory();
        let storage = Storage::default().chunks([500, 64]);
        let data = source.root().put_with("data", ramp(), storage)?;
        hdmf::convert(&source, &copy, format, &stopping_halfway(reencoding())).unwrap_err();
        data.write(&[0, 0], Array2::from_elem((1, 1), -1))?;
        let report = hdmf::convert(&source, &copy, format, &resuming(reencoding()))?;
        assert_eq!(report.bytes_resumed, 0);
        assert_identical(&source, &hdmf::open(copy)?)?;
    }
    Ok(())
}
