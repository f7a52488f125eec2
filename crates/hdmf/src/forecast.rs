//! Looking ahead at a conversion.

use hdmf_build::backend::Entry;
use hdmf_build::{Error, File, Mode, Result};
use hdmf_convert::{ConvertOptions, Forecast, Target};

use crate::format::Format;
use crate::target::LocalTarget;

/// The most parts that the DANDI archive allows in the path of a file in a store.
const MOST_PATH_PARTS: usize = 7;

/// Tells how [`convert`](crate::convert) would store each dataset, and about how large its copy would be.
///
/// ```
/// use hdmf::{ConvertOptions, File, Format};
///
/// let source = File::in_memory();
/// source.root().put("silence", vec![0_i16; 1_000_000])?;
/// let forecast = hdmf::forecast(&source, Format::Hdf5, &ConvertOptions::archive())?;
/// let change = "/silence: one piece, uncompressed -> chunks of 1000000, shuffle+gzip:2";
/// assert_eq!(forecast.changes[0].to_string(), change);
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// It fails as the conversion would for options that don't fit, and for an object that can't be read.
pub fn forecast(source: &File, format: Format, options: &ConvertOptions) -> Result<Forecast> {
    check_depth(source, format, options)?;
    // Only an open file of the format can say what it would make of a dataset.
    let folder = tempfile::tempdir()?;
    let empty = LocalTarget::new(format).open(&folder.path().join("empty"), Mode::CreateNew)?;
    let forecast = hdmf_convert::forecast(source, &empty, &options.copy);
    empty.close()?;
    forecast
}

/// Refuses a store for an archive whose objects lie too deep for that, however their chunks are named.
pub(crate) fn check_depth(source: &File, format: Format, options: &ConvertOptions) -> Result<()> {
    if format == Format::Hdf5 || options.copy.archive.is_none() {
        return Ok(());
    }
    let mut pending = vec![(source.root(), 0)];
    while let Some((group, depth)) = pending.pop() {
        for (name, entry) in group.children()? {
            let is_copied = match &entry {
                Entry::Link(link) => {
                    options.copy.copy_external && matches!(link, hdmf_build::Link::External { .. })
                }
                _ => true,
            };
            if is_copied && depth + 1 >= MOST_PATH_PARTS {
                let cause = format!(
                    "in a store its files would have more than the {MOST_PATH_PARTS} parts in their \
                     paths that DANDI allows; move it up with `hdmf mv`, or convert to HDF5"
                );
                return Err(Error::unsupported(cause)
                    .at(group.path().join(&name))
                    .in_file(group.file().location()));
            }
            // What can't be followed is for the copy to report.
            if is_copied
                && entry != Entry::Dataset
                && let Ok(member) = group.group(&name)
            {
                pending.push((member, depth + 1));
            }
        }
    }
    Ok(())
}
