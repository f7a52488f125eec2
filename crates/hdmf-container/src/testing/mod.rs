//! Helpers for the tests of crates that define or map types. They need the feature `testing`.
//!
//! ```
//! use hdmf_build::File;
//! use hdmf_container::{Draft, testing};
//!
//! let channel = || Draft::new("core", "OpticalChannel").set("description", "green").set("emission_lambda", 510.0);
//! let read = testing::round_trip(&|_, _| Ok(File::in_memory()), |file| file.create(channel()))?;
//! assert_eq!(read.value::<f64>("emission_lambda")?, 510.0);
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod mounted;

use std::sync::Arc;

use hdmf_build::{Error, File, Mode, Result};
use hdmf_convert::CopyOptions;
pub use hdmf_convert::{CompareOptions, Difference};
use mounted::Mounted;

use crate::location::place_on_disk;
use crate::{Container, TypedFile, View};

/// How two containers differ, whatever their names, places and formats.
///
/// Links and references into a container are compared by their way from it, and others by their
/// paths. In the result, and in [`CompareOptions::ignore`], each container is called `/container`.
///
/// # Errors
///
/// Those of [`hdmf_convert::compare`], such as `Io` if a file can't be read.
pub fn differences(
    first: &Container,
    second: &Container,
    options: &CompareOptions,
) -> Result<Vec<Difference>> {
    let alone = |container| File::from_source(Arc::new(Mounted::at("/container", container)));
    hdmf_convert::compare(&alone(first), &alone(second), options)
}

/// Writes an object, reads it back, exports it and validates both files. It gives the exported object.
///
/// `open` opens or creates the file with the given label, `written` or `exported`, in the format
/// under test. `write` makes the root and gives the object of interest.
///
/// # Errors
///
/// `Invalid` if either file has validation errors, and `Corrupt` if the export differs. The errors
/// of `open` and `write` are passed on.
pub fn round_trip<V: View>(
    open: &dyn Fn(&str, Mode) -> Result<File>,
    write: impl FnOnce(&TypedFile) -> Result<V>,
) -> Result<V> {
    let reopen = |label: &str, file: File| {
        if place_on_disk(&file).is_none() {
            return Ok(file);
        }
        file.close()?;
        open(label, Mode::Read)
    };
    let file = open("written", Mode::Create)?;
    let path = write(&TypedFile::new(&file))?.as_container().path().clone();
    let written = reopen("written", file)?;

    let export = open("exported", Mode::Create)?;
    hdmf_convert::copy(&written, &export, &CopyOptions::default())?;
    let exported = reopen("exported", export)?;

    require_valid(&written)?;
    require_valid(&exported)?;
    let differences = hdmf_convert::compare(&written, &exported, &CompareOptions::default())?;
    if let Some(difference) = differences.first() {
        let cause = format!("the export differs at {difference}");
        return Err(Error::corrupt(cause).in_file(exported.location()));
    }
    TypedFile::new(&exported).get(path)
}

fn require_valid(file: &File) -> Result<()> {
    let report = hdmf_validate::validate(file)?;
    if report.is_valid() {
        return Ok(());
    }
    let errors: Vec<_> = report.errors().map(ToString::to_string).collect();
    Err(Error::invalid(errors.join("; ")).in_file(file.location()))
}
